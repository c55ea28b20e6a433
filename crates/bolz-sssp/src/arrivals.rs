//! The paper's arrays C and P, indexed by cost instead of by position.
//!
//! Cutting the front off a copy never makes it dearer, so the cost to finish never grows along the
//! text. A vertex is therefore of no use if a later one is reached as cheaply, and all that matters
//! is the farthest arrival for each number of bits. Those of the pending edges fit in a small window
//! that stays in cache, and the vertices that are of no use are never visited.

use std::hint::{cold_path, select_unpredictable};

use bolz_fsg::Edge;
use bolz_index::{Buffer, IndexError};
use bytemuck::{Pod, Zeroable};

/// The window slides by at least this many bits at a time.
const LEAST_SLIDE: usize = 1 << 9;

/// A vertex that no later one is reached as cheaply as.
pub(crate) struct Vertex<'a> {
    pub(crate) position: u32,
    /// The farthest arrival for each number of bits more than this vertex costs.
    onward: &'a mut [u64],
}

impl Vertex<'_> {
    /// Relaxes an edge of `bits` bits. Of equals, the nearer source wins.
    #[inline(always)]
    pub(crate) fn relax(&mut self, edge: Edge, bits: u32) {
        let arrival = u64::from(self.position + edge.length) << 32 | u64::from(!edge.distance);
        let slot = &mut self.onward[bits as usize];
        *slot = arrival.max(*slot);
    }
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
    /// By cost: the farthest position, above the inverted distance that leads there. A slide leaves
    /// old arrivals at too high a cost, by when the search has passed them, so nothing is cleared.
    window: Vec<u64>,
    /// The slots from a vertex to the end of its dearest edge.
    reach: usize,
    strides: Buffer<Stride>,
    place: Place,
}

/// How far the search has come.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    /// The cost of the window's first slot.
    floor: u64,
    /// The slot and the position of the current vertex.
    slot: usize,
    position: u32,
    /// The least arrival that leads past the current vertex.
    beyond: u64,
    strides: usize,
}

impl Arrivals {
    pub(crate) fn new(text_len: usize, dearest_phrase: u32) -> Result<Self, IndexError> {
        let reach = dearest_phrase as usize + 1;
        let window = vec![0; reach + reach.max(LEAST_SLIDE)];
        Ok(Self { window, reach, strides: Buffer::zeroed(text_len + 1)?, place: Place::default() })
    }

    /// Settles each vertex of use before `end`, in order, and lets `leave` relax its edges.
    #[inline(always)]
    pub(crate) fn settle<E>(
        &mut self,
        end: usize,
        mut leave: impl FnMut(Vertex) -> Result<(), E>,
    ) -> Result<(), E> {
        let (window, strides) = (&mut *self.window, &mut *self.strides);
        let Place { mut floor, mut slot, position: mut before, mut beyond, strides: mut count } =
            self.place;
        while let Some(bits) = first_at_least(&window[slot..], beyond)
            && let arrival = window[slot + bits]
            && let position = (arrival >> 32) as u32
            && (position as usize) < end
        {
            let mut stride =
                Stride { distance: !(arrival as u32), symbols: u16::MAX, bits: bits as u16 };
            while position - before > u16::MAX.into() {
                cold_path();
                strides[count] = stride;
                (count, before, stride.bits) = (count + 1, before + u32::from(u16::MAX), 0);
            }
            strides[count] = Stride { symbols: (position - before) as u16, ..stride };
            (count, slot, before, beyond) =
                (count + 1, slot + bits, position, u64::from(position + 1) << 32);
            if slot + self.reach > window.len() {
                cold_path();
                window.copy_within(slot.., 0);
                floor += std::mem::take(&mut slot) as u64;
            }
            leave(Vertex { position, onward: &mut window[slot..] })?;
        }
        self.place = Place { floor, slot, position: before, beyond, strides: count };
        Ok(())
    }

    /// The least cost of the last vertex settled.
    pub(crate) fn bits(&self) -> u64 {
        self.place.floor + self.place.slot as u64
    }

    /// The phrases of a shortest path to the last vertex settled.
    ///
    /// A copy's start is not stored. The latest vertex from which it is cheap enough will do: that
    /// is the true start or one inside the copy.
    pub(crate) fn trace(&self, copy_bits: impl Fn(Edge) -> u32) -> Vec<Edge> {
        let mut phrases = Vec::with_capacity(self.place.strides);
        let mut edge = Edge::default();
        let mut bits = 0;
        for stride in self.strides[1..self.place.strides].iter().rev() {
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

/// The index of the first of `arrivals` that is at least `least`. It is at most a literal on, and a
/// flagged byte lies within the first group, which is searched without a branch.
#[inline(always)]
fn first_at_least(arrivals: &[u64], least: u64) -> Option<usize> {
    const GROUP: usize = 10;
    let nearest = |first, (at, &arrival)| select_unpredictable(arrival >= least, at, first);
    let group = arrivals.first_chunk::<GROUP>();
    match group.map_or(GROUP, |group| group.iter().enumerate().rev().fold(GROUP, nearest)) {
        GROUP => arrivals.iter().position(|&arrival| arrival >= least),
        at => Some(at),
    }
}
