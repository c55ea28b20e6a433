//! A section between the two stages of decoding. Blocks of kind 4 and kind 5 are both read into
//! this.
//!
//! The first stage *unpacks*: it entropy-decodes a section's bits into [`sequences`] and
//! [`literals`]. It never looks at the output, so a second thread can run ahead with it
//! ([`pipeline`]). The second stage reads no bits. It [`expand`]s the sequences and literals into
//! text, and since it knows every copy beforehand, it can prefetch their sources.

pub(super) mod binning;
mod expand;
pub(super) mod literals;
pub(super) mod pipeline;
mod repeats;
pub(super) mod sequences;
pub(super) mod streams;

use self::literals::Literals;
use self::sequences::Sequences;

/// The least length of any section but a block's last. It bounds the work of setting up tables by
/// the length of the content.
pub(super) const SHORTEST_SECTION: usize = 1 << 12;
pub(super) const LONGEST_SECTION: usize = 1 << 22;
pub(super) const MOST_SEQUENCES: usize = 1 << 20;

/// The order of the Exp-Golomb code for the counts that open a section of `len` bytes.
pub(super) fn count_order(len: usize) -> u32 {
    len.ilog2().saturating_sub(3)
}

/// An unpacked section. Its buffers are reused for later sections.
#[derive(Default)]
pub(super) struct Section {
    pub(super) sequences: Sequences,
    /// Whether the first literal of each run comes from `leading`, and not from `literals`.
    pub(super) is_parted: bool,
    pub(super) leading: Literals,
    pub(super) literals: Literals,
}
