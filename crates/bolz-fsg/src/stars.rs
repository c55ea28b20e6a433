//! The interface of a match finder, and the forward stars that it yields.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

/// A copy that starts at some position: an edge of the parse graph. Every shorter length at the
/// same distance is a copy too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct Edge {
    /// How many symbols match.
    pub length: u32,
    /// How far back the source starts.
    pub distance: u32,
}

impl Edge {
    /// The copy of `length` symbols from `distance` back.
    pub const fn new(length: u32, distance: u32) -> Self {
        Self { length, distance }
    }
}

/// A match finder: yields the forward star of each position of a text, from left to right.
///
/// A star lists copies in order of strictly growing length and distance. For each class of
/// distances that the generator tells apart, it holds the longest copy within that class's reach.
pub trait Generator: Send {
    /// Replaces `stars` with those of the next positions: at least one, and no more than `at_most`
    /// unless that is 0. Returns `false`, and leaves `stars` empty, after the last position.
    fn fill(&mut self, stars: &mut ForwardStars, at_most: usize) -> bool;

    /// An upper bound on the length of every copy.
    fn longest_copy(&self) -> usize;
}

/// The forward stars of a run of positions. Reuse one for every call of [`Generator::fill`].
#[derive(Clone, Debug, Default)]
pub struct ForwardStars {
    pub(crate) first: usize,
    /// Where each position's star lies in `edges`, which may hold scratch between stars.
    pub(crate) spans: Vec<Range<u32>>,
    pub(crate) edges: Vec<Edge>,
}

impl ForwardStars {
    /// A batch ends early once it holds this many edges, however large its stars are.
    pub(crate) const MOST_EDGES: usize = if cfg!(test) { 400 } else { 1 << 19 };

    /// A batch of no positions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Empties the batch, whose next star will be that of position `first`.
    pub fn restart(&mut self, first: usize) {
        self.first = first;
        self.spans.clear();
    }

    /// Adds the star of the next position. For generators of your own.
    #[inline]
    pub fn push(&mut self, star: &[Edge]) {
        if self.spans.is_empty() {
            self.edges.clear();
        }
        let start = self.edges.len() as u32;
        self.edges.extend_from_slice(star);
        self.spans.push(start..self.edges.len() as u32);
    }

    /// The positions whose stars are here.
    #[inline]
    pub fn positions(&self) -> Range<usize> {
        self.first..self.first + self.spans.len()
    }

    /// The star of `position`, if it is in this batch.
    #[inline]
    pub fn get(&self, position: usize) -> Option<&[Edge]> {
        self.spans.get(position.wrapping_sub(self.first)).map(|span| self.star(span))
    }

    /// Each position's star, in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Edge]> {
        self.spans.iter().map(|span| self.star(span))
    }

    #[inline]
    fn star(&self, span: &Range<u32>) -> &[Edge] {
        &self.edges[span.start as usize..span.end as usize]
    }
}
