//! Scanning the suffix array in chunks: reads the LCPs, finds where the pruned tree's depth
//! changes, and writes back each leaf's parent.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bolz_index::prefetch;
use bytemuck::Zeroable;

use super::slot::Slot;
use crate::left_maximal::{Boundary, Sweep, deeper};

/// The number of ranks in a chunk. It is small enough that the cache lines and TLB entries loaded
/// to read the cells are still there to write them.
pub(super) const CHUNK: usize = if cfg!(test) { 16 } else { 256 };

/// Scratch for one chunk of the suffix array. Boundary i lies between its ranks i − 1 and i. Each
/// step is a function of its own, so that its loop has the registers to itself.
pub(super) struct Chunk {
    len: usize,
    boundaries: [Boundary; CHUNK],
    /// For each boundary, the minimum LCP from it to the next break.
    from_right: [u32; CHUNK],
    /// The changes of depth: the last one before the chunk, and then the chunk's own.
    changes: [Slot; 2 * CHUNK],
    count: usize,
    /// For each boundary, the index in `changes` of the parent of the leaf before it.
    parents: [u16; CHUNK],
}

impl Chunk {
    pub(super) fn new() -> Self {
        Self {
            len: 0,
            boundaries: [Boundary::default(); CHUNK],
            from_right: [0; CHUNK],
            changes: [Slot::zeroed(); 2 * CHUNK],
            count: 0,
            parents: [0; CHUNK],
        }
    }

    /// Reads the boundaries of the first chunk of `suffixes`, and prefetches those of the next.
    #[inline(never)]
    pub(super) fn gather(&mut self, suffixes: &[u32], cells: &[AtomicU32]) {
        self.len = suffixes.len().min(CHUNK);
        let coming = &suffixes[CHUNK.min(suffixes.len() - self.len)..][..self.len];
        let mut sweep = Sweep::new();
        for at in (0..coming.len()).rev() {
            prefetch(cells, coming[at] as usize);
            self.boundaries[at] = Boundary(cells[suffixes[at] as usize].load(Relaxed));
            self.from_right[at] = sweep.cross(self.boundaries[at]);
        }
    }

    /// The pruned depth and the index of each boundary where that depth changes. The caller
    /// replaces the index with the node.
    #[inline(never)]
    pub(super) fn changes(&mut self) -> &mut [Slot] {
        self.changes[0] = self.changes[self.count];
        let mut sweep = Sweep::new();
        let mut before = self.changes[0].depth;
        let mut count = 0;
        for at in 0..self.len.min(CHUNK) {
            let depth = deeper(sweep.cross(self.boundaries[at]), self.from_right[at]);
            self.changes[count % CHUNK + 1] = Slot { depth, value: at as u32 };
            // A leaf hangs from the deeper of the boundaries on its two sides.
            self.parents[at] = count as u16 + u16::from(depth > before);
            count += usize::from(depth != before);
            before = depth;
        }
        self.count = count;
        &mut self.changes[1..=count]
    }

    /// Stores in each leaf's cell its parent node. `leaves[0]` is the leaf before boundary `first`.
    #[inline(never)]
    pub(super) fn write_parents(&self, leaves: &[u32], first: usize, cells: &[AtomicU32]) {
        for (&leaf, &parent) in leaves.iter().zip(&self.parents[first..self.len]) {
            let node = self.changes[usize::from(parent) % (2 * CHUNK)].value;
            cells[leaf as usize].store(node, Relaxed);
        }
    }

    /// The node of the last boundary.
    pub(super) fn last_node(&self) -> u32 {
        self.changes[self.count].value
    }
}
