//! A sparse index of an old file of any size, in bounded memory.
//!
//! An *anchor* is a position picked by the bytes that follow it, so it moves with the content.
//! The sketch has the hash and the offset of every anchor, and a larger file has them farther apart.

use std::io;

/// The number of bytes hashed at an anchor, and the least distance between anchors.
pub(super) const KEY: usize = 32;
const CLOSEST_SPACING: u64 = 1 << 8;
/// A hard limit on anchors, which bounds memory. The spacing aims at half as many.
const MOST_ANCHORS: usize = 1 << 21;
/// The read size for building the sketch.
const PIECE: usize = 1 << 18;

/// The most memory for the sketch of a file of `len` bytes.
pub(crate) fn sketch_memory(len: u64) -> u64 {
    (len / KEY as u64).min(MOST_ANCHORS as u64) * size_of::<Anchor>() as u64
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Anchor {
    hash: u64,
    offset: u64,
}

#[derive(Debug)]
pub(super) struct Sketch {
    /// A position is an anchor if the hash of its first eight bytes is at most this.
    threshold: u64,
    /// Sorted by hash, with only the first offset of each hash.
    anchors: Vec<Anchor>,
}

impl Sketch {
    pub(super) fn new(
        len: u64,
        read_at: impl Fn(u64, &mut [u8]) -> io::Result<()>,
    ) -> io::Result<Self> {
        let spacing = (2 * len / MOST_ANCHORS as u64).max(CLOSEST_SPACING);
        let mut sketch = Self { threshold: u64::MAX / spacing, anchors: Vec::new() };
        let mut piece = vec![0; PIECE + KEY - 1];
        let mut last_hash = 0;
        for start in (0..len).step_by(PIECE) {
            piece.truncate((len - start).try_into().unwrap_or(usize::MAX));
            read_at(start, &mut piece)?;
            let share = (MOST_ANCHORS as u128 * u128::from(start + piece.len() as u64)
                / u128::from(len)) as usize;
            let mut from = 0;
            while let Some((at, hash)) = sketch.next_anchor(&piece, from) {
                if std::mem::replace(&mut last_hash, hash) != hash && sketch.anchors.len() < share {
                    sketch.anchors.push(Anchor { hash, offset: start + at as u64 });
                }
                from = at + KEY;
            }
        }
        sketch.anchors.sort_unstable();
        sketch.anchors.dedup_by_key(|anchor| anchor.hash);
        Ok(sketch)
    }

    /// The first anchor of `text` from `from` on, and its hash.
    pub(super) fn next_anchor(&self, text: &[u8], from: usize) -> Option<(usize, u64)> {
        // The constant keeps zeros from being an anchor at every position.
        let scrambled = |word: [u8; 8]| {
            (u64::from_le_bytes(word) ^ 0x5555_3333_0f0f_00ff).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let at = from
            + text
                .get(from..)?
                .array_windows()
                .position(|&word| scrambled(word) <= self.threshold)?;
        Some((at, twox_hash::XxHash3_64::oneshot(text[at..].get(..KEY)?)))
    }

    pub(super) fn offset_of(&self, hash: u64) -> Option<u64> {
        Some(
            self.anchors[self.anchors.binary_search_by_key(&hash, |anchor| anchor.hash).ok()?]
                .offset,
        )
    }
}
