//! A parse as the tokens of the five fields.

use std::cell::OnceCell;
use std::ops::Range;

use bolz_codes::bits::BitSink;
use bolz_sssp::Sequence;

use super::alphabet::{Alphabet, steps};
use super::column::Column;
use super::literals::LiteralColumn;
use super::model::Columns;
use crate::bolz::fitted::context::MOST_LAG;
use crate::bolz::fitted::known::Part;
use crate::bolz::section::binning::{Bins, DISTANCE, FIRST_STEP};

pub(super) struct Tokens<'a> {
    text: &'a [u8],
    pub(super) range: Range<usize>,
    pub(super) sequences: &'a [Sequence],
    steps: Vec<u32>,
    alphabet: Alphabet,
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
    /// The tokens of a parse of `range`, in `alphabet` or else in the best one.
    pub(super) fn new(
        text: &'a [u8],
        range: Range<usize>,
        sequences: &'a [Sequence],
        alphabet: Option<Alphabet>,
    ) -> Self {
        let steps = steps(sequences);
        let alphabet =
            alphabet.unwrap_or_else(|| Alphabet::fit(sequences, &steps, range.len(), range.end));
        let tokens = std::array::from_fn(|field| {
            let tokens = sequences.iter().zip(&steps).map(|(sequence, &step)| match field {
                DISTANCE => alphabet.distance_token(sequence.distance, step),
                _ => alphabet.binnings[field].token(numbers(sequence)[field]) as u8,
            });
            [0; MOST_LAG].into_iter().chain(tokens).collect()
        });
        Self {
            text,
            range,
            sequences,
            steps,
            alphabet,
            bins: alphabet.bins(),
            tokens,
            literals: Default::default(),
        }
    }

    pub(super) fn write_raw_bits(&self, field: usize, sink: &mut BitSink) {
        let tokens = self.steps.iter().zip(&self.tokens[field][MOST_LAG..]);
        for (sequence, (step, &token)) in self.sequences.iter().zip(tokens) {
            let bin = self.bins[field][usize::from(token)];
            let is_step = field == DISTANCE && usize::from(token) >= FIRST_STEP;
            let number = if is_step { step >> 2 } else { numbers(sequence)[field] };
            sink.put((number >> bin.low & ((1 << bin.raw_bits) - 1)).into(), bin.raw_bits.into());
        }
    }
}

impl Columns for Tokens<'_> {
    fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    fn field(&self, field: usize) -> Column<'_> {
        Column::Sequences { field, tokens: &self.tokens, bins: &self.bins }
    }

    fn literals(&self, part: Part) -> Column<'_> {
        let gather = || LiteralColumn::new(self.text, self.range.clone(), self.sequences, part);
        Column::Literals(self.literals[part as usize].get_or_init(gather))
    }
}
