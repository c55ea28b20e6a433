//! Writing a section: its codes, and its tokens.

use std::borrow::Cow;

use bolz_codes::bits::BitSink;

use super::column::Column;
use super::field::{FieldModel, best_lanes};
use super::model::{Columns, Model};
use super::schedule::LONGEST_RECORD;
use super::tokens::Tokens;
use crate::bolz::fitted::dictionary_tables::FEWEST_TO_STATE_LANES;
use crate::bolz::fitted::field::{Lanes, length_order};
use crate::bolz::fitted::lanes::{self, Coders};
use crate::bolz::section::count_order;
use crate::bolz::timing::{Operation, Tally};
use crate::settings::TimePrice;

/// A section's sequences or its literals, written out.
#[derive(Default)]
pub(super) struct Half {
    pub(super) bits: BitSink,
    /// What it takes to read.
    pub(super) tally: Tally,
}

/// What writing needs to know beside the codes.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    /// Whether the block's dictionary has codes, so that each half says whose it takes.
    pub(super) has_preset: bool,
    pub(super) steering: TimePrice,
}

// Each gives `None` if the codes lack a token, which only a preset's can.
impl Pen {
    pub(super) fn sequences(self, model: &Model, tokens: &Tokens) -> Option<Half> {
        let mut half = Half::default();
        let is_preset = model.sequences[0].preset.is_some();
        half.bits.put_golomb(tokens.sequences.len() as u32, count_order(tokens.range.len()));
        // The decoder sets nothing up for a record.
        let is_record = is_preset && tokens.range.len() <= LONGEST_RECORD;
        half.tally.add(Operation::Section, (!is_record).into());
        if tokens.sequences.is_empty() {
            return Some(half);
        }
        tokens
            .sequences
            .iter()
            .for_each(|own| half.tally.add_sequence(own.run, own.length, own.distance));
        half.bits.put(is_preset.into(), self.has_preset.into());
        for (field, own) in model.sequences.iter().enumerate() {
            if !is_preset {
                model.alphabet.binnings[field].write(&mut half.bits);
            }
            self.field(own, tokens.field(field), &mut half)?;
            tokens.write_raw_bits(field, &mut half.bits);
        }
        Some(half)
    }

    pub(super) fn literals(self, model: &Model, tokens: &Tokens) -> Option<Half> {
        let mut half = Half::default();
        let is_preset = model.literals.preset.is_some();
        half.bits.put(is_preset.into(), self.has_preset.into());
        let own_flag = |bits: &mut BitSink, flag: bool| {
            bits.put((flag && !is_preset).into(), (!is_preset).into())
        };
        own_flag(&mut half.bits, model.leading.is_some());
        for (part, own) in
            model.literal_fields().filter(|(part, _)| tokens.literals(*part).len() > 0)
        {
            own_flag(&mut half.bits, own.is_relative);
            self.field(own, tokens.literals(part), &mut half)?;
        }
        Some(half)
    }

    fn field(
        self,
        model: &FieldModel,
        column: Column,
        Half { bits, tally }: &mut Half,
    ) -> Option<()> {
        let codes = &model.codes;
        let tokens = column.tokens(model.is_relative);
        let (coders, lanes) = match &model.preset {
            Some(coders) if tokens.len() < FEWEST_TO_STATE_LANES => {
                (Cow::Borrowed(coders), Lanes::One)
            }
            Some(coders) => {
                let lanes = best_lanes(tokens.len(), self.steering);
                bits.put_golomb(lanes as u32, 0);
                (Cow::Borrowed(coders), lanes)
            }
            None => {
                codes.write(bits);
                tally.add_tables(codes);
                (Cow::Owned(Coders::new(codes)), codes.lanes)
            }
        };
        tally.add_tokens(codes, lanes, tokens.len(), column.role(model.is_relative));
        if codes.is_raw() {
            bits.put_bytes(tokens);
            return Some(());
        }
        let mut contexts = Vec::new();
        column.add_contexts(&model.choice(), lanes, &mut contexts);
        let mut tables: Vec<u8> =
            contexts.iter().map(|&context| codes.map[usize::from(context)]).collect();
        let sorted =
            codes.selector.is_sorted().then(|| sort(&mut tables, codes.tables.len(), tokens, bits));
        lanes::encode(codes, &coders, lanes, &tables, sorted.as_deref().unwrap_or(tokens), bits)
    }
}

/// Sorts `tokens` and their `tables` into `streams`, and writes the length of each but the last.
fn sort(tables: &mut [u8], streams: usize, tokens: &[u8], sink: &mut BitSink) -> Vec<u8> {
    let mut lens = vec![0; streams];
    tables.iter().for_each(|&table| lens[usize::from(table)] += 1);
    let order = length_order(tokens.len(), streams);
    lens[..streams - 1].iter().for_each(|&len| sink.put_golomb(len as u32, order));

    let mut ends: Vec<usize> =
        lens.iter().scan(0, |start, len| Some(std::mem::replace(start, *start + len))).collect();
    let mut sorted = vec![0; tokens.len()];
    for (&table, &token) in tables.iter().zip(tokens) {
        sorted[ends[usize::from(table)]] = token;
        ends[usize::from(table)] += 1;
    }
    for (table, (end, len)) in (0..).zip(ends.into_iter().zip(lens)) {
        tables[end - len..end].fill(table);
    }
    sorted
}
