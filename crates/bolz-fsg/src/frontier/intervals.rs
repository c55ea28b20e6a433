//! The tree of left-maximal LCP intervals, found in one scan of the sorted suffixes.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bolz_index::{Buffer, IndexError};
use bytemuck::{Pod, Zeroable};

use super::chunk::{CHUNK, Chunk};
use super::slot::Slot;
use crate::left_maximal::below_root;

/// A heavy path, from a node without inner children up to a light child.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Path {
    pub(super) nodes: u32,
    /// The node above the path's top.
    pub(super) parent: u32,
    /// The depth of the path's lowest node.
    pub(super) depth: u32,
}

/// A node whose interval has not ended yet.
#[derive(Clone, Copy, Default)]
struct Open {
    node: u32,
    first_rank: u32,
    /// The leaf count of the largest inner child so far. `heavy_path` is that child's path.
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
    /// The node number of `nodes[0]`, as leaves and paths refer to it.
    first_node: u32,
}

/// The input from which a [`Forest`] is built.
pub(super) struct Scan<'a> {
    /// A range of the suffix array that covers whole children of the root.
    pub(super) suffixes: &'a [u32],
    /// Each position's boundary, to be replaced with its leaf's parent. Reusing the cell lets the
    /// write hit the cache line that the read loaded.
    pub(super) cells: &'a [AtomicU32],
    /// Nodes no deeper than this are merged into the root.
    pub(super) root_depth: u32,
}

impl<'a> Forest<'a> {
    pub(super) fn new(
        scan: &Scan,
        nodes: &'a mut [Slot],
        first_node: u32,
    ) -> Result<Self, IndexError> {
        let Scan { suffixes, cells, root_depth } = *scan;
        let paths = Buffer::zeroed(suffixes.len() / 2 + 1)?;
        let mut forest = Self { nodes, node_count: 0, paths, path_count: 0, first_node };
        let (mut open, mut chunk) = (Vec::new(), Chunk::new());
        for start in (0..suffixes.len()).step_by(CHUNK) {
            chunk.gather(&suffixes[start..], cells);
            forest.cross(&mut open, start, root_depth, chunk.changes());
            let first = usize::from(start == 0);
            chunk.write_parents(&suffixes[start + first - 1..], first, cells);
        }
        if let Some(&leaf) = suffixes.last() {
            cells[leaf as usize].store(chunk.last_node(), Relaxed);
        }
        forest.cross(&mut open, suffixes.len(), root_depth, &mut [Slot::zeroed()]);
        Ok(forest)
    }

    /// Closes and opens intervals at each of `boundaries`, and replaces its index with its node.
    fn cross(
        &mut self,
        open: &mut Vec<Open>,
        start: usize,
        root_depth: u32,
        boundaries: &mut [Slot],
    ) {
        let nodes = &mut *self.nodes;
        let paths = &mut *self.paths;
        let first_node = self.first_node;
        let depth_of = |nodes: &[Slot], open: &Open| {
            nodes.get(open.node.wrapping_sub(first_node) as usize).map_or(0, |node| node.depth)
        };
        let mut top = open.pop().unwrap_or_default();
        let mut top_depth = depth_of(nodes, &top);
        for boundary in boundaries {
            let rank = start as u32 + boundary.value;
            let depth = below_root(boundary.depth, root_depth);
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
            boundary.value = top.node;
        }
        open.push(top);
    }
}
