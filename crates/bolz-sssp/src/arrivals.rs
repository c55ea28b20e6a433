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
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub(crate) position: u32,
    /// The low half of the least cost.
    bits: u32,
}

/// A settled vertex, by how far it lies from the one before. That is at most a literal dearer, and
/// a longer stride than this holds is recorded as several, all but the first for no bits.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Stride {
    /// The distance of the phrase that ends here, or 0 for a literal.
    distance: u32,
    symbols: u16,
    bits: u16,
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
    current: Vertex,
    strides: Buffer<Stride>,
    count: usize,
}

impl Arrivals {
    pub(crate) fn new(text_len: usize, dearest_phrase: u32) -> Result<Self, IndexError> {
        let ring = vec![0; (dearest_phrase as usize + 1).next_power_of_two()];
        let (current, strides) = (Vertex { position: 0, bits: 0 }, Buffer::zeroed(text_len + 1)?);
        Ok(Self { ring, bits: 0, beyond: 0, current, strides, count: 0 })
    }

    /// Lends the arrays to one run of the search.
    #[inline(always)]
    pub(crate) fn search<T>(&mut self, run: impl FnOnce(&mut Search) -> T) -> T {
        let Self { ring, strides, bits, beyond, current, count } = self;
        let mut search = Search {
            ring,
            strides,
            bits: *bits,
            beyond: *beyond,
            current: *current,
            count: *count,
        };
        let result = run(&mut search);
        (*bits, *beyond, *current, *count) =
            (search.bits, search.beyond, search.current, search.count);
        result
    }

    /// The least cost of the last vertex settled.
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    /// The phrases of a shortest path to the last vertex settled.
    ///
    /// A copy's start is not stored. The latest vertex from which it is cheap enough will do: that
    /// is the true start or one inside the copy.
    pub(crate) fn trace(&self, copy_bits: impl Fn(Edge) -> u32) -> Vec<Edge> {
        let mut phrases = Vec::with_capacity(self.count);
        let (mut edge, mut bits) = (Edge::default(), 0);
        for stride in self.strides[1..self.count].iter().rev() {
            if edge.length == 0 {
                edge.distance = stride.distance;
            }
            edge.length += u32::from(stride.symbols);
            bits += u32::from(stride.bits);
            if edge.distance == 0 || copy_bits(edge) <= bits {
                phrases.push(edge);
                (edge.length, bits) = (0, 0);
            }
        }
        phrases.shrink_to_fit();
        phrases.reverse();
        phrases
    }
}

/// [`Arrivals`] with its counters where the compiler can keep them in registers.
pub(crate) struct Search<'a> {
    ring: &'a mut [u64],
    strides: &'a mut [Stride],
    current: Vertex,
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
            let vertex = Vertex { position, bits: self.bits as u32 };
            let before = std::mem::replace(&mut self.current, vertex);
            let (mut symbols, mut bits) =
                (position - before.position, vertex.bits.wrapping_sub(before.bits) as u16);
            loop {
                let part = symbols.min(u16::MAX.into());
                self.strides[self.count] =
                    Stride { distance: !(slot as u32), symbols: part as u16, bits };
                (self.count, symbols, bits) = (self.count + 1, symbols - part, 0);
                if symbols == 0 {
                    break;
                }
            }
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
