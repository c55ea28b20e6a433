//! Builds frames around arbitrary payloads, for the fuzz targets.

use bolz_format::{Damage, DecodeOptions, Error, decompress_with};

const FRAME_HEADER: &[u8] = b"\xb0LZ\x1a\x01\x00";
const STORED: u8 = 1;
/// The kind of a block that is coded by column.
pub const COLUMNS: u8 = 9;
const CHECKSUMS: usize = 8;
const END_MARK: usize = 6;
const MOST_CONTENT: usize = 1 << 17;

/// Decodes the payload of `file` as a block of `kind`, under a valid header. A build for
/// fuzzing decodes each block with the vector code and the portable code, and compares them.
///
/// `file` is read as a frame of one block with its checksums ignored, so real files are good seeds.
pub fn decode_block(kind: u8, file: &[u8]) {
    let Some((content_len, payload)) = split(file) else { return };
    // Two zeros say that the list of windows is empty.
    if kind != COLUMNS || matches!(payload, [0, 0, _, ..]) {
        decode_payload(FRAME_HEADER, kind, content_len, payload, &DecodeOptions::new());
    }
}

/// Decodes `payload` as the one block of a frame with this `preamble`. The block's content check is 0.
pub fn decode_payload(
    preamble: &[u8],
    kind: u8,
    content_len: usize,
    payload: &[u8],
    options: &DecodeOptions,
) {
    let content_len = match kind {
        STORED => payload.len(),
        _ => payload.len().max(content_len % MOST_CONTENT),
    };
    let mut frame = [preamble, &[kind, 0]].concat();
    for size in [content_len, payload.len()] {
        frame.extend(varint(size));
    }
    frame.extend([0; 4]);
    frame.extend(crc32fast::hash(&frame).to_le_bytes());
    frame.extend(payload);
    frame.extend([0, 1, 0, 0, 0, 0]);

    // Any other result means that the block's decoder was never reached, or that its checksum was skipped.
    match decompress_with(&frame, options) {
        Err(Error::Damaged {
            damage: Damage::Payload(0) | Damage::CostlyTables(0) | Damage::Checksum(0),
            ..
        }) => {}
        other => panic!("{other:?}"),
    }
}

/// A number below 2^21 as a varint of three bytes.
pub fn varint(number: usize) -> [u8; 3] {
    [number as u8 | 0x80, (number >> 7) as u8 | 0x80, (number >> 14) as u8]
}

/// The stated content length and the payload of `file`'s one block, unless the payload is empty or too long.
fn split(file: &[u8]) -> Option<(usize, &[u8])> {
    let mut rest = file.get(FRAME_HEADER.len() + 2..file.len().checked_sub(END_MARK)?)?;
    let mut varint = || {
        let bytes = rest.split_off(..=rest.iter().take(3).position(|&byte| byte < 0x80)?)?;
        Some(bytes.iter().rev().fold(0, |value, &byte| value << 7 | usize::from(byte & 0x7f)))
    };
    let (content_len, _) = (varint()?, varint()?);
    let payload = rest.get(CHECKSUMS..)?;
    (1..MOST_CONTENT).contains(&payload.len()).then_some((content_len, payload))
}
