//! Positions that are picked by their own bytes, so that a repeat has them in the same places.

use std::ops::Range;

/// One position in this many is an anchor. A repeat a few times as long is seldom missed.
pub(super) const SPACING: u32 = 32;
/// The length of a key: the bytes at an anchor that are hashed to find a match.
pub(super) const KEY: usize = 8;
/// The most positions that one call of [`find`] scans.
pub(super) const BATCH: usize = 1 << 11;

/// The [`KEY`] bytes at `position`.
#[inline(always)]
pub(super) fn key(text: &[u8], position: usize) -> u64 {
    text[position..].first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes))
}

/// Whether a key has a period of 1, 2 or 4. Such a stretch has too few keys to leave to chance.
#[inline(always)]
pub(super) fn is_plain(key: u64) -> bool {
    key as u32 == (key >> 32) as u32
}

/// Writes the anchors among `positions`, at most a [`BATCH`] of them, to `anchors` and returns that part.
#[inline(never)]
pub(super) fn find<'a>(
    text: &[u8],
    positions: Range<usize>,
    anchors: &'a mut [u32; BATCH],
) -> &'a [u32] {
    let mut count = 0;
    let bytes = &text[positions.start..text.len().min(positions.end + KEY - 1)];
    for (position, &bytes) in (positions.start as u32..).zip(bytes.array_windows::<KEY>()) {
        let key = u64::from_le_bytes(bytes);
        anchors[count % BATCH] = position;
        count += usize::from(
            ((key as u32).wrapping_mul(0x9e37_79b1) < u32::MAX / SPACING) | is_plain(key),
        );
    }
    &anchors[..count]
}
