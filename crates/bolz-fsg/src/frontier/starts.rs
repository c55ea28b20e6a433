//! The inputs of a climb that no earlier climb changes, so that another thread can look them up.

use bolz_index::{Buffer, prefetch};

use super::slot::Slot;
use crate::short::{NO_SOURCE, ShortCopies};

const AHEAD: usize = 64;

/// Where a position's climb starts, and the sources of the copies that are too short for the tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    /// The depth of the node above the leaf, and the record of its path.
    pub(super) link: Slot,
    /// The inverted sources of the copies of length 1 and 2.
    pub(super) short: [u32; 2],
}

/// Yields the [`Start`] of each position, from left to right.
#[derive(Debug)]
pub(super) struct Starts<'a> {
    /// For each position, the node above its leaf.
    leaves: Buffer<u32>,
    /// For each node, its depth and the record of its path.
    nodes: Buffer<Slot>,
    short: ShortCopies<'a>,
    position: usize,
}

impl<'a> Starts<'a> {
    /// The starts from `position` on.
    pub(super) fn new(
        mut leaves: Buffer<u32>,
        nodes: Buffer<Slot>,
        mut short: ShortCopies<'a>,
        position: usize,
    ) -> Self {
        (0..position).for_each(|skipped| short.visit(skipped, |_, _| {}));
        leaves.release(0..position);
        Self { leaves, nodes, short, position }
    }

    /// If `starts` is empty, fills it for the next `count` positions.
    #[inline(never)]
    pub(super) fn top_up(&mut self, starts: &mut Vec<Start>, count: usize) {
        if !starts.is_empty() {
            return;
        }
        let (leaves, nodes) = (&*self.leaves, &*self.nodes);
        let positions = self.position..leaves.len().min(self.position + count);
        starts.extend(positions.clone().zip(&leaves[positions.clone()]).map(
            |(position, &leaf)| {
                if let Some(&later) = leaves.get(position + AHEAD) {
                    prefetch(nodes, later as usize);
                }
                let mut short = [NO_SOURCE; 2];
                self.short.visit(position, |length, source| short[length as usize - 1] = source);
                Start { link: nodes[leaf as usize], short }
            },
        ));
        self.position = positions.end;
        self.leaves.release(positions);
    }
}
