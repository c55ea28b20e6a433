//! A parse as the tokens of the five fields.

use std::cell::OnceCell;
use std::ops::Range;

use bolz_codes::bits::BitSink;
use bolz_sssp::Sequence;
use bolz_sssp::beam::Repeats;

use super::binnings::best_binning;
use crate::bolz::fitted::binning::{Binning, Bins};
use crate::bolz::fitted::context::{MOST_LAG, Selector};
use crate::bolz::fitted::literals::{Picker, Surroundings};
use crate::bolz::fitted::{DISTANCE, FIRST_REPEATS, LENGTH, REPEATS, RUN};

/// Which literals of each run a field holds.
#[derive(Clone, Copy)]
pub(super) enum Part {
    All,
    Leading,
    Trailing,
}

/// The literals of a field, with all that their contexts could be made of.
#[derive(Default)]
pub(super) struct LiteralTokens {
    bytes: Vec<u8>,
    surroundings: Vec<Surroundings>,
}

impl LiteralTokens {
    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Each literal's context and token.
    pub(super) fn pairs(&self, picker: Picker) -> impl Iterator<Item = (u8, u8)> {
        let literals = self.bytes.iter().zip(&self.surroundings);
        literals.map(move |(byte, &around)| {
            (picker.context(around), byte.wrapping_sub(picker.base(around)))
        })
    }
}

pub(super) struct Tokens<'a> {
    text: &'a [u8],
    range: Range<usize>,
    sequences: &'a [Sequence],
    pub(super) binnings: [Binning; 3],
    bins: [Bins; 3],
    /// For each sequence field, its tokens after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
    /// By [`Part`]. Few models need all three.
    literals: [OnceCell<LiteralTokens>; 3],
}

/// A sequence's number in each field.
#[inline(always)]
fn numbers(&Sequence { run, length, distance }: &Sequence) -> [u32; 3] {
    [distance, length - 1, run]
}

impl<'a> Tokens<'a> {
    /// The tokens of a parse of `range`, under `binnings` or else under the best ones.
    pub(super) fn new(
        text: &'a [u8],
        range: Range<usize>,
        sequences: &'a [Sequence],
        binnings: Option<[Binning; 3]>,
    ) -> Self {
        let (mut repeats, mut by_rank) = (Repeats::START, [0; REPEATS + 1]);
        let rank = |sequence: &Sequence| {
            let rank = repeats.rank(sequence.distance);
            repeats = repeats.after(sequence.distance);
            by_rank[rank] += 1;
            rank as u8
        };
        let ranks: Vec<u8> = sequences.iter().map(rank).collect();
        let ranked = || sequences.iter().zip(ranks.iter().map(|&rank| usize::from(rank)));

        let binnings = binnings.unwrap_or_else(|| {
            let new = ranked().filter(|&(_, rank)| rank == REPEATS).map(|(new, _)| new.distance);
            let [repeated @ .., _] = by_rank;
            let counted = |field: usize| {
                let numbers = sequences.iter().map(|sequence| numbers(sequence)[field]);
                best_binning(field, numbers, [0; REPEATS], range.len() as u32)
            };
            [best_binning(DISTANCE, new, repeated, range.end as u32), counted(LENGTH), counted(RUN)]
        });
        let tokens = std::array::from_fn(|field| {
            let tokens = ranked().map(|(sequence, rank)| match field {
                DISTANCE => distance_token(binnings[field], sequence.distance, rank),
                _ => binnings[field].token(numbers(sequence)[field]) as u8,
            });
            [0; MOST_LAG].into_iter().chain(tokens).collect()
        });
        let bins = std::array::from_fn(|field| binnings[field].bins(field));
        Self { text, range, sequences, binnings, bins, tokens, literals: Default::default() }
    }

    pub(super) fn literals(&self, part: Part) -> &LiteralTokens {
        self.literals[part as usize].get_or_init(|| {
            let (mut tokens, text) = (LiteralTokens::default(), self.text);
            let mut add = |run: Range<usize>, distance: u32| {
                let second = run.end.min(run.start + 1);
                let own = match part {
                    Part::All => run,
                    Part::Leading => run.start..second,
                    Part::Trailing => second..run.end,
                };
                for position in own {
                    tokens.bytes.push(text[position]);
                    tokens.surroundings.push(Surroundings::at(text, position, distance));
                }
            };
            let (mut position, mut last_distance) = (self.range.start, FIRST_REPEATS[0]);
            for &Sequence { run, length, distance } in self.sequences {
                add(position..position + run as usize, last_distance);
                (position, last_distance) = (position + (run + length) as usize, distance);
            }
            add(position..self.range.end, last_distance);
            tokens
        })
    }

    pub(super) fn sequences(&self) -> usize {
        self.sequences.len()
    }

    /// The context and the token of each sequence in `field`.
    pub(super) fn pairs(&self, field: usize, selector: Selector) -> impl Iterator<Item = (u8, u8)> {
        let [first, second] = selector.terms(&self.bins);
        let known = self.tokens[first.field][MOST_LAG - first.lag..]
            .iter()
            .zip(&self.tokens[second.field][MOST_LAG - second.lag..]);
        let contexts =
            known.map(move |(&a, &b)| first.table[usize::from(a)] | second.table[usize::from(b)]);
        contexts.zip(self.tokens[field][MOST_LAG..].iter().copied())
    }

    pub(super) fn write_raw_bits(&self, sink: &mut BitSink) {
        for (at, sequence) in (MOST_LAG..).zip(self.sequences) {
            for (field, number) in numbers(sequence).into_iter().enumerate() {
                let bits =
                    u32::from(self.bins[field][usize::from(self.tokens[field][at])].raw_bits);
                let raw = number >> self.binnings[field].low & ((1 << bits) - 1);
                sink.put(raw.into(), bits);
            }
        }
    }
}

#[inline(always)]
pub(super) fn distance_token(binning: Binning, distance: u32, rank: usize) -> u8 {
    std::hint::select_unpredictable(rank < REPEATS, rank, REPEATS + binning.token(distance)) as u8
}
