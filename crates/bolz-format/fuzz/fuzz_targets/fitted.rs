//! Any payload, as a block of the fitted kind.
#![no_main]

use bolz_format::BlockKind;

libfuzzer_sys::fuzz_target!(|file: &[u8]| bolz_format_fuzz::decode_block(BlockKind::Fitted, file));
