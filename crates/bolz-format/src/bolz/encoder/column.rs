//! One field of a parse, with all that its contexts could be made of.

use super::candidates::Choice;
use super::literals::LiteralColumn;
use crate::bolz::fitted::context::{MOST_LAG, Source};
use crate::bolz::fitted::field::Lanes;
use crate::bolz::fitted::lanes::Turns;
use crate::bolz::section::binning::Bins;
use crate::bolz::timing::Role;

#[derive(Clone, Copy)]
pub(super) enum Column<'a> {
    /// The `tokens` of all three fields stand after `MOST_LAG` zeros.
    Sequences {
        field: usize,
        tokens: &'a [Vec<u8>; 3],
        bins: &'a [Bins; 3],
    },
    Literals(&'a LiteralColumn<'a>),
    /// The same field of many samples, which a dictionary's codes are to serve.
    Joined(&'a Joined<'a>),
}

pub(super) struct Joined<'a> {
    /// There is one at least.
    fields: Vec<Column<'a>>,
    /// The plain ones, and the relative ones.
    tokens: [Vec<u8>; 2],
    are_records: bool,
}

impl<'a> Joined<'a> {
    pub(super) fn new(fields: Vec<Column<'a>>, are_records: bool) -> Self {
        let tokens = [false, true].map(|is_relative| {
            fields.iter().flat_map(|field| field.tokens(is_relative)).copied().collect()
        });
        Self { fields, tokens, are_records }
    }
}

impl<'a> Column<'a> {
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

    /// The fields that it is written as.
    pub(super) fn fields(self) -> usize {
        if let Self::Joined(joined) = self { joined.fields.len() } else { 1 }
    }

    /// Whether its samples are so short that their codes should suit the reader of records.
    pub(super) fn is_of_records(self) -> bool {
        matches!(self, Self::Joined(joined) if joined.are_records)
    }

    /// Some strips of it, if it is so long that they tell enough.
    pub(super) fn sample(self) -> Option<LiteralColumn<'a>> {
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

    /// Appends to `contexts` that of each token, just as the decoder will find it in `lanes`.
    pub(super) fn add_contexts(self, choice: &Choice, lanes: Lanes, contexts: &mut Vec<u16>) {
        if let Self::Joined(joined) = self {
            return joined
                .fields
                .iter()
                .for_each(|field| field.add_contexts(choice, Lanes::One, contexts));
        }
        let (Choice { selector, groupings, is_relative }, start) = (choice, contexts.len());
        contexts.resize(start + self.len(), 0);
        let contexts = &mut contexts[start..];
        let turns = Turns::new(self.len(), lanes, true);
        for (term, shift, values) in selector.values(groupings, self.of_sequences()) {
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
                _ => unreachable!("the selector suits the field"),
            }
        }
    }
}
