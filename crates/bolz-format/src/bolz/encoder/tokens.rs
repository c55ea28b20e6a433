//! A parse as the tokens of the five fields.

use std::cell::OnceCell;
use std::hint::select_unpredictable;
use std::ops::Range;

use bolz_codes::bits::BitSink;
use bolz_sssp::Sequence;

use super::alphabet::{Alphabet, deltas};
use super::field_tokens::FieldTokens;
use super::literals::LiteralTokens;
use super::model::SectionTokens;
use crate::bolz::fitted::context::MOST_LAG;
use crate::bolz::fitted::known::Part;
use crate::bolz::section::binning::{Bins, DISTANCE, FIRST_DELTA, LENGTH, RUN};
use crate::cpu::Cpu;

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
        let mut tokens = [(); 3].map(|()| vec![0; MOST_LAG + sequences.len()]);
        let [distances, lengths, runs] = tokens.each_mut().map(|tokens| &mut tokens[MOST_LAG..]);
        Cpu::detect().run(
            #[inline(always)]
            || {
                let token = |field: usize, sequence| {
                    alphabet.binnings[field].token(numbers(sequence)[field]) as u8
                };
                for (at, (sequence, &delta)) in sequences.iter().zip(&deltas).enumerate() {
                    distances[at] = alphabet.distance_token(sequence.distance, delta);
                    (lengths[at], runs[at]) = (token(LENGTH, sequence), token(RUN, sequence));
                }
            },
        );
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
        let (Self { sequences, deltas, .. }, bins) = (self, &self.bins[field]);
        let tokens = &self.tokens[field][MOST_LAG..];
        let raw = |token: u8, number: u32| {
            let bin = bins[usize::from(token)];
            ((number >> bin.low & ((1 << bin.raw_bits) - 1)).into(), bin.raw_bits.into())
        };
        Cpu::detect().run(
            #[inline(always)]
            || match field {
                DISTANCE => sink.put_each(tokens.len(), |at| {
                    let is_delta = usize::from(tokens[at]) >= FIRST_DELTA;
                    raw(
                        tokens[at],
                        select_unpredictable(is_delta, deltas[at] >> 2, sequences[at].distance),
                    )
                }),
                LENGTH => {
                    sink.put_each(tokens.len(), |at| raw(tokens[at], sequences[at].length - 1))
                }
                _ => sink.put_each(tokens.len(), |at| raw(tokens[at], sequences[at].run)),
            },
        );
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
