//! A [`Guess`] as the parser's prices. With no contexts to follow, a parse takes half the time.

use std::hint::select_unpredictable;

use bolz_codes::price::{self, BIT};
use bolz_sssp::beam::{History, Prices};

use super::alphabet::LENGTHS;
use super::decoding_costs::DecodingCosts;
use super::guess::{ALPHABET, Guess};
use super::prices::{DEAREST_TOKEN, advances};
use crate::bolz::section::binning::{DISTANCE, LENGTH, REPEATS, RUN};
use crate::context_map::Counts;
use crate::settings::TimePrice;

/// A longer run is priced as one of this length.
const LONGEST_RUN: u32 = 255;

pub(super) struct FlatPrices<'a> {
    text: &'a [u8],
    literals: [u32; 256],
    /// The price of each repeat offset, and then of each octave of new distances.
    distances: [u32; 256],
    lengths: [u32; LENGTHS],
    /// By the length of a run so far: what one more literal adds to its price. `ending` has what a
    /// copy adds by ending it.
    going_on: [u32; LONGEST_RUN as usize + 1],
    ending: [u32; LONGEST_RUN as usize + 1],
    costs: DecodingCosts,
}

fn prices(counts: &Counts) -> [u32; 256] {
    let total = counts.iter().map(|&count| u64::from(count)).sum();
    counts.map(|count| {
        if count > 0 { price::of(count.into(), total).min(DEAREST_TOKEN) } else { DEAREST_TOKEN }
    })
}

impl<'a> FlatPrices<'a> {
    pub(super) fn new(text: &'a [u8], guess: &Guess, time: TimePrice) -> Self {
        let costs = DecodingCosts::without_contexts(time);
        let bins = ALPHABET.bins();
        let [distances, lengths, runs] = [DISTANCE, LENGTH, RUN].map(|field| {
            let tokens = prices(&guess.sequences[field]);
            std::array::from_fn(|token| {
                tokens[token] + u32::from(bins[field][token].raw_bits) * BIT
            })
        });
        let token = |field: usize, number: usize| ALPHABET.binnings[field].token(number as u32);
        let advances = advances(&guess.sequences[RUN]);
        let advance = |run: usize| advances[token(RUN, run)];
        Self {
            text,
            literals: prices(&guess.literals),
            distances,
            lengths: std::array::from_fn(|length| {
                lengths[token(LENGTH, length.max(1) - 1)] + costs.length(length as u32)
            }),
            going_on: std::array::from_fn(|run| match run as u32 {
                LONGEST_RUN => costs.literal(LONGEST_RUN),
                _ => costs.literal(run as u32) + advance(run + 1) - advance(run),
            }),
            ending: std::array::from_fn(|run| runs[token(RUN, run)].wrapping_sub(advance(run))),
            costs,
        }
    }
}

/// The token of a distance that is not a repeat offset.
#[inline(always)]
fn octave(distance: u32) -> usize {
    REPEATS + 1 + (distance | 1).ilog2() as usize
}

impl Prices for FlatPrices<'_> {
    type Context = ();
    const HAS_REPEATS: bool = true;

    #[inline(always)]
    fn literal(&self, position: usize, history: &History<()>) -> u32 {
        self.literals[usize::from(self.text[position])]
            + self.going_on[history.run.min(LONGEST_RUN) as usize]
    }

    #[inline(always)]
    fn copy(&self, distance: u32, history: &History<()>) -> (u32, &[u32]) {
        let rank = history.repeats.rank(distance);
        let token = select_unpredictable(rank < REPEATS, rank, octave(distance));
        let price = self.distances[token] + self.costs.copy(distance);
        (price.wrapping_add(self.ending[history.run.min(LONGEST_RUN) as usize]), &self.lengths)
    }

    #[inline(always)]
    fn floor(&self, distance: u32) -> u32 {
        self.distances[octave(distance)] + self.costs.any_copy()
    }

    #[inline(always)]
    fn after_copy(&self, _: u32, _: u32, _: &History<()>) {}
}
