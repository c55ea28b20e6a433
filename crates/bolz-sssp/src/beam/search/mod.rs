//! The beam search.
//!
//! # Why a beam
//!
//! With fixed prices a parse is a shortest path, and one arrival at each vertex is enough. Here a
//! price depends on the path so far: a recent distance is cheap, and a literal's code depends on the
//! phrase before it. An exact search would need a vertex for each position *and* history. The beam
//! keeps only a few histories at each position, the cheapest that differ in their last distance. A
//! path that is a few bits behind survives, and wins if its distance comes up again.
//!
//! With one arrival this is the usual forward pass. More arrivals gain most on records and machine
//! code, where distances come back, and next to nothing on prose.
//!
//! # How it is laid out
//!
//! The text is searched a *stretch* at a time, so that all arrays stay in cache. A stretch ends where
//! every path meets, or with a long copy, or at a fixed length; its best path is then final.
//!
//! A vertex has a few slots, and an arrival's last distance picks its slot. Arrivals that would
//! continue alike thus compete, others mostly do not, and relaxing an edge takes no branch. A slot
//! holds only a *key*: a cost and the index of an [`Offer`]. The history is worked out when the
//! search expands the arrival into a [`Node`], which most arrivals never become.
//!
//! The best arrival of each vertex is kept in an array of its own. Most vertices need nothing else,
//! and a copy that was cut short competes only there.
//!
//! # What it leaves out
//!
//! Each of these is a heuristic, and the reason why no optimum is claimed.
//!
//! - A vertex is passed over if the next one is reached for less ([`Effort::slack`]).
//! - Only the best arrival of a vertex tries new distances. The others try their repeats, unless the
//!   search is [thorough](Effort::is_thorough).
//! - An arrival by a copy that was cut short goes on only by a copy that passes the whole one's end.
//!   Anything else is all but sure to cost more than finishing the copy.
//! - A long copy is taken without a search through it ([`Effort::long_copy`]). That keeps the time
//!   linear on text that repeats itself, and can miss a better copy that starts inside.
//! - Where a format's longest copy fits twice in a row, the first is not tried any shorter. Cutting
//!   the second short reaches the same vertices.

mod edges;

use std::ops::Range;

use bolz_index::with_best_instructions;

use super::span::Stars;
use super::{Effort, History, Prices, Repeats, Span, WORD};
use crate::Sequence;

/// The fewest vertices in a stretch. Ending one drops all arrivals but the best, so it should be rare.
const SHORTEST_STRETCH: usize = 1 << 10;
/// The most vertices in a stretch. More outgrow the cache, and fewer force more arbitrary cuts.
const LONGEST_STRETCH: usize = 1 << 14;
/// The number of vertices before a forced cut that the next stretch searches again. Paths have
/// merged by then.
const SEARCHED_AGAIN: usize = 1 << 9;
/// The number of vertices kept past the end of a stretch, and so the most that `long_copy` can be.
const LONGEST_SEARCHED_COPY: u32 = 1 << 11;
/// The number of vertices searched after a long copy is seen, in case a longer or cheaper one
/// starts there.
const LOOKAHEAD: usize = 8;
/// The cost at the start of a stretch. It is not 0, so that negative prices cannot wrap it.
const START_COST: u32 = 1 << 24;
const UNREACHED: u64 = u64::MAX;

/// An edge that was relaxed, shared by all the lengths at which it was tried.
#[derive(Clone, Copy, Debug, Default)]
struct Offer {
    node: u32,
    /// The copy's distance, or 0 for a literal.
    distance: u32,
    /// The vertex that its full length reaches.
    end: u32,
}

/// An arrival that was expanded, with its history.
#[derive(Clone, Copy)]
struct Node<C> {
    vertex: u32,
    via: Offer,
    history: History<C>,
}

/// The workspace of the beam search. Reuse it from parse to parse.
#[derive(Debug, Default)]
pub struct Beam {
    /// For each vertex, the best key: the cost in the high half, and the inverted index of its
    /// offer in the low. Of equal paths, the one with the shortest last phrase wins.
    best: Vec<u64>,
    /// For each vertex and slot, the best key among the arrivals by a whole phrase. A search with
    /// one arrival needs none.
    slots: Vec<u64>,
    offers: Vec<Offer>,
}

