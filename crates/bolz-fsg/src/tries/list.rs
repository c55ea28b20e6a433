//! A trie without pointers: suffixes in sorted order, with their LCPs.

use std::ops::Range;

use bolz_index::{Buffer, IndexError, Symbol};

use super::Passes;
use crate::left_maximal::{Boundary, Sweep, below_root, deeper, symbol_before};

/// The number of list entries that are filtered together.
pub(super) const CHUNK: usize = if cfg!(test) { 16 } else { 1024 };

/// Some suffixes in sorted order, with their LCP array.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sorted<'a> {
    pub(super) positions: &'a [u32],
    pub(super) lcps: &'a [u32],
}

/// Filters the list of an enclosing block down to the list of a block within it.
pub(super) struct ListFilter<'a, S> {
    text: &'a [S],
    /// Copies no longer than this are found without a trie.
    root_depth: u32,
    positions: [u32; 2 * CHUNK],
    lcps: [u32; 2 * CHUNK],
    /// For each entry, the minimum LCP since the break before it.
    from_left: [u32; CHUNK],
}

impl<'a, S: Symbol> ListFilter<'a, S> {
    pub(super) fn new(&Passes { text, root_depth, .. }: &Passes<'a, S>) -> Self {
        let positions = [0; 2 * CHUNK];
        let lcps = [0; 2 * CHUNK];
        let from_left = [0; CHUNK];
        Self { text, root_depth, positions, lcps, from_left }
    }

    /// Gives `sink`, piece by piece, the suffixes of `outer` that start in `span`. If `prune` is
    /// set, only left-maximal nodes are kept, and only the suffixes under them.
    #[inline]
    pub(super) fn narrow(
        &mut self,
        outer: Sorted,
        span: Range<usize>,
        prune: bool,
        mut sink: impl FnMut(Sorted),
    ) {
        let first = span.start as u32;
        let width = span.len() as u32;
        let mut shared = 0;
        for (positions, lcps) in outer.positions.chunks(CHUNK).zip(outer.lcps.chunks(CHUNK)) {
            let mut count = 0;
            for (&position, &lcp) in positions.iter().zip(lcps) {
                shared = lcp.min(shared);
                self.positions[count % (2 * CHUNK)] = position;
                self.lcps[count % (2 * CHUNK)] = shared;
                let keep = position.wrapping_sub(first) < width;
                count += usize::from(keep);
                shared |= u32::from(keep).wrapping_neg();
            }
            if prune {
                count = self.prune(count, shared);
            }
            sink(Sorted { positions: &self.positions[..count], lcps: &self.lcps[..count] });
        }
    }

    /// Lowers the LCPs of the first `count` entries to those of left-maximal nodes, and drops the
    /// entries that become children of the root. Returns the number kept. The LCP of the suffix
    /// after them is at most `shared_after`.
    fn prune(&mut self, count: usize, shared_after: u32) -> usize {
        let positions = &self.positions[..count];
        let lcps = &mut self.lcps[..count];
        let mut sweep = Sweep::new();
        let mut before = u64::MAX;
        for ((&position, lcp), from_left) in
            positions.iter().zip(&mut *lcps).zip(&mut self.from_left)
        {
            let symbol = symbol_before(self.text, position);
            let boundary = Boundary::new(*lcp, symbol != before);
            (*lcp, *from_left, before) = (boundary.0, sweep.cross(boundary), symbol);
        }
        let mut sweep = Sweep::new();
        for (lcp, &from_left) in lcps.iter_mut().zip(&self.from_left).rev() {
            *lcp = below_root(deeper(sweep.cross(Boundary(*lcp)), from_left), self.root_depth);
        }
        self.lcps[count] = shared_after;
        let mut kept = 0;
        for at in 0..count.min(CHUNK) {
            let position = self.positions[at];
            let lcp = self.lcps[at];
            let next_lcp = self.lcps[at + 1];
            self.positions[kept % (2 * CHUNK)] = position;
            self.lcps[kept % (2 * CHUNK)] = lcp;
            kept += usize::from(lcp | next_lcp != 0);
        }
        kept
    }
}

/// The buffer for the list of one level's current block.
#[derive(Debug)]
pub(super) struct List {
    positions: Buffer<u32>,
    lcps: Buffer<u32>,
    len: usize,
}

impl List {
    pub(super) fn zeroed(len: usize) -> Result<Self, IndexError> {
        Ok(Self { positions: Buffer::zeroed(len)?, lcps: Buffer::zeroed(len)?, len: 0 })
    }

    /// Replaces the contents with the output of [`ListFilter::narrow`].
    #[inline]
    pub(super) fn narrow<S: Symbol>(
        &mut self,
        filter: &mut ListFilter<S>,
        outer: Sorted,
        span: Range<usize>,
        prune: bool,
    ) {
        let positions = &mut *self.positions;
        let lcps = &mut *self.lcps;
        let mut len = 0;
        filter.narrow(outer, span, prune, |piece| {
            positions[len..][..piece.lcps.len()].copy_from_slice(piece.positions);
            lcps[len..][..piece.lcps.len()].copy_from_slice(piece.lcps);
            len += piece.lcps.len();
        });
        self.len = len;
    }

    #[inline]
    pub(super) fn sorted(&self) -> Sorted<'_> {
        Sorted { positions: &self.positions[..self.len], lcps: &self.lcps[..self.len] }
    }
}
