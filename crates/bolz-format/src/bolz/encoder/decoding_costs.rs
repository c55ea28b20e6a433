//! What one more phrase adds to the time of decoding a section, as prices for the parser.

use super::field::FieldModel;
use super::model::Model;
use crate::bolz::fitted::known::Part;
use crate::bolz::timing::{FAR, NEAR, ONE_MOVE, Operation, Role, Tally};
use crate::settings::TimePrice;

/// A cap on the price of time, since the parser's prices must stay small. At this rate it already
/// takes only very long copies.
const HIGHEST_RATE: TimePrice = TimePrice(1 << 30);

pub(super) struct DecodingCosts {
    any_copy: u32,
    /// The cost of a copy, by the octave of its distance.
    copies: [u32; 32],
    long_copy: u32,
    /// The cost of a literal, by its place in the run. The last entry stands for all later places.
    literals: [u32; ONE_MOVE as usize],
}

/// The picoseconds that so many more `tokens`, `sequences` and `runs` add to decoding `field`.
fn more(
    field: &FieldModel,
    part: Option<Part>,
    tokens: usize,
    sequences: usize,
    runs: usize,
) -> u64 {
    let is_relative = field.is_relative;
    let role =
        part.map_or(Role::Sequences, |part| Role::Literals { part, is_relative, sequences, runs });
    let mut tally = Tally::default();
    tally.add_contexts(field.codes.context_fn, tokens, role);
    tally.add(if field.codes.is_raw() { Operation::RawToken } else { Operation::Token }, tokens);
    tally.picoseconds()
}

impl DecodingCosts {
    pub(super) fn new(model: &Model, time: TimePrice) -> Self {
        let tokens = model.sequences.iter().map(|field| more(field, None, 1, 0, 0));
        let runs = model.literal_fields().map(|(part, field)| more(field, Some(part), 0, 1, 0));
        let literal = |place: usize| {
            let own = model.literal_fields().filter_map(|(part, field)| {
                let held = part.of(0..place + 1);
                held.contains(&place)
                    .then(|| more(field, Some(part), 1, 0, (held.start == place).into()))
            });
            own.sum()
        };
        Self::with(tokens.chain(runs).sum(), literal, time)
    }

    pub(super) fn without_contexts(time: TimePrice) -> Self {
        Self::with(3 * Operation::Token.picoseconds(), |_| Operation::Token.picoseconds(), time)
    }

    /// The costs, given the picoseconds that the fields take for a `sequence`, and for a `literal`
    /// by its place in the run.
    fn with(sequence: u64, literal: impl Fn(usize) -> u64, time: TimePrice) -> Self {
        let price = |picoseconds: u64| time.min(HIGHEST_RATE).of(picoseconds) as u32;
        let only_if =
            |operation: Operation, is_done: bool| if is_done { operation.picoseconds() } else { 0 };
        let any_copy = Operation::Sequence.picoseconds() + sequence;
        let copy = |log: usize| {
            any_copy
                + only_if(Operation::NearCopy, 1 << log < NEAR)
                + only_if(Operation::FarCopy, 1 << log >= FAR)
        };
        let literal = |place: usize| {
            literal(place) + only_if(Operation::LongRun, place as u32 == ONE_MOVE / 2)
        };
        Self {
            any_copy: price(any_copy),
            copies: std::array::from_fn(|log| price(copy(log))),
            long_copy: price(Operation::LongCopy.picoseconds()),
            literals: std::array::from_fn(|place| price(literal(place))),
        }
    }

    #[inline(always)]
    pub(super) fn any_copy(&self) -> u32 {
        self.any_copy
    }

    #[inline(always)]
    pub(super) fn copy(&self, distance: u32) -> u32 {
        self.copies[(distance | 1).ilog2() as usize]
    }

    /// What `length` adds to the cost of a copy.
    pub(super) fn length(&self, length: u32) -> u32 {
        if length > ONE_MOVE { self.long_copy } else { 0 }
    }

    /// The cost of a literal that follows `run` others.
    #[inline(always)]
    pub(super) fn literal(&self, run: u32) -> u32 {
        self.literals[run.min(ONE_MOVE - 1) as usize]
    }
}
