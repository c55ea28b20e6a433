//! Writing a section: its model, and its tokens sorted into streams.

use bolz_codes::ans;
use bolz_codes::bits::BitSink;

use super::cluster::Clusters;
use super::model::{FieldModel, Model};
use super::tokens::{LiteralTokens, Part, Tokens};
use crate::bolz::fitted::context::Selector;
use crate::bolz::fitted::count_order;
use crate::bolz::fitted::field::length_order;

impl FieldModel {
    fn write(&self, pairs: impl Iterator<Item = (u8, u8)>, sink: &mut BitSink) {
        let Clusters { map, streams, .. } = &self.clusters;
        let lengths: Vec<usize> =
            streams.iter().map(|counts| counts.iter().sum::<u32>() as usize).collect();
        let mut sorted: Vec<Vec<u8>> = lengths.iter().map(|&len| Vec::with_capacity(len)).collect();
        pairs.for_each(|(context, token)| {
            sorted[usize::from(map[usize::from(context)])].push(token)
        });
        self.selector.write(sink);
        if self.selector != Selector::None {
            self.clusters.write_map(sink);
        }
        let order = length_order(lengths.iter().sum(), lengths.len());
        for (stream, tokens) in sorted.iter().enumerate() {
            if stream + 1 < sorted.len() {
                sink.put_golomb(tokens.len() as u32, order);
            }
            ans::encode(tokens, sink);
        }
    }

    fn write_literals(&self, tokens: &LiteralTokens, sink: &mut BitSink) {
        if tokens.len() > 0 {
            sink.put(self.is_relative.into(), 1);
            self.write(tokens.pairs(self.picker()), sink);
        }
    }
}

impl Model {
    /// The bytes of a section of `len` bytes, whose `tokens` this was fitted to.
    pub(super) fn write(&self, tokens: &Tokens, len: usize) -> Vec<u8> {
        let (mut sink, order) = (BitSink::new(), count_order(len));
        let literals =
            tokens.literals(if self.leading.is_some() { Part::Trailing } else { Part::All });
        sink.put_golomb(tokens.sequences() as u32, order);
        sink.put_golomb(literals.len() as u32, order);
        sink.put(self.leading.is_some().into(), 1);
        if self.leading.is_some() {
            sink.put_golomb(tokens.literals(Part::Leading).len() as u32, order);
        }
        for (field, model) in self.sequences.iter().enumerate().filter(|_| tokens.sequences() > 0) {
            self.binnings[field].write(&mut sink);
            model.write(tokens.pairs(field, model.selector), &mut sink);
        }
        self.leading
            .iter()
            .for_each(|model| model.write_literals(tokens.literals(Part::Leading), &mut sink));
        self.literals.write_literals(literals, &mut sink);
        tokens.write_raw_bits(&mut sink);
        sink.into_bytes()
    }
}
