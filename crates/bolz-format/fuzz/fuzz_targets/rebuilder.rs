//! Rebuilds any bytes as the expanded form of an inflated frame: whole, and in two blocks.
#![no_main]

use std::io::Read;

use bolz_format::{Damage, DecodeOptions, Decoder, Error};
use bolz_format_fuzz::varint;

/// What the stored `blocks` of an inflated frame give before they fail, as they must: the frame has no end mark.
fn rebuilt(blocks: &[&[u8]]) -> Vec<u8> {
    let mut frame = [&b"\xb0LZ\x1a\x01\x10"[..], &varint(1 << 14)].concat();
    for (number, block) in (0..).zip(blocks) {
        let check = twox_hash::XxHash3_64::oneshot(block) as u32;
        let len = varint(block.len());
        // A build for fuzzing takes any checksum of a header.
        frame.extend([&[1, number][..], &len, &len, &check.to_le_bytes(), &[0; 4], block].concat());
    }
    let mut content = Vec::new();
    let read = Decoder::with_options(&frame[..], &DecodeOptions::new()).read_to_end(&mut content);
    let error = Error::from(read.unwrap_err());
    assert!(
        matches!(error, Error::Damaged { damage: Damage::Archive | Damage::Truncated, .. }),
        "{error}"
    );
    content
}

libfuzzer_sys::fuzz_target!(|form: &[u8]| {
    if let [_, .., last] = *form {
        let (first, second) = form.split_at(1 + usize::from(last) * (form.len() - 1) / 256);
        let [whole, cut] = [rebuilt(&[form]), rebuilt(&[first, second])];
        assert!(cut.starts_with(&whole) || whole.starts_with(&cut));
    }
});
