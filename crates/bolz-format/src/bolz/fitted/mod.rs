//! Blocks in fitted codes. docs/format.md gives the layout.
//!
//! A block is cut into *sections* that share its history and have their own tables. A section is a
//! list of sequences (a run of literals, then a copy), held as five *fields* of byte-sized tokens.
//! A field's tokens are sorted by *context* into *streams*, and each stream is one ANS table.
//!
//! Sorting by context, instead of switching tables, is what makes contexts cheap to read: each
//! stream decodes in bulk with one table in cache, and a context then only picks the stream whose
//! next byte is due. The three fields of the sequences are put in order one after another, before
//! any output exists, so the sources of copies are prefetched long before they are needed.

pub(super) mod binning;
pub(super) mod context;
mod decode;
pub(super) mod field;
pub(super) mod literals;

pub(super) use self::decode::{Section, decode};

/// Only the last section of a block may be shorter, so the content pays for setting up each one.
pub(super) const SHORTEST_SECTION: usize = 1 << 12;
const LONGEST_SECTION: usize = 1 << 22;
pub(super) const MOST_SEQUENCES: usize = 1 << 20;
const MOST_STREAMS: usize = 64;

/// The distance tokens below this stand for the last different distances, newest first.
pub(super) const REPEATS: usize = 4;
pub(super) const FIRST_REPEATS: [u32; REPEATS] = [1, 2, 4, 8];

/// The fields of the sequences, in the order they are stored.
pub(super) const DISTANCE: usize = 0;
pub(super) const LENGTH: usize = 1;
pub(super) const RUN: usize = 2;

/// The order of the Exp-Golomb code for the counts that open a section of `len` bytes.
pub(super) fn count_order(len: usize) -> u32 {
    len.ilog2().saturating_sub(3)
}