impl Beam {
    /// An empty workspace.
    pub fn new() -> Self {
        Self::default()
    }

    /// A cheap parse of the positions `range` of `span`. Copies may start from before the range, and
    /// end within it.
    ///
    /// # Panics
    /// If `range` is not within the span, or a table of length prices is too short.
    pub fn parse<P: Prices>(
        &mut self,
        span: &Span,
        range: Range<usize>,
        prices: &P,
        effort: Effort,
    ) -> Vec<Sequence> {
        match effort.arrivals {
            0..=1 => self.run::<P, 1>(span, range, prices, effort),
            2..=3 => self.run::<P, 2>(span, range, prices, effort),
            4..=7 => self.run::<P, 4>(span, range, prices, effort),
            8..=15 => self.run::<P, 8>(span, range, prices, effort),
            _ => self.run::<P, 16>(span, range, prices, effort),
        }
    }

    fn run<P: Prices, const SLOTS: usize>(
        &mut self,
        span: &Span,
        range: Range<usize>,
        prices: &P,
        mut effort: Effort,
    ) -> Vec<Sequence> {
        effort.long_copy = effort.long_copy.clamp(2, LONGEST_SEARCHED_COPY);
        effort.surcharge = effort.surcharge.min(START_COST);
        effort.every_length = effort.every_length.min(effort.long_copy - 1);
        let vertices =
            range.len().min(LONGEST_STRETCH + 2 * LOOKAHEAD + LONGEST_SEARCHED_COPY as usize) + 2;
        self.best.clear();
        self.best.resize(vertices, UNREACHED);
        self.slots.clear();
        self.slots.resize(if SLOTS > 1 { vertices * SLOTS } else { 0 }, UNREACHED);
        let mut search = Search::<P, SLOTS> {
            text: span.text,
            stars: span.stars(),
            prices,
            effort,
            range,
            best: &mut self.best,
            slots: self.slots.as_chunks_mut().0,
            offers: std::mem::take(&mut self.offers),
            nodes: Vec::new(),
            farthest: 0,
            long: None,
        };
        let mut history =
            History { run: 0, repeats: Repeats::START, context: P::Context::default() };
        let mut sequences = Vec::new();
        while !search.range.is_empty() {
            let last = with_best_instructions(
                #[inline(always)]
                || search.stretch(history),
            );
            search.trace(last, &mut sequences);
            search.range.start += last.vertex as usize;
            history = last.history;
        }
        self.offers = search.offers;
        sequences
    }
}

/// The best long copy so far: the one that ends last, and of those the cheapest.
#[derive(Clone, Copy)]
struct LongCopy {
    first_seen: usize,
    end: usize,
    key: u64,
}

struct Search<'a, P: Prices, const SLOTS: usize> {
    text: &'a [u8],
    stars: Stars<'a>,
    prices: &'a P,
    effort: Effort,
    /// The positions still to parse. Vertices count from its start.
    range: Range<usize>,
    best: &'a mut [u64],
    slots: &'a mut [[u64; SLOTS]],
    offers: Vec<Offer>,
    nodes: Vec<Node<P::Context>>,
    farthest: usize,
    long: Option<LongCopy>,
}

/// The flags as bits, the first one lowest.
#[inline(always)]
fn mask<const N: usize>(flags: [bool; N]) -> u32 {
    flags.iter().rev().fold(0, |mask, &flag| mask << 1 | u32::from(flag))
}

#[inline(always)]
fn key(cost: u32, offer: usize) -> u64 {
    u64::from(cost) << 32 | u64::from(!(offer as u32))
}

#[inline(always)]
fn cost(key: u64) -> u32 {
    (key >> 32) as u32
}

