//! Writing a section: its codes, and its tokens.

use std::borrow::Cow;

use bolz_codes::bits::BitSink;

use super::field::{FieldModel, best_lanes};
use super::field_tokens::FieldTokens;
use super::model::{Model, SectionTokens};
use super::schedule::LONGEST_RECORD;
use super::tokens::Tokens;
use crate::bolz::fitted::dictionary_tables::FEWEST_FOR_LANES;
use crate::bolz::fitted::field::{Lanes, length_order};
use crate::bolz::fitted::lanes::{self, EncodeTables};
use crate::bolz::section::count_order;
use crate::bolz::timing::{Operation, Tally};
use crate::settings::TimePrice;

/// A section's sequence fields or its literal fields, encoded.
#[derive(Default)]
pub(super) struct EncodedFields {
    pub(super) bits: BitSink,
    /// The operations that decoding these fields takes.
    pub(super) tally: Tally,
}

/// Encodes the fields of a section under a model.
#[derive(Clone, Copy)]
pub(super) struct SectionWriter {
    /// Whether the block's dictionary has tables. If so, the sequences and the literals each have a
    /// flag that says whether they use those.
    pub(super) has_tables: bool,
    pub(super) steering: TimePrice,
}

// Each method returns `None` if the codes lack a token, which only a dictionary's tables can.
impl SectionWriter {
    pub(super) fn sequences(self, model: &Model, tokens: &Tokens) -> Option<EncodedFields> {
        let mut out = EncodedFields::default();
        let is_prebuilt = model.sequences[0].prebuilt.is_some();
        out.bits.put_golomb(tokens.sequences.len() as u32, count_order(tokens.range.len()));
        // The decoder sets nothing up for a record.
        let is_record = is_prebuilt && tokens.range.len() <= LONGEST_RECORD;
        out.tally.add(Operation::Section, (!is_record).into());
        if tokens.sequences.is_empty() {
            return Some(out);
        }
        for own in tokens.sequences {
            out.tally.add_sequence(own.run, own.length, own.distance);
        }
        out.bits.put(is_prebuilt.into(), self.has_tables.into());
        for (field, own) in model.sequences.iter().enumerate() {
            if !is_prebuilt {
                model.alphabet.binnings[field].write(&mut out.bits);
            }
            self.field(own, tokens.field(field), &mut out)?;
            tokens.write_raw_bits(field, &mut out.bits);
        }
        Some(out)
    }

    pub(super) fn literals(self, model: &Model, tokens: &Tokens) -> Option<EncodedFields> {
        let mut out = EncodedFields::default();
        let is_prebuilt = model.literals.prebuilt.is_some();
        out.bits.put(is_prebuilt.into(), self.has_tables.into());
        let own_flag = |bits: &mut BitSink, flag: bool| {
            bits.put((flag && !is_prebuilt).into(), (!is_prebuilt).into())
        };
        own_flag(&mut out.bits, model.leading.is_some());
        for (part, own) in
            model.literal_fields().filter(|(part, _)| tokens.literals(*part).len() > 0)
        {
            own_flag(&mut out.bits, own.is_relative);
            self.field(own, tokens.literals(part), &mut out)?;
        }
        Some(out)
    }

    fn field(
        self,
        model: &FieldModel,
        field: FieldTokens,
        EncodedFields { bits, tally }: &mut EncodedFields,
    ) -> Option<()> {
        let codes = &model.codes;
        let tokens = field.tokens(model.is_relative);
        let (encoder, lanes) = match &model.prebuilt {
            Some(encoder) if tokens.len() < FEWEST_FOR_LANES => {
                (Cow::Borrowed(encoder), Lanes::One)
            }
            Some(encoder) => {
                let lanes = best_lanes(tokens.len(), self.steering);
                bits.put_golomb(lanes as u32, 0);
                (Cow::Borrowed(encoder), lanes)
            }
            None => {
                codes.write(bits);
                tally.add_tables(codes);
                (Cow::Owned(EncodeTables::new(codes)), codes.lanes)
            }
        };
        tally.add_tokens(codes, lanes, tokens.len(), field.role(model.is_relative));
        if codes.is_raw() {
            bits.put_bytes(tokens);
            return Some(());
        }
        let mut contexts = Vec::new();
        field.add_contexts(&model.context_model(), lanes, &mut contexts);
        let mut tables: Vec<u8> =
            contexts.iter().map(|&context| codes.map[usize::from(context)]).collect();
        let sorted = codes
            .context_fn
            .is_sorted()
            .then(|| sort(&mut tables, codes.tables.len(), tokens, bits));
        lanes::encode(codes, &encoder, lanes, &tables, sorted.as_deref().unwrap_or(tokens), bits)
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
