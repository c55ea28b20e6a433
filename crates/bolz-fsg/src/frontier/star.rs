//! One position's star, while it is written.

use std::ops::Range;

use super::slot::Slot;
use crate::Edge;

/// Room for one edge from each of log n paths, and for the short copies.
pub(super) const CLIMB_ROOM: usize = 40;

/// A climb meets the longest copy first, so a star is written downward, below the one before it.
/// Sources are inverted positions, as stacks hold them.
pub(super) struct Star<'a> {
    pub(super) edges: &'a mut [Edge],
    /// What turns a source into a distance.
    pub(super) shift: u32,
    pub(super) pen: Pen,
}

/// How far a star has come.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    /// Where the next copy goes.
    pub(super) next: usize,
    /// The distance of the last copy written, or at first that of nobody.
    distance: u32,
}

impl<'a> Star<'a> {
    /// The empty star of `position`, to lie below `edges[end..]`.
    #[inline(always)]
    pub(super) fn new(edges: &'a mut [Edge], end: usize, position: u32) -> Self {
        let shift = position + 1;
        Self { edges, shift, pen: Pen { next: end - 1, distance: shift } }
    }

    /// Takes the copies of the star `before` that are still longer than `depth` one position on.
    #[inline(always)]
    pub(super) fn inherit(&mut self, before: Range<usize>, depth: u32) {
        for at in before.rev() {
            let Edge { length, distance } = self.edges[at];
            if length - 1 <= depth {
                break;
            }
            self.edges[self.pen.next] = Edge::new(length - 1, distance);
            self.pen = Pen { next: self.pen.next - 1, distance };
        }
    }

    /// Writes a copy, unless it is no nearer than the longer one before it.
    #[inline(always)]
    pub(super) fn offer(&mut self, length: u32, source: u32) {
        let distance = source.wrapping_add(self.shift);
        self.edges[self.pen.next] = Edge::new(length, distance);
        let next = self.pen.next - usize::from(distance < self.pen.distance);
        self.pen = Pen { next, distance };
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
            if self.pen.next < top - deep + CLIMB_ROOM {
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
