//! Decodes any payload as a block that is coded by column, and has no windows.
#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| bolz_format_fuzz::decode_block(
    bolz_format_fuzz::COLUMNS,
    file
));
