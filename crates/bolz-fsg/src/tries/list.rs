//! A trie without pointers: suffixes in sorted order, with their LCPs.

use std::ops::Range;

use bolz_index::{Buffer, IndexError};

use super::plan::Level;

/// Some suffixes in sorted order, and what each shares with the one before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sorted<'a> {
    pub(super) positions: &'a [u32],
    pub(super) lcps: &'a [u32],
}

impl Sorted<'_> {
    /// Writes the suffixes that start in `span` to the two outputs, which need one spare entry, and
    /// counts them. `shared` carries the least LCP since the last suffix kept from call to call.
    #[inline]
    pub(super) fn filter_into(
        self,
        span: &Range<usize>,
        shared: &mut u32,
        positions: &mut [u32],
        lcps: &mut [u32],
    ) -> usize {
        let (first, width) = (span.start as u32, span.len() as u32);
        let lcps = &mut lcps[..positions.len()];
        let (mut count, mut least) = (0, *shared);
        for (&position, &lcp) in self.positions.iter().zip(self.lcps) {
            least = least.min(lcp);
            positions[count] = position;
            lcps[count] = least;
            let keep = position.wrapping_sub(first) < width;
            count += usize::from(keep);
            least |= u32::from(keep).wrapping_neg();
        }
        *shared = least;
        count
    }
}

/// Room for the list of one level's current block.
#[derive(Debug)]
pub(super) struct List {
    positions: Buffer<u32>,
    lcps: Buffer<u32>,
    len: usize,
}

impl List {
    pub(super) fn for_level(level: &Level, text_len: usize) -> Result<Self, IndexError> {
        let room = if level.keeps_list { text_len.min(level.block + level.history) + 1 } else { 0 };
        Ok(Self { positions: Buffer::zeroed(room)?, lcps: Buffer::zeroed(room)?, len: 0 })
    }

    /// For levels within a tile, whose lists are too small to be refused.
    pub(super) fn on_heap(level: &Level, text_len: usize) -> Self {
        Self::for_level(level, text_len).expect("a small buffer comes from the heap")
    }

    /// Becomes the suffixes of `outer` that start in `span`.
    #[inline]
    pub(super) fn filter(&mut self, outer: Sorted, span: Range<usize>) {
        self.len = outer.filter_into(&span, &mut 0, &mut self.positions, &mut self.lcps);
    }

    #[inline]
    pub(super) fn sorted(&self) -> Sorted<'_> {
        Sorted { positions: &self.positions[..self.len], lcps: &self.lcps[..self.len] }
    }
}
