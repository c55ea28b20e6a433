//! One field's tokens, with every byte that their contexts could be computed from.

use super::candidates::ContextModel;
use super::literals::LiteralTokens;
use crate::bolz::fitted::context::{MOST_LAG, Source};
use crate::bolz::fitted::field::Lanes;
use crate::bolz::fitted::lanes::LaneOrder;
use crate::bolz::section::binning::Bins;
use crate::bolz::timing::Role;

#[derive(Clone, Copy)]
pub(super) enum FieldTokens<'a> {
    /// The sequence field `field`. `tokens` has all three, each after `MOST_LAG` zeros.
    Sequences {
        field: usize,
        tokens: &'a [Vec<u8>; 3],
        bins: &'a [Bins; 3],
    },
    Literals(&'a LiteralTokens<'a>),
    /// The same field of many samples, to train a dictionary's tables on.
    Joined(&'a Joined<'a>),
}

pub(super) struct Joined<'a> {
    /// Each sample's field. Never empty.
    fields: Vec<FieldTokens<'a>>,
    /// All samples' tokens, concatenated: first as plain tokens, then as relative ones.
    tokens: [Vec<u8>; 2],
    are_records: bool,
}

impl<'a> Joined<'a> {
    pub(super) fn new(fields: Vec<FieldTokens<'a>>, are_records: bool) -> Self {
        let tokens = [false, true].map(|is_relative| {
            fields.iter().flat_map(|field| field.tokens(is_relative)).copied().collect()
        });
        Self { fields, tokens, are_records }
    }
}

impl<'a> FieldTokens<'a> {
    pub(super) fn tokens(self, is_relative: bool) -> &'a [u8] {
        match self {
            Self::Sequences { field, tokens, .. } => &tokens[field][MOST_LAG..],
            Self::Literals(literals) if is_relative => literals.differences(),
            Self::Literals(literals) => literals.bytes(),
            Self::Joined(joined) => &joined.tokens[usize::from(is_relative)],
        }
    }

    pub(super) fn len(self) -> usize {
        self.tokens(false).len()
    }

    /// How many fields these tokens are written as: one for each sample.
    pub(super) fn fields(self) -> usize {
        if let Self::Joined(joined) = self { joined.fields.len() } else { 1 }
    }

    /// Whether these are samples so short that their codes should suit the decoder of records.
    pub(super) fn is_of_records(self) -> bool {
        matches!(self, Self::Joined(joined) if joined.are_records)
    }

    /// A sample of the tokens, if they are literals and so many that a sample tells enough.
    pub(super) fn sample(self) -> Option<LiteralTokens<'a>> {
        if let Self::Literals(literals) = self { literals.sample() } else { None }
    }

    pub(super) fn of_sequences(self) -> Option<(usize, &'a [Bins; 3])> {
        match self {
            Self::Sequences { field, bins, .. } => Some((field, bins)),
            Self::Literals(_) => None,
            Self::Joined(joined) => joined.fields[0].of_sequences(),
        }
    }

    pub(super) fn role(self, is_relative: bool) -> Role {
        match self {
            Self::Sequences { .. } => Role::Sequences,
            Self::Literals(literals) => literals.role(is_relative),
            Self::Joined(joined) => joined.fields[0].role(is_relative).times(joined.fields.len()),
        }
    }

    /// Appends each token's context under `model` to `contexts`, just as the decoder will compute
    /// it with so many `lanes`.
    pub(super) fn add_contexts(self, model: &ContextModel, lanes: Lanes, contexts: &mut Vec<u16>) {
        if let Self::Joined(joined) = self {
            return joined
                .fields
                .iter()
                .for_each(|field| field.add_contexts(model, Lanes::One, contexts));
        }
        let (ContextModel { context_fn, groupings, is_relative }, start) = (model, contexts.len());
        contexts.resize(start + self.len(), 0);
        let contexts = &mut contexts[start..];
        let turns = LaneOrder::new(self.len(), lanes, true);
        for (term, shift, values) in context_fn.values(groupings, self.of_sequences()) {
            let values = values.map(|value| u16::from(value) << shift);
            let add = |contexts: &mut [u16], bytes: &[u8]| {
                contexts
                    .iter_mut()
                    .zip(bytes)
                    .for_each(|(context, &byte)| *context |= values[usize::from(byte)]);
            };
            match (term.source, self) {
                // What lies before a lane's piece counts as 0, which adds nothing in any view.
                (Source::Own(lag), _) => turns.pieces().for_each(|piece| {
                    let seeing = contexts[piece.clone()].get_mut(lag..).unwrap_or_default();
                    add(seeing, &self.tokens(*is_relative)[piece]);
                }),
                (Source::Earlier { field, lag }, Self::Sequences { tokens, .. }) => {
                    add(contexts, &tokens[field][MOST_LAG - lag..]);
                }
                (source, Self::Literals(literals)) => add(contexts, literals.source(source)),
                _ => unreachable!("the context function suits the field"),
            }
        }
    }
}
