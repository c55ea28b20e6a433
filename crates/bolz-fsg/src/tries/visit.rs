//! The maximal positions of the blocks that start at one place, from one post-order visit of a trie.
//!
//! A subtree is summed up by two leaves: its `first` position in the block (the paper's a(u)) and
//! its `last` position in the window before the block. Every other block position in the subtree
//! has a nearer source, which a smaller block finds. Going up, `last` only comes nearer, so the
//! deepest node at which it is within a pass's reach gives `first` its maximal position in that
//! pass.

use std::hint::select_unpredictable as select;

use bolz_index::Symbol;

use super::Passes;
use super::list::{CHUNK, Sorted};
use crate::Edge;
use crate::left_maximal::symbol_before;

/// A position with the longest copy that one pass offers it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub(super) position: u32,
    pub(super) edge: Edge,
}

/// A subtree to the left of the current leaf. Sources count from 1, so that 0 is none.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Subtree {
    /// In the high half, the subtree's first position in the block. In the low half, the earliest
    /// source within the reach of a pass that has no copy for that position yet.
    first: u64,
    last: u32,
    /// The depth of the node above.
    depth: u32,
}

/// One post-order visit of a trie. With `WITHIN` the whole trie is one block of the cheapest pass,
/// and the later of two first positions copies from the earlier: the last case of the paper's
/// algorithm.
pub(super) struct Visit<'a, S, F, const WITHIN: bool> {
    passes: &'a Passes<'a, S>,
    block_start: u32,
    report: F,
    /// The open subtrees. The root is at the bottom, and is never popped.
    stack: &'a mut Vec<Subtree>,
    top: usize,
    current: Subtree,
}

impl<'a, S: Symbol, F: FnMut(Found), const WITHIN: bool> Visit<'a, S, F, WITHIN> {
    #[inline]
    pub(super) fn new(
        passes: &'a Passes<'a, S>,
        block_start: usize,
        stack: &'a mut Vec<Subtree>,
        report: F,
    ) -> Self {
        let block_start = block_start as u32;
        let current = Subtree::default();
        Self { passes, block_start, report, stack, top: 0, current }
    }

    /// Visits the next suffixes. The very first has LCP 0.
    #[inline]
    pub(super) fn feed(&mut self, sorted: Sorted) {
        for (positions, lcps) in sorted.positions.chunks(CHUNK).zip(sorted.lcps.chunks(CHUNK)) {
            let len = self.top + positions.len() + 2;
            if self.stack.len() < len {
                self.stack.resize(len, Subtree::default());
            }
            self.feed_chunk(positions, lcps);
        }
    }

    /// Closes the nodes that are still open.
    #[inline]
    pub(super) fn finish(mut self) {
        if self.top > 0 {
            self.feed_chunk(&[0], &[0]);
        }
    }

    fn feed_chunk(&mut self, positions: &[u32], lcps: &[u32]) {
        let stack = &mut self.stack[..];
        let passes = self.passes;
        let window = self.passes.window();
        let (mut top, Subtree { mut first, mut last, .. }) = (self.top, self.current);
        let mut report = |position: u32, source: u32, length: u32| {
            // Any other copy is inherited from the position before.
            if symbol_before(passes.text, position) != symbol_before(passes.text, source) {
                (self.report)(Found { position, edge: Edge::new(length, position - source) });
            }
        };
        for (&position, &lcp) in positions.iter().zip(lcps) {
            while stack[top].depth > lcp.max(passes.root_depth + 1) - 1 {
                let left = stack[top];
                top -= 1;
                let later = (left.first.max(first) >> 32) as u32;
                first = left.first.min(first);
                last = left.last.max(last);
                let served = (first >> 32) as u32;
                if WITHIN {
                    report(later, served, left.depth);
                } else if last >= first as u32 {
                    report(served, last - 1, left.depth);
                    first = pack_first(served, passes.reach_below(served - (last - 1)));
                }
            }
            stack[top + 1] = Subtree { first, last, depth: lcp };
            top += usize::from(lcp > passes.root_depth);
            let in_block = position >= self.block_start;
            first = select(in_block, pack_first(position, window), u64::MAX);
            last = select(in_block, 0, position + 1);
        }
        (self.top, self.current) = (top, Subtree { first, last, depth: 0 });
    }
}

/// Packs a [`Subtree::first`]: `position`, and the earliest source no more than `reach` back.
#[inline(always)]
fn pack_first(position: u32, reach: u32) -> u64 {
    u64::from(position) << 32 | u64::from(position.saturating_sub(reach) + 1)
}
