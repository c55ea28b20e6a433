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

/// A vertex that is cheaper to reach than every later one.
pub(crate) struct Vertex<'a> {
    pub(crate) position: u32,
    /// At index b, the farthest arrival that costs b bits more than this vertex.
    onward: &'a mut [u64],
}

impl Vertex<'_> {
    /// Relaxes an edge of `bits` bits. On a tie, the nearer source wins.
    #[inline(always)]
    pub(crate) fn relax(&mut self, edge: Edge, bits: u32) {
        let arrival = u64::from(self.position + edge.length) << 32 | u64::from(!edge.distance);
        let slot = &mut self.onward[bits as usize];
        *slot = arrival.max(*slot);
    }
}

/// A settled vertex, as the symbols and bits since the previous one. The bits are at most those of
/// a literal. More than `u16::MAX` symbols take several strides, all but the first with 0 bits.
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
    /// For each cost, the farthest position (high half) and the inverted distance that leads there
    /// (low half). A slide leaves stale entries, but the search has passed their positions, so
    /// nothing is cleared.
    window: Vec<u64>,
    /// The number of window slots that a vertex's edges can touch.
    reach: usize,
    strides: Buffer<Stride>,
    state: State,
}

/// The state of the search between calls of [`Arrivals::settle`].
#[derive(Clone, Copy, Debug, Default)]
struct State {
    /// The cost of the window's first slot.
    floor: u64,
    /// The slot and the position of the current vertex.
    slot: usize,
    position: u32,
    /// The smallest packed arrival that lies past the current vertex.
    beyond: u64,
    strides: usize,
}

impl Arrivals {
    pub(crate) fn new(text_len: usize, dearest_phrase: u32) -> Result<Self, IndexError> {
        let reach = dearest_phrase as usize + 1;
        let window = vec![0; reach + reach.max(LEAST_SLIDE)];
        Ok(Self { window, reach, strides: Buffer::zeroed(text_len + 1)?, state: State::default() })
    }

    /// Settles each undominated vertex before `end`, in order, and calls `leave` to relax its edges.
    #[inline(always)]
    pub(crate) fn settle<E>(
        &mut self,
        end: usize,
        mut leave: impl FnMut(Vertex) -> Result<(), E>,
    ) -> Result<(), E> {
        let (window, strides) = (&mut *self.window, &mut *self.strides);
        let State { mut floor, mut slot, position: mut before, mut beyond, strides: mut count } =
            self.state;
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
        self.state = State { floor, slot, position: before, beyond, strides: count };
        Ok(())
    }

    /// The least cost of the last vertex settled.
    pub(crate) fn bits(&self) -> u64 {
        self.state.floor + self.state.slot as u64
    }

    /// The phrases of a shortest path to the last vertex settled.
    ///
    /// A copy's start is not stored. The latest vertex from which it is cheap enough will do: that
    /// is the true start or one inside the copy.
    pub(crate) fn trace(&self, copy_bits: impl Fn(Edge) -> u32) -> Vec<Edge> {
        let mut phrases = Vec::with_capacity(self.state.strides);
        let mut edge = Edge::default();
        let mut bits = 0;
        for stride in self.strides[1..self.state.strides].iter().rev() {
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

/// The index of the first of `arrivals` that is at least `least`. It is at most a literal's bits,
/// so with 9-bit literals it lies in the first group, which is searched without a branch.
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
