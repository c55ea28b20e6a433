//! The paper's arrays C and P, indexed by cost instead of by position.
//!
//! Cutting the front off a copy never makes it dearer, so the cost to finish never grows along the
//! text. A vertex is therefore of no use if a later one is reached as cheaply, and all that matters
//! is the farthest arrival for each number of bits. Those of the pending edges fit in a small ring
//! that stays in cache, and the vertices that are of no use are never visited.

use bolz_fsg::Edge;
use bolz_index::{Buffer, IndexError};
use bytemuck::{Pod, Zeroable};

/// A vertex that no later one is reached as cheaply as.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub(crate) position: u32,
    /// The distance of the phrase that ends here, or 0 for a literal.
    distance: u32,
    /// The low half of the least cost. Only differences across one phrase are taken.
    bits: u32,
}

#[derive(Debug)]
pub(crate) struct Arrivals {
    /// By cost modulo the length: the farthest position, above the inverted distance that leads
    /// there. What an earlier lap left lies behind the current vertex, so nothing is cleared.
    ring: Vec<u64>,
    /// The cost of the current vertex, or of one that is still beyond the stars at hand.
    bits: u64,
    /// The least slot that leads past the current vertex.
    beyond: u64,
    vertices: Buffer<Vertex>,
    count: usize,
}

impl Arrivals {
    pub(crate) fn new(text_len: usize, dearest_phrase: u32) -> Result<Self, IndexError> {
        let ring = vec![0; (dearest_phrase as usize + 1).next_power_of_two()];
        Ok(Self { ring, bits: 0, beyond: 0, vertices: Buffer::zeroed(text_len + 1)?, count: 0 })
    }

    /// Lends the arrays to one run of the search.
    #[inline(always)]
    pub(crate) fn search<T>(&mut self, run: impl FnOnce(&mut Search) -> T) -> T {
        let Self { ring, vertices, bits, beyond, count } = self;
        let mut search = Search { ring, vertices, bits: *bits, beyond: *beyond, count: *count };
        let result = run(&mut search);
        (*bits, *beyond, *count) = (search.bits, search.beyond, search.count);
        result
    }

    /// The least cost of the last vertex settled.
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    /// The phrases of a shortest path to the last vertex settled, last phrase first.
    ///
    /// A copy's start is not stored. The latest vertex from which it is cheap enough will do: that
    /// is the true start or one inside the copy.
    pub(crate) fn trace(&self, copy_bits: impl Fn(Edge) -> u32, mut phrase: impl FnMut(Edge)) {
        let mut earlier = self.vertices[..self.count].iter().rev();
        let Some(mut end) = earlier.next() else { return };
        for start in earlier {
            let edge = Edge::new(end.position - start.position, end.distance);
            if end.distance == 0 || copy_bits(edge) <= end.bits.wrapping_sub(start.bits) {
                phrase(edge);
                end = start;
            }
        }
    }
}

/// [`Arrivals`] with its counters where the compiler can keep them in registers.
pub(crate) struct Search<'a> {
    ring: &'a mut [u64],
    vertices: &'a mut [Vertex],
    bits: u64,
    beyond: u64,
    count: usize,
}

impl Search<'_> {
    /// Settles the next vertex of use, if it lies before `end`.
    #[inline(always)]
    pub(crate) fn next_before(&mut self, end: usize) -> Option<Vertex> {
        let mask = self.ring.len() - 1;
        while self.ring[self.bits as usize & mask] < self.beyond {
            self.bits += 1;
        }
        let slot = self.ring[self.bits as usize & mask];
        let position = (slot >> 32) as u32;
        (end > position as usize).then(|| {
            let vertex = Vertex { position, distance: !(slot as u32), bits: self.bits as u32 };
            self.vertices[self.count] = vertex;
            self.count += 1;
            self.beyond = u64::from(position + 1) << 32;
            vertex
        })
    }

    /// Relaxes an edge of `bits` bits from the current vertex. Of equals, the nearer source wins.
    #[inline(always)]
    pub(crate) fn relax(&mut self, from: Vertex, edge: Edge, bits: u32) {
        let at = from.bits.wrapping_add(bits) as usize & (self.ring.len() - 1);
        let arrival = u64::from(from.position + edge.length) << 32 | u64::from(!edge.distance);
        self.ring[at] = self.ring[at].max(arrival);
    }
}
