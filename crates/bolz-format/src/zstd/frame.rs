//! The frame header (RFC 8878, 3.1.1.1), skippable frames, and the header of a `.dcz` file (RFC
//! 9842, 5).

use sha2::{Digest, Sha256};

const MAGIC: u32 = 0xfd2f_b528;
/// The magic number of a skippable frame, in the variant that both `.dcz` and the seek table use.
const SKIPPABLE: u32 = 0x184d_2a5e;
pub(super) const SKIPPABLE_HEADER: usize = 8;
/// The start of a skippable frame that holds a SHA-256.
const DCZ_MAGIC: [u8; 8] = [0x5e, 0x2a, 0x4d, 0x18, 32, 0, 0, 0];
const HAS_CHECKSUM: u8 = 1 << 2;
const IS_ONE_SEGMENT: u8 = 1 << 5;
pub(super) const SMALLEST_WINDOW: usize = 1 << 10;

/// The largest window that a header can state and that is no larger than `window`: a power of two and
/// some eighths of it.
pub(super) fn statable(window: usize) -> usize {
    let eighth = 1 << (window.max(SMALLEST_WINDOW).ilog2() - 3);
    window.max(SMALLEST_WINDOW) / eighth * eighth
}

/// The frame header. Content that is known to be no longer than `window` is a single segment.
pub(super) fn header(window: usize, content_len: Option<u64>, dictionary: u32) -> Vec<u8> {
    let is_one_segment = content_len.is_some_and(|len| len <= window as u64);
    let (len_flag, len_bytes, len) = match content_len {
        None => (0, 0, 0),
        Some(len @ ..256) => (0, 1, len),
        Some(len @ ..0x1_0100) => (1, 2, len - 256),
        Some(len @ ..=0xffff_ffff) => (2, 4, len),
        Some(len) => (3, 8, len),
    };
    let (id_flag, id_bytes) = match dictionary {
        0 => (0, 0),
        1..0x100 => (1, 1),
        0x100..0x1_0000 => (2, 2),
        _ => (3, 4),
    };
    let mut bytes = MAGIC.to_le_bytes().to_vec();
    bytes.push(
        len_flag << 6 | if is_one_segment { IS_ONE_SEGMENT } else { 0 } | HAS_CHECKSUM | id_flag,
    );
    let log = window.ilog2();
    bytes.extend(
        (!is_one_segment).then_some(((log - 10) << 3) as u8 | (window >> (log - 3)) as u8 & 7),
    );
    [&bytes, &dictionary.to_le_bytes()[..id_bytes], &len.to_le_bytes()[..len_bytes]].concat()
}

pub(super) fn skippable(payload: &[u8]) -> Vec<u8> {
    [&SKIPPABLE.to_le_bytes(), &(payload.len() as u32).to_le_bytes(), payload].concat()
}

pub(super) fn dcz_header(dictionary: &[u8]) -> Vec<u8> {
    skippable(&Sha256::digest(dictionary))
}

/// Whether `start` has the magic number of a frame or a skippable frame, but not of a `.dcz` file.
pub(crate) fn has_magic(start: &[u8]) -> bool {
    let magic = start.first_chunk().map(|&bytes| u32::from_le_bytes(bytes));
    magic.is_some_and(|magic| magic == MAGIC || magic >> 4 == SKIPPABLE >> 4)
        && !has_dcz_magic(start)
}

pub(crate) fn has_dcz_magic(start: &[u8]) -> bool {
    start.starts_with(&DCZ_MAGIC)
}
