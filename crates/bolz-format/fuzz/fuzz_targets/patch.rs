//! Decodes any payload as a block of a patch. The input is a mode (modulo 3, for an exact block, a fitted
//! one or a script of edits), the content's length in two bytes, and the payload.
//!
//! With the encoder, mode 0 cuts the rest of the input at that length and round-trips a patch from the
//! first part to the second.
#![no_main]

use std::io::Cursor;

use bolz_format::{DecodeOptions, HistoryId, OldFile};
use bolz_format_fuzz::{decode_payload, varint};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[mode, low, high], rest)) = input.split_first_chunk() else { return };
    let number = usize::from(u16::from_le_bytes([low, high]));
    let old: Vec<u8> = match mode {
        0 => rest[..number.min(rest.len())].to_vec(),
        _ => (0..3000_u32).map(|at| (at * at / 7) as u8).collect(),
    };
    let (old_len, old) = (old.len(), OldFile::new(Cursor::new(old)).unwrap());
    let options = DecodeOptions::new().patch_from(&old);
    #[cfg(feature = "encoder")]
    if mode == 0 {
        use bolz_format::{Options, compress_with, decompress_with};

        let packed = compress_with(&rest[old_len..], &Options::default().patch_from(&old)).unwrap();
        return assert!(decompress_with(&packed, &options).unwrap() == rest[old_len..]);
    }
    let HistoryId::OldFile { id, .. } = old.id() else { panic!("it is an old file") };
    let sizes = [old_len, old_len].map(varint);
    let preamble = [b"\xb0LZ\x1a\x01\x02", &id.to_le_bytes()[..], sizes.as_flattened()].concat();
    if !rest.is_empty() {
        decode_payload(&preamble, [2, 5, 11][usize::from(mode % 3)], number, rest, &options);
    }
});
