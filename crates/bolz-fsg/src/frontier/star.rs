//! Writing one position's forward star.

use std::ops::Range;

use super::slot::Slot;
use crate::Edge;

/// The free edges that a climb needs: one for each of log n paths, and the short copies.
pub(super) const CLIMB_EDGES: usize = 40;

/// A forward star that is being written. A climb meets the longest copy first, so the star grows
/// downward, below the previous one. Sources are bitwise-inverted positions, as in the stacks.
pub(super) struct Star<'a> {
    pub(super) edges: &'a mut [Edge],
    /// The position plus 1. Adding it to an inverted source gives the distance.
    pub(super) shift: u32,
    pub(super) cursor: Cursor,
}

/// The write position within a [`Star`].
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// The index in `edges` of the next copy.
    pub(super) next: usize,
    /// The distance of the last copy offered. At first it is farther than any real source.
    distance: u32,
}

impl<'a> Star<'a> {
    /// The empty star of `position`, to lie below `edges[end..]`.
    #[inline(always)]
    pub(super) fn new(edges: &'a mut [Edge], end: usize, position: u32) -> Self {
        let shift = position + 1;
        Self { edges, shift, cursor: Cursor { next: end - 1, distance: shift } }
    }

    /// Inherits the copies of the previous star `before`, each one shorter, that stay longer than
    /// `depth`.
    #[inline(always)]
    pub(super) fn inherit(&mut self, before: Range<usize>, depth: u32) {
        for at in before.rev() {
            let Edge { length, distance } = self.edges[at];
            if length - 1 <= depth {
                break;
            }
            self.edges[self.cursor.next] = Edge::new(length - 1, distance);
            self.cursor = Cursor { next: self.cursor.next - 1, distance };
        }
    }

    /// Writes a copy, unless it is no nearer than the longer one before it.
    #[inline(always)]
    pub(super) fn offer(&mut self, length: u32, source: u32) {
        let distance = source.wrapping_add(self.shift);
        self.edges[self.cursor.next] = Edge::new(length, distance);
        let next = self.cursor.next - usize::from(distance < self.cursor.distance);
        self.cursor = Cursor { next, distance };
    }

    /// Enters a path at `link`, takes the copies that its stack holds, and leaves this position on
    /// top. Returns the link to the next path, or changes nothing if the copies might not fit.
    #[inline(always)]
    pub(super) fn visit(&mut self, records: &mut [Slot], link: Slot) -> Option<Slot> {
        let depth = link.depth;
        let record = link.value as usize;
        let Slot { depth: top_depth, value: top } = records[record + 1];
        let top = top as usize;
        let parent = records[record];
        let new_top = if top_depth >= depth {
            self.offer(depth, records[top].value);
            top + usize::from(depth < top_depth)
        } else {
            let mut deep = top - 1;
            while records[deep].depth < depth {
                deep -= 1;
            }
            if self.cursor.next < top - deep + CLIMB_EDGES {
                std::hint::cold_path();
                return None;
            }
            let new_top = deep + usize::from(depth < records[deep].depth);
            self.offer(depth, records[deep].value);
            while deep != top {
                deep += 1;
                self.offer(records[deep].depth, records[deep].value);
            }
            new_top
        };
        records[new_top] = Slot { depth, value: self.shift.wrapping_neg() };
        records[record + 1] = Slot { depth, value: new_top as u32 };
        Some(parent)
    }
}
