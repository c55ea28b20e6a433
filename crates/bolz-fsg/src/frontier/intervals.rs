//! The tree of left-maximal LCP intervals, found in one scan of the sorted suffixes.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bolz_index::{Buffer, IndexError, Symbol, prefetch};
use bytemuck::{Pod, Zeroable};

use super::paths::Slot;
use crate::left_maximal;

/// Ranks handled together. The cache lines and TLB entries that reading them took are still there
/// when they are written.
const CHUNK: usize = if cfg!(test) { 16 } else { 256 };
const AHEAD: usize = 32;
pub(super) const ROOT: u32 = 0;

/// A heavy path, from a node without inner children up to a light child.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Path {
    pub(super) nodes: u32,
    /// The node above the path's top.
    pub(super) parent: u32,
    /// The depth of its lowest node.
    pub(super) depth: u32,
}

/// A node whose interval has not ended yet.
#[derive(Clone, Copy, Default)]
struct Open {
    node: u32,
    first_rank: u32,
    /// The leaves of the largest inner child so far, and that child's path.
    heavy_leaves: u32,
    heavy_path: u32,
}

/// The subtrees under a range of the root's children.
pub(super) struct Forest<'a> {
    /// Each node's depth, and the number of its path once it is closed.
    pub(super) nodes: &'a mut [Slot],
    pub(super) node_count: usize,
    pub(super) paths: Buffer<Path>,
    pub(super) path_count: usize,
    /// The number by which leaves and paths know `nodes[0]`.
    first_node: u32,
}

/// What a forest is built from.
pub(super) struct Scan<'a, S> {
    pub(super) text: &'a [S],
    /// A range of the suffix array that starts and ends at the root.
    pub(super) suffixes: &'a [u32],
    /// Each position's permuted LCP, to be replaced with the node above its leaf: that write finds
    /// in cache the line that the read paid for.
    pub(super) cells: &'a [AtomicU32],
    /// Whether each cell holds the byte before its position too, below the LCP. That spares a second
    /// random read for each suffix.
    pub(super) is_packed: bool,
    /// Nodes no deeper than this are merged into the root.
    pub(super) root_depth: u32,
}

/// The arrays of one chunk. Boundary i lies between the chunk's ranks i − 1 and i.
struct Chunk {
    depths: [u32; CHUNK],
    scratch: [[u32; 2]; CHUNK],
    /// First the cells read, then the boundaries where the depth changes, and then the node of each.
    changes: [u32; CHUNK + 1],
}

impl<'a> Forest<'a> {
    pub(super) fn new<S: Symbol>(
        scan: &Scan<S>,
        nodes: &'a mut [Slot],
        first_node: u32,
    ) -> Result<Self, IndexError> {
        let Scan { suffixes, cells, .. } = *scan;
        let paths = Buffer::zeroed(suffixes.len() / 2 + 1)?;
        let mut forest = Self { nodes, node_count: 0, paths, path_count: 0, first_node };
        let mut open = Vec::new();
        let mut chunk =
            Chunk { depths: [0; CHUNK], scratch: [[0; 2]; CHUNK], changes: [0; CHUNK + 1] };
        let mut before = Slot { depth: 0, value: ROOT };
        for start in (0..suffixes.len()).step_by(CHUNK) {
            let len = CHUNK.min(suffixes.len() - start);
            chunk.gather(scan, start, len);
            let count = chunk.find_changes(before.depth, len);
            forest.cross(&mut open, start, &chunk.depths, &mut chunk.changes[..count]);

            // A leaf hangs from the deeper of the boundaries on its two sides.
            let mut change = 0;
            for (rank, &depth) in (start..).zip(&chunk.depths[..len]) {
                let changed = depth != before.depth;
                let node = if changed { chunk.changes[change] } else { before.value };
                change += usize::from(changed);
                if let Some(&leaf) = suffixes.get(rank.wrapping_sub(1)) {
                    let parent = if depth > before.depth { node } else { before.value };
                    cells[leaf as usize].store(parent, Relaxed);
                }
                before = Slot { depth, value: node };
            }
        }
        if let Some(&leaf) = suffixes.last() {
            cells[leaf as usize].store(before.value, Relaxed);
        }
        forest.cross(&mut open, suffixes.len(), &[0], &mut [0]);
        Ok(forest)
    }

