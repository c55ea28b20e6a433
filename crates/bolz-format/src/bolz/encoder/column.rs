//! One field of a parse, with all that its contexts could be made of.

use super::literals::LiteralColumn;
use super::menus::Choice;
use crate::bolz::fitted::field::Lanes;
use crate::bolz::fitted::lanes::Turns;
use crate::bolz::fitted::selector::{MOST_LAG, Source};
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
}

impl<'a> Column<'a> {
    pub(super) fn tokens(self, is_relative: bool) -> &'a [u8] {
        match self {
            Self::Sequences { field, tokens, .. } => &tokens[field][MOST_LAG..],
            Self::Literals(literals) if is_relative => literals.differences(),
            Self::Literals(literals) => literals.bytes(),
        }
    }

    pub(super) fn len(self) -> usize {
        self.tokens(false).len()
    }

    /// Some strips of it, if it is so long that they tell enough.
    pub(super) fn sample(self) -> Option<LiteralColumn<'a>> {
        if let Self::Literals(literals) = self { literals.sample() } else { None }
    }

    pub(super) fn of_sequences(self) -> Option<(usize, &'a [Bins; 3])> {
        if let Self::Sequences { field, bins, .. } = self { Some((field, bins)) } else { None }
    }

    pub(super) fn role(self, is_relative: bool) -> Role {
        match self {
            Self::Sequences { .. } => Role::Sequences,
            Self::Literals(literals) => literals.role(is_relative),
        }
    }

    /// Replaces `contexts` with that of each token, just as the decoder will find it in `lanes`.
    pub(super) fn contexts(
        self,
        Choice { selector, groupings, is_relative }: &Choice,
        lanes: Lanes,
        contexts: &mut Vec<u16>,
    ) {
        contexts.clear();
        contexts.resize(self.len(), 0);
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
                (_, Self::Sequences { .. }) => unreachable!("no menu has such a selector"),
            }
        }
    }
}
