//! A parse as the tokens of the five fields.

use std::cell::OnceCell;
use std::ops::Range;

use bolz_codes::bits::BitSink;
use bolz_sssp::Sequence;

use super::alphabet::{Alphabet, deltas};
use super::field_tokens::FieldTokens;
use super::literals::LiteralTokens;
use super::model::SectionTokens;
use crate::bolz::fitted::context::MOST_LAG;
use crate::bolz::fitted::known::Part;
use crate::bolz::section::binning::{Bins, DISTANCE, FIRST_DELTA};

pub(super) struct Tokens<'a> {
    text: &'a [u8],
    pub(super) range: Range<usize>,
    pub(super) sequences: &'a [Sequence],
    deltas: Vec<u32>,
    alphabet: Alphabet,
    bins: [Bins; 3],
    /// For each sequence field, its tokens after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
    /// The literals of each [`Part`], gathered on first use, since few models need all three.
    literals: [OnceCell<LiteralTokens<'a>>; 3],
}

/// A sequence's number in each field.
#[inline(always)]
fn numbers(&Sequence { run, length, distance }: &Sequence) -> [u32; 3] {
    [distance, length - 1, run]
}

impl<'a> Tokens<'a> {
    /// The tokens of a parse of `range`, in `alphabet` or else in the best one.
    pub(super) fn new(
        text: &'a [u8],
        range: Range<usize>,
        sequences: &'a [Sequence],
        alphabet: Option<Alphabet>,
    ) -> Self {
        let deltas = deltas(sequences);
        let alphabet =
            alphabet.unwrap_or_else(|| Alphabet::fit(sequences, &deltas, range.len(), range.end));
        let tokens = std::array::from_fn(|field| {
            let tokens = sequences.iter().zip(&deltas).map(|(sequence, &delta)| match field {
                DISTANCE => alphabet.distance_token(sequence.distance, delta),
                _ => alphabet.binnings[field].token(numbers(sequence)[field]) as u8,
            });
            [0; MOST_LAG].into_iter().chain(tokens).collect()
        });
        let bins = alphabet.bins();
        Self {
            text,
            range,
            sequences,
            deltas,
            alphabet,
            bins,
            tokens,
            literals: Default::default(),
        }
    }

    pub(super) fn write_raw_bits(&self, field: usize, sink: &mut BitSink) {
        let tokens = self.deltas.iter().zip(&self.tokens[field][MOST_LAG..]);
        for (sequence, (delta, &token)) in self.sequences.iter().zip(tokens) {
            let bin = self.bins[field][usize::from(token)];
            let is_delta = field == DISTANCE && usize::from(token) >= FIRST_DELTA;
            let number = if is_delta { delta >> 2 } else { numbers(sequence)[field] };
            sink.put((number >> bin.low & ((1 << bin.raw_bits) - 1)).into(), bin.raw_bits.into());
        }
    }
}

impl SectionTokens for Tokens<'_> {
    fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    fn field(&self, field: usize) -> FieldTokens<'_> {
        FieldTokens::Sequences { field, tokens: &self.tokens, bins: &self.bins }
    }

    fn literals(&self, part: Part) -> FieldTokens<'_> {
        let gather = || LiteralTokens::new(self.text, self.range.clone(), self.sequences, part);
        FieldTokens::Literals(self.literals[part as usize].get_or_init(gather))
    }
}
