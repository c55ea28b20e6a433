//! zstd's prices for the parser. Its three repeated offsets are the parser's context.

use bolz_codes::price::{self, BIT};
use bolz_sssp::beam::{History, Prices};

use super::symbols::{CODES, Coded, LENGTH, OFFSET, Offsets, RUN, SHORTEST};
use crate::search::Alignments;

/// The number of literal lengths and match lengths that are priced singly. Longer ones are rare,
/// and cost much the same.
const RUNS: usize = 1 << 9;
const LENGTHS: usize = 1 << 10;
/// The highest price of a code. It exceeds the accuracy log, since a missing code must be added to
/// the table.
const DEAREST_CODE: u32 = 11 * BIT;
pub(super) const DEAREST_LITERAL: u32 = 12 * BIT;

/// The price of each literal and of each code, without extra bits.
#[derive(Clone)]
pub(super) struct SymbolPrices {
    pub(super) literals: [u32; 256],
    pub(super) codes: [[u32; CODES]; 3],
}

/// Each symbol's −log2 probability, with half a count for one that does not occur.
pub(super) fn information<const N: usize>(counts: &[u32; N]) -> [u32; N] {
    let total = counts.iter().map(|&count| u64::from(count)).sum::<u64>() + N as u64 / 16;
    let (least, most) = if N == 256 { (BIT, DEAREST_LITERAL) } else { (0, DEAREST_CODE) };
    counts.map(|count| price::of((2 * u64::from(count)).max(1), 2 * total).clamp(least, most))
}

pub(super) struct ZstdPrices<'a> {
    text: &'a [u8],
    alignments: &'a Alignments,
    literals: [u32; 256],
    /// The price of each offset code, with its extra bits and the price of a next literal length of 0.
    offsets: [u32; CODES],
    lengths: [u32; LENGTHS],
    /// What one more literal adds to the price of a run of each length. It may be less than 0, and wraps.
    run_deltas: [u32; RUNS],
}

impl<'a> ZstdPrices<'a> {
    pub(super) fn new(
        text: &'a [u8],
        alignments: &'a Alignments,
        SymbolPrices { literals, codes }: &SymbolPrices,
    ) -> Self {
        let price = |field: usize, coded: Coded| {
            codes[field][usize::from(coded.code)] + u32::from(coded.bits) * BIT
        };
        let run = |run: usize| price(RUN, Coded::run(run.min(RUNS - 1) as u32));
        Self {
            text,
            alignments,
            literals: *literals,
            offsets: std::array::from_fn(|code| codes[OFFSET][code] + code as u32 * BIT + run(0)),
            lengths: std::array::from_fn(|length| {
                price(LENGTH, Coded::length(SHORTEST.max(length as u32)))
            }),
            run_deltas: std::array::from_fn(|len| run(len + 1).wrapping_sub(run(len))),
        }
    }
}

impl Prices for ZstdPrices<'_> {
    type Context = Offsets;
    const HAS_REPEATS: bool = true;
    const SHORTEST: u32 = SHORTEST;

    #[inline(always)]
    fn literal(&self, position: usize, history: &History<Offsets>) -> u32 {
        self.literals[usize::from(self.text[position])]
            .wrapping_add(self.run_deltas[(history.run as usize).min(RUNS - 1)])
    }

    #[inline(always)]
    fn copy(&self, distance: u32, history: &History<Offsets>) -> (u32, &[u32]) {
        (self.offsets[history.context.value(distance, history.run).ilog2() as usize], &self.lengths)
    }

    #[inline(always)]
    fn floor(&self, distance: u32) -> u32 {
        self.offsets[(distance + 3).ilog2() as usize]
    }

    #[inline(always)]
    fn hints(&self, position: usize, history: &History<Offsets>) -> [u32; 2] {
        let first_less_one = if history.run == 0 { history.context.candidates(0)[2] } else { 0 };
        [first_less_one, self.alignments.around(position)[0]]
    }

    #[inline(always)]
    fn after_copy(&self, _: u32, distance: u32, history: &History<Offsets>) -> Offsets {
        history.context.after(distance, history.run)
    }
}
