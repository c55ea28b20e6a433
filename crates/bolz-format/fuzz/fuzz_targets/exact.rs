//! Decodes any payload as a block of the exact kind.
#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| bolz_format_fuzz::decode_block(2, file));
