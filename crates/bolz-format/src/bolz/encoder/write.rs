//! Writing a section: its codes, and its tokens.

use bolz_codes::bits::BitSink;

use super::column::Column;
use super::field::FieldModel;
use super::model::Model;
use super::tokens::Tokens;
use crate::bolz::fitted::field::length_order;
use crate::bolz::fitted::lanes;
use crate::bolz::section::count_order;

impl Model {
    /// The bits of the section whose `tokens` this was fitted to.
    pub(super) fn write(&self, tokens: &Tokens) -> BitSink {
        let mut sink = BitSink::new();
        sink.put_golomb(tokens.sequences.len() as u32, count_order(tokens.range.len()));
        for (field, model) in
            self.sequences.iter().enumerate().filter(|_| !tokens.sequences.is_empty())
        {
            self.alphabet.binnings[field].write(&mut sink);
            model.write(tokens.field(field), &mut sink);
            tokens.write_raw_bits(field, &mut sink);
        }
        sink.put(self.leading.is_some().into(), 1);
        for (part, model) in
            self.literal_fields().filter(|(part, _)| tokens.literals(*part).len() > 0)
        {
            sink.put(model.is_relative.into(), 1);
            model.write(tokens.literals(part), &mut sink);
        }
        sink
    }
}

impl FieldModel {
    fn write(&self, column: Column, sink: &mut BitSink) {
        let (codes, tokens) = (&self.codes, column.tokens(self.is_relative));
        codes.write(sink);
        if codes.is_raw() {
            let word = |bytes: &[u8]| {
                bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
            };
            return tokens.chunks(7).for_each(|some| sink.put(word(some), 8 * some.len() as u32));
        }
        let mut contexts = Vec::new();
        column.contexts(&self.choice(), codes.lanes, &mut contexts);
        let mut tables: Vec<u8> =
            contexts.iter().map(|&context| codes.map[usize::from(context)]).collect();
        if codes.selector.is_sorted() {
            let sorted = self.sort(&mut tables, tokens, sink);
            lanes::encode(codes, &tables, &sorted, sink);
        } else {
            lanes::encode(codes, &tables, tokens, sink);
        }
    }

    /// Sorts `tokens` and their `tables` by table, and writes the length of each stream but the last.
    fn sort(&self, tables: &mut [u8], tokens: &[u8], sink: &mut BitSink) -> Vec<u8> {
        let lens: Vec<usize> =
            self.counts.iter().map(|counts| counts.iter().sum::<u32>() as usize).collect();
        let order = length_order(tokens.len(), lens.len());
        lens[..lens.len() - 1].iter().for_each(|&len| sink.put_golomb(len as u32, order));

        let mut ends: Vec<usize> = lens
            .iter()
            .scan(0, |start, len| Some(std::mem::replace(start, *start + len)))
            .collect();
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
}
