//! A section between its two stages: what both layouts of a fitted block are read into.
//!
//! The first stage *unpacks* a section's bits into [`sequences`] and [`literals`]. It never looks at
//! the output, so a second thread can run ahead with it ([`pipeline`]). The second stage never looks at
//! a bit. It [`expand`]s the two arrays into text, and since it knows every copy beforehand, it can
//! fetch their sources long before they are needed.

pub(super) mod binning;
mod expand;
pub(super) mod literals;
pub(super) mod pipeline;
mod repeats;
pub(super) mod sequences;
pub(super) mod streams;

use self::literals::Literals;
use self::sequences::Sequences;

/// Only the last section of a block may be shorter, so the content pays for setting up each one.
pub(super) const SHORTEST_SECTION: usize = 1 << 12;
pub(super) const LONGEST_SECTION: usize = 1 << 22;
pub(super) const MOST_SEQUENCES: usize = 1 << 20;

/// The order of the Exp-Golomb code for the counts that open a section of `len` bytes.
pub(super) fn count_order(len: usize) -> u32 {
    len.ilog2().saturating_sub(3)
}

/// An unpacked section. Its memory is used again for a later one.
#[derive(Default)]
pub(super) struct Section {
    pub(super) sequences: Sequences,
    /// Whether the first literal of each run comes from `leading`, and not from `literals`.
    pub(super) is_parted: bool,
    pub(super) leading: Literals,
    pub(super) literals: Literals,
}
