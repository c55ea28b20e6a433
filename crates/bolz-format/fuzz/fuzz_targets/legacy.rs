//! Decodes any payload as a block of the fitted kind that release 0.1.0 wrote.
#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| bolz_format_fuzz::decode_block(4, file));
