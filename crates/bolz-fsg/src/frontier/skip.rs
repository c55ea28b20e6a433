//! Skipping the first positions: the stacks as their climbs would have left them, at a fraction of the cost.
//!
//! A visitor stays on a path's stack unless a later one enters as deep. So the positions are taken from the last to the first.
//! A walk ends at the first path that a later position has visited, since that one went the same way from there on.

use std::ops::Range;

use bolz_index::prefetch;

use super::slot::{HEADER, Slot};
use crate::short::NO_SOURCE;

const BATCH: usize = if cfg!(test) { 5 } else { 1 << 10 };
const AHEAD: usize = 16;

/// The records of one forest, of which `records[0]` is slot `base`.
pub(super) struct Stacks<'a> {
    pub(super) records: &'a mut [Slot],
    pub(super) base: u32,
}

impl Stacks<'_> {
    /// Fills the empty stacks with the positions of `leaves`, where those are among the forest's `own` nodes.
    pub(super) fn fill(&mut self, leaves: &[u32], nodes: &[Slot], own: Range<u32>) {
        // The record and the depth of each path that has a visitor. Until the end, its stack is upside down.
        let mut visited = Vec::new();
        let mut batch = [(Slot { depth: 0, value: 0 }, 0); BATCH];
        for (index, leaves) in leaves.chunks(BATCH).enumerate().rev() {
            let mut count = 0;
            for (at, &leaf) in leaves.iter().enumerate().rev() {
                batch[count] = (Slot { depth: 0, value: leaf }, (index * BATCH + at) as u32);
                count += usize::from(leaf.wrapping_sub(own.start) < own.end - own.start);
            }
            let batch = &mut batch[..count];
            batch.iter_mut().for_each(|(link, _)| *link = nodes[link.value as usize]);
            for (at, &(link, position)) in batch.iter().enumerate() {
                if let Some([.., (soon, _), _]) = batch.get(at..at + AHEAD / 2)
                    && let Some(&(later, _)) = batch.get(at + AHEAD)
                {
                    prefetch(self.records, self.index(later));
                    prefetch(self.records, self.index(self.records[self.index(*soon)]));
                }
                self.walk(link, position, &mut visited);
            }
        }
        for (at, &path) in visited.iter().enumerate() {
            if let Some(&later) = visited.get(at + AHEAD) {
                prefetch(self.records, self.index(later));
            }
            self.turn_over(path);
        }
    }

    /// Where the record that `link` names lies in `records`.
    #[inline(always)]
    fn index(&self, link: Slot) -> usize {
        link.value.wrapping_sub(self.base) as usize
    }

    #[inline(always)]
    fn walk(&mut self, mut link: Slot, position: u32, visited: &mut Vec<Slot>) {
        while link.depth != 0 {
            let record = self.index(link);
            let last = self.records[record + 1];
            let is_first = self.records[record + HEADER].value == NO_SOURCE;
            if is_first || link.depth > last.depth {
                let entry = Slot { depth: link.depth, value: last.value + u32::from(!is_first) };
                self.records[self.index(entry)] = Slot { depth: link.depth, value: !position };
                self.records[record + 1] = entry;
            }
            if !is_first {
                break;
            }
            visited.push(Slot { depth: last.depth, value: link.value });
            link = self.records[record];
        }
    }

    /// Ends the stack of `path` with an entry as deep as the path, and puts its newest entry on top.
    #[inline(always)]
    fn turn_over(&mut self, path: Slot) {
        let record = self.index(path);
        let mut top = self.records[record + 1];
        if top.depth < path.depth {
            top.value += 1;
            self.records[self.index(top)] = Slot { depth: path.depth, value: NO_SOURCE };
        }
        let stack = record + HEADER..=self.index(top);
        self.records[record + 1] = Slot { depth: self.records[record + HEADER].depth, ..top };
        self.records[stack].reverse();
    }
}
