//! The maximal positions of one block, from one post-order visit of its trie.
//!
//! A subtree is summed up by two leaves: its `first` position in the block, and its `last` position
//! before the block. Every other block position in it has a nearer source by then. Where two
//! subtrees meet, the later `first` copies from the earlier one, and the earlier one copies from
//! `last` if that is within reach. The deepest meeting comes first, so a position keeps the first
//! source it is offered.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::list::Sorted;
use crate::Edge;

#[derive(Clone, Copy, Debug)]
struct Subtree {
    /// Twice the first position's offset in the block, plus 1 once it has its source.
    first: u32,
    /// The last earlier position plus the reach, as an offset in the block, plus 1: the offsets
    /// below this can copy from it. 0 if there is none.
    last: u32,
}

const NO_FIRST: u32 = u32::MAX;

/// The subtrees to the left of the current leaf, each with the depth of its parent.
#[derive(Debug, Default)]
pub(super) struct Stack(Vec<(u32, Subtree)>);

struct Visit<'a> {
    start: u32,
    reach: u32,
    edges: &'a mut [Edge],
    stack: &'a mut Vec<(u32, Subtree)>,
    current: Subtree,
}

/// Writes to `edges` the longest copy within `reach` of each position of `block`. `sorted` holds
/// the block, all positions within reach before it, and none after it.
#[inline]
pub(super) fn whole(
    sorted: Sorted,
    block: Range<usize>,
    reach: usize,
    edges: &mut [Edge],
    stack: &mut Stack,
) {
    let mut visit = Visit::new(&block, reach, edges, stack);
    visit.feed(sorted);
    visit.feed(Sorted { positions: &[0], lcps: &[0] });
}

/// As [`whole`], for a list that may hold any other positions too.
pub(super) fn filtered(
    sorted: Sorted,
    block: Range<usize>,
    reach: usize,
    edges: &mut [Edge],
    stack: &mut Stack,
) {
    const CHUNK: usize = 2048;
    let span = block.start.saturating_sub(reach)..block.end;
    if sorted.positions.len() == span.len() {
        return whole(sorted, block, reach, edges, stack);
    }
    let mut visit = Visit::new(&block, reach, edges, stack);
    let (mut kept, mut kept_lcps, mut shared) = ([0; CHUNK + 1], [0; CHUNK + 1], 0);
    for (positions, lcps) in sorted.positions.chunks(CHUNK).zip(sorted.lcps.chunks(CHUNK)) {
        let chunk = Sorted { positions, lcps };
        let count = chunk.filter_into(&span, &mut shared, &mut kept, &mut kept_lcps);
        visit.feed(Sorted { positions: &kept[..count], lcps: &kept_lcps[..count] });
    }
    visit.feed(Sorted { positions: &[0], lcps: &[0] });
}

impl<'a> Visit<'a> {
    #[inline]
    fn new(block: &Range<usize>, reach: usize, edges: &'a mut [Edge], stack: &'a mut Stack) -> Self {
        let edges = &mut edges[..block.len()];
        edges.fill(Edge::default());
        stack.0.clear();
        let current = Subtree { first: NO_FIRST, last: 0 };
        Self { start: block.start as u32, reach: reach as u32, edges, stack: &mut stack.0, current }
    }

    #[inline]
    fn feed(&mut self, sorted: Sorted) {
        let mut current = self.current;
        let mut spare = Edge::default();
        for (&position, &lcp) in sorted.positions.iter().zip(sorted.lcps) {
            while let Some(&(depth, left)) = self.stack.last()
                && depth >= lcp
            {
                self.stack.pop();
                let (first, later) = (left.first.min(current.first), left.first.max(current.first));
                let last = left.last.max(current.last);
                let reached = (first & 1 == 0) & (first / 2 < last);

                let at = select(later & 1 == 0, later / 2, u32::MAX);
                let edge = self.edges.get_mut(at as usize).unwrap_or(&mut spare);
                *edge = Edge::new(depth, later / 2 - first / 2);
                let at = select(reached, first / 2, u32::MAX);
                let edge = self.edges.get_mut(at as usize).unwrap_or(&mut spare);
                *edge = Edge::new(depth, (first / 2 + self.reach + 1).wrapping_sub(last));
                current = Subtree { first: first | u32::from(reached), last };
            }
            if lcp > 0 {
                self.stack.push((lcp, current));
            }
            let offset = position.wrapping_sub(self.start);
            let in_block = position >= self.start;
            current = Subtree {
                first: select(in_block, offset.wrapping_mul(2), NO_FIRST),
                last: select(in_block, 0, (position + self.reach + 1).saturating_sub(self.start)),
            };
        }
        self.current = current;
    }
}
