//! Any payload, as a block of the exact kind.
#![no_main]

use bolz_format::BlockKind;

libfuzzer_sys::fuzz_target!(|file: &[u8]| bolz_format_fuzz::decode_block(BlockKind::Exact, file));