    /// Closes and opens intervals at each of `boundaries`, and replaces it with its node.
    fn cross(
        &mut self,
        open: &mut Vec<Open>,
        start: usize,
        depths: &[u32],
        boundaries: &mut [u32],
    ) {
        let (nodes, paths, first_node) = (&mut *self.nodes, &mut *self.paths, self.first_node);
        let depth_of = |nodes: &[Slot], open: &Open| {
            nodes.get(open.node.wrapping_sub(first_node) as usize).map_or(0, |node| node.depth)
        };
        let mut top = open.pop().unwrap_or_default();
        let mut top_depth = depth_of(nodes, &top);
        for boundary in boundaries {
            let (rank, depth) = (start as u32 + *boundary, depths[*boundary as usize]);
            let node = first_node + self.node_count as u32;
            let mut opened = Open { node, first_rank: rank.wrapping_sub(1), ..Open::default() };
            while top_depth > depth {
                let (closed, closed_depth) = (top, top_depth);
                top = open.pop().unwrap_or_default();
                top_depth = depth_of(nodes, &top);

                let is_bottom = closed.heavy_leaves == 0;
                let path = if is_bottom { self.path_count as u32 } else { closed.heavy_path };
                self.path_count += usize::from(is_bottom);
                nodes[(closed.node - first_node) as usize].value = path;
                let extended = &mut paths[path as usize];
                extended.nodes += 1;
                extended.parent = if top_depth < depth { node } else { top.node };
                extended.depth = extended.depth.max(closed_depth);

                let leaves = rank - closed.first_rank;
                if top_depth >= depth && leaves > top.heavy_leaves {
                    (top.heavy_leaves, top.heavy_path) = (leaves, path);
                }
                opened = Open { node, heavy_leaves: leaves, heavy_path: path, ..closed };
            }
            if top_depth < depth {
                open.push(std::mem::replace(&mut top, opened));
                nodes[self.node_count].depth = depth;
                self.node_count += 1;
                top_depth = depth;
            }
            *boundary = top.node;
        }
        open.push(top);
    }
}

impl Chunk {
    fn gather<S: Symbol>(&mut self, scan: &Scan<S>, start: usize, len: usize) {
        let (text, suffixes, cells) = (scan.text, &scan.suffixes[start..], scan.cells);
        for at in 0..len {
            if let Some(&later) = suffixes.get(at + AHEAD) {
                prefetch(cells, later as usize);
                if !scan.is_packed {
                    prefetch(text, (later as usize).wrapping_sub(1));
                }
            }
            self.changes[at] = cells[suffixes[at] as usize].load(Relaxed);
        }
        let (cells, depths) = (&self.changes[..len], &mut self.depths[..len]);
        let shift = if scan.is_packed { u8::BITS } else { 0 };
        depths.iter_mut().zip(cells).for_each(|(depth, cell)| *depth = cell >> shift);
        let symbols = suffixes.iter().zip(cells).map(|(&position, &cell)| match position {
            1.. if scan.is_packed => u64::from(cell as u8),
            _ => left_maximal::symbol_before(text, position),
        });
        left_maximal::prune(symbols, depths, &mut self.scratch, scan.root_depth);
    }

    fn find_changes(&mut self, mut depth_before: u32, len: usize) -> usize {
        let mut count = 0;
        for (at, &depth) in (0..).zip(&self.depths[..len]) {
            self.changes[count] = at;
            count += usize::from(depth != depth_before);
            depth_before = depth;
        }
        count
    }
}