impl<P: Prices, const SLOTS: usize> Search<'_, P, SLOTS> {
    /// Searches one stretch, and returns the arrival that ends it.
    #[inline(always)]
    fn stretch(&mut self, history: History<P::Context>) -> Node<P::Context> {
        self.best[..=self.farthest].fill(UNREACHED);
        if SLOTS > 1 {
            self.slots[..=self.farthest].fill([UNREACHED; SLOTS]);
        }
        self.offers.clear();
        self.nodes.clear();
        (self.farthest, self.long) = (0, None);
        self.expand(Node { vertex: 0, via: Offer::default(), history }, START_COST, true);
        for vertex in 1.. {
            let best = self.best[vertex];
            if let Some(long) = self.long {
                if vertex > long.first_seen + LOOKAHEAD || vertex >= long.end {
                    return self.arrive(long.key, long.end);
                }
            } else if vertex == self.range.len()
                || (vertex >= SHORTEST_STRETCH && vertex == self.farthest)
            {
                return self.arrive(best, vertex);
            } else if vertex >= LONGEST_STRETCH && best != UNREACHED {
                // The end of this path is bent towards an arbitrary vertex, so it is searched again.
                let mut node = self.arrive(best, vertex);
                while node.vertex as usize > LONGEST_STRETCH - SEARCHED_AGAIN {
                    node = self.nodes[node.via.node as usize];
                }
                return node;
            }
            let bound = cost(self.best[vertex + 1]).saturating_add(self.effort.slack);
            if cost(best) >= bound {
                continue;
            }
            let covered = self.covered(best, vertex);
            let star = self.stars.at(self.range.start + vertex);
            if covered == 0 || star.last().is_some_and(|longest| longest.length > covered) {
                self.expand(self.arrive(best, vertex), cost(best), true);
            }
            if SLOTS == 1 {
                continue;
            }
            let bound = bound.min(cost(best).saturating_add(self.effort.margin));
            // One test for both ends: keys up to the best one wrap around to the largest numbers.
            let gap = (u64::from(bound) << 32).saturating_sub(best + 1);
            let mut close = mask(self.slots[vertex].map(|key| key.wrapping_sub(best + 1) < gap));
            while close != 0 {
                let key = self.slots[vertex][close.trailing_zeros() as usize % SLOTS];
                self.expand(self.arrive(key, vertex), cost(key), false);
                close &= close - 1;
            }
        }
        unreachable!("some path reaches the end of the range")
    }

    /// The number of bytes by which the last phrase of the arrival `key` was cut short.
    #[inline(always)]
    fn covered(&self, key: u64, vertex: usize) -> u32 {
        self.offers[!(key as u32) as usize].end - vertex as u32
    }

    #[inline(always)]
    fn arrive(&self, key: u64, vertex: usize) -> Node<P::Context> {
        let via = self.offers[!(key as u32) as usize];
        let Node { vertex: start, history, .. } = &self.nodes[via.node as usize];
        let history = if via.distance == 0 {
            let context = self.prices.after_literal(self.range.start + vertex - 1, history);
            History { run: history.run + 1, context, ..*history }
        } else if P::HAS_WORDS && via.distance >= WORD {
            History { run: 0, ..*history }
        } else {
            let context = self.prices.after_copy(vertex as u32 - start, via.distance, history);
            let repeats =
                if P::HAS_REPEATS { history.repeats.after(via.distance) } else { history.repeats };
            History { run: 0, repeats, context }
        };
        Node { vertex: vertex as u32, via, history }
    }

    /// The greatest length that the format allows `copy`, which ends where the stretch starts.
    fn longest_from(&self, copy: &Sequence) -> u32 {
        self.prices
            .longest_at(self.range.start - copy.length as usize, copy.distance)
            .min(P::LONGEST)
    }

    /// Appends the copies of the path that ends with `last`.
    fn trace(&self, last: Node<P::Context>, sequences: &mut Vec<Sequence>) {
        let before = sequences.len();
        let mut node = &last;
        while node.vertex > 0 {
            let start = &self.nodes[node.via.node as usize];
            if node.via.distance != 0 {
                let run = start.history.run;
                let length = node.vertex - start.vertex;
                sequences.push(Sequence { run, length, distance: node.via.distance });
            }
            node = start;
        }
        sequences[before..].reverse();
        // A copy that the end of a stretch cut in two is joined again.
        if let Some([earlier, later]) = sequences.get_mut(before.wrapping_sub(1)..before + 1)
            && (later.run, later.distance) == (0, earlier.distance)
            && !(P::HAS_WORDS && earlier.distance >= WORD)
            && earlier.length + later.length <= self.longest_from(earlier)
        {
            earlier.length += later.length;
            sequences.remove(before);
        }
    }
}
