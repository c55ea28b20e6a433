//! A parse as the tokens of the five fields.

use std::cell::OnceCell;
use std::ops::Range;

use bolz_codes::bits::BitSink;
use bolz_sssp::Sequence;
use bolz_sssp::beam::Repeats;

use super::binnings::best_binning;
use super::column::{Column, LiteralColumn};
use crate::bolz::fitted::known::Part;
use crate::bolz::fitted::selector::MOST_LAG;
use crate::bolz::section::binning::{Binning, Bins, DISTANCE, LENGTH, REPEATS, RUN};

pub(super) struct Tokens<'a> {
    text: &'a [u8],
    pub(super) range: Range<usize>,
    pub(super) sequences: &'a [Sequence],
    pub(super) binnings: [Binning; 3],
    bins: [Bins; 3],
    /// For each sequence field, its tokens after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
    /// By [`Part`]. Few models need all three.
    literals: [OnceCell<LiteralColumn<'a>>; 3],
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

    pub(super) fn literals(&self, part: Part) -> Column<'_> {
        let gather = || LiteralColumn::new(self.text, self.range.clone(), self.sequences, part);
        Column::Literals(self.literals[part as usize].get_or_init(gather))
    }

    pub(super) fn field(&self, field: usize) -> Column<'_> {
        Column::Sequences { field, tokens: &self.tokens, bins: &self.bins }
    }

    pub(super) fn write_raw_bits(&self, field: usize, sink: &mut BitSink) {
        for (sequence, &token) in self.sequences.iter().zip(&self.tokens[field][MOST_LAG..]) {
            let bin = self.bins[field][usize::from(token)];
            let raw = numbers(sequence)[field] >> bin.low & ((1 << bin.raw_bits) - 1);
            sink.put(raw.into(), bin.raw_bits.into());
        }
    }
}

#[inline(always)]
pub(super) fn distance_token(binning: Binning, distance: u32, rank: usize) -> u8 {
    std::hint::select_unpredictable(rank < REPEATS, rank, REPEATS + binning.token(distance)) as u8
}
