//! The candidate context models. The format allows many more, but each one here costs a pass over a
//! field's tokens.

use crate::bolz::fitted::context::Source::{Own, Place, Position};
use crate::bolz::fitted::context::View::{Capped, Class, Grouped, High, Low};
use crate::bolz::fitted::context::{ContextFunction, Grouping, Source, Term, View};
use crate::bolz::section::binning::{DISTANCE, LENGTH};
use crate::bolz::section::literals::{BYTE_BEFORE, MATCH_BYTE, TWO_BEFORE};

/// Which context models a fit tries, beside having no context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Candidates {
    /// Only the context models of the previous fit, with its alphabet.
    #[default]
    AsBefore,
    /// No fit: the dictionary's tables are used, if they have every token.
    DictionaryTables,
    /// At most one candidate for each field, with few tables and no estimate first.
    Quickest,
    /// The first few candidates for each field.
    Likeliest,
    /// For literals, the few candidates that suit arrays of numbers.
    Numeric,
    /// Every candidate, and a separate field of leading literals too.
    All,
    /// Like [`All`](Self::All), with more finalists and more tables, and no price on decoding time
    /// beyond what the caller asked for.
    Thorough,
}

/// How a field is modelled: its context function, and what its tokens stand for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ContextModel {
    pub(super) context_fn: ContextFunction,
    pub(super) groupings: Vec<Grouping>,
    /// For literals: whether a token is the literal minus its match byte.
    pub(super) is_relative: bool,
}

const fn by(terms: &[(Source, View, u32)]) -> ContextModel {
    let mut context_fn = ContextFunction([None; 3]);
    let mut term = 0;
    while term < terms.len() {
        let (source, view, width) = terms[term];
        context_fn.0[term] = Some(Term { source, view, width });
        term += 1;
    }
    ContextModel { context_fn, groupings: Vec::new(), is_relative: false }
}

const fn relative_by(terms: &[(Source, View, u32)]) -> ContextModel {
    let mut model = by(terms);
    model.is_relative = true;
    model
}

const THIS_DISTANCE: Source = Source::Earlier { field: DISTANCE, lag: 0 };
const LAST_DISTANCE: Source = Source::Earlier { field: DISTANCE, lag: 1 };
const LAST_LENGTH: Source = Source::Earlier { field: LENGTH, lag: 1 };
const BEFORE: Source = Source::Output(BYTE_BEFORE);
const BEFORE_THAT: Source = Source::Output(TWO_BEFORE);
const AT_MATCH_BYTE: Source = Source::Output(MATCH_BYTE);

/// The candidates for distances, lengths and runs, the likeliest first. A run's context never holds
/// its own copy's length, which the parser chooses last.
const FOR_SEQUENCES: [&[ContextModel]; 3] = [
    &[by(&[(Own(1), Class, 4), (Own(2), Class, 4)]), by(&[(Own(1), High, 8)])],
    &[
        by(&[(THIS_DISTANCE, High, 8)]),
        by(&[(THIS_DISTANCE, Class, 4), (Own(1), Class, 4)]),
        by(&[(THIS_DISTANCE, Class, 4), (LAST_DISTANCE, Class, 4)]),
        by(&[(Own(1), High, 8)]),
        by(&[(THIS_DISTANCE, Capped, 3), (Own(1), Capped, 7)]),
    ],
    &[
        by(&[(THIS_DISTANCE, Class, 4), (LAST_LENGTH, Class, 4)]),
        by(&[(THIS_DISTANCE, Class, 4)]),
        by(&[(THIS_DISTANCE, Class, 4), (LAST_DISTANCE, Class, 4)]),
        by(&[(LAST_LENGTH, High, 8)]),
        by(&[(THIS_DISTANCE, High, 8)]),
        by(&[(THIS_DISTANCE, Class, 4), (Own(1), Class, 4)]),
    ],
];

const FOR_LITERALS: &[ContextModel] = &[
    // Text, and most else.
    by(&[(BEFORE, High, 8)]),
    by(&[(Place, Capped, 1), (Own(1), High, 8)]),
    by(&[(Place, Capped, 2)]),
    by(&[(Own(1), High, 8)]),
    by(&[(BEFORE_THAT, High, 8)]),
    by(&[(BEFORE, High, 4), (BEFORE_THAT, High, 4)]),
    by(&[(Own(1), High, 4), (Own(2), High, 4)]),
    // A plane of small differences, whose size changes slowly.
    by(&[(Own(1), Capped, 4), (Own(2), Capped, 4)]),
    // Records, whose last copy came from the same column of an earlier one.
    by(&[(AT_MATCH_BYTE, High, 8)]),
    by(&[(AT_MATCH_BYTE, High, 4), (BEFORE, High, 4)]),
    relative_by(&[(AT_MATCH_BYTE, High, 8)]),
    relative_by(&[]),
    relative_by(&[(Own(1), High, 8)]),
    relative_by(&[(Place, Capped, 2), (Own(1), High, 8)]),
    relative_by(&[(BEFORE, High, 8)]),
    // Numbers and instructions of two or four bytes.
    by(&[(Position, Low, 2)]),
    by(&[(Position, Low, 2), (BEFORE, High, 4)]),
    by(&[(Position, Low, 2), (BEFORE, High, 8)]),
    by(&[(Position, Low, 2), (AT_MATCH_BYTE, High, 8)]),
    by(&[(Position, Low, 2), (Own(1), High, 4)]),
    by(&[(Position, Low, 1), (Own(2), High, 8)]),
    relative_by(&[(Position, Low, 2)]),
    relative_by(&[(Position, Low, 2), (BEFORE, High, 4)]),
    relative_by(&[(Position, Low, 2), (Own(1), Class, 4), (Own(2), Class, 4)]),
    relative_by(&[(Position, Low, 2), (Own(1), Class, 4), (Own(4), Class, 4)]),
];

const FOR_NUMBERS: &[ContextModel] = &[
    by(&[(Own(1), High, 8)]),
    by(&[(Own(1), Capped, 4), (Own(2), Capped, 4)]),
    by(&[(Position, Low, 2)]),
    by(&[(Position, Low, 1), (Own(1), High, 8)]),
];

impl ContextModel {
    /// Wider context models of the same sort as this one, for the sequence field `of_sequences`, or
    /// for literals if that is `None`. Their groupings are still to be found.
    pub(super) fn refined(&self, of_sequences: Option<usize>, is_thorough: bool) -> Vec<Self> {
        let own = || by(&[(Own(2), Grouped, 4), (Own(1), Grouped, 4)]);
        let widest = self.context_fn.terms().find(|term| term.width >= 4).map(|term| term.source);
        let mut refined = match (of_sequences, widest) {
            (None, Some(BEFORE | BEFORE_THAT)) => {
                vec![by(&[(BEFORE_THAT, Grouped, 4), (BEFORE, Grouped, 5)])]
            }
            (None, Some(AT_MATCH_BYTE)) => {
                vec![by(&[(BEFORE, Grouped, 4), (AT_MATCH_BYTE, Grouped, 5)])]
            }
            (None, Some(_)) => vec![own()],
            (Some(_), Some(_)) if is_thorough => {
                vec![own(), by(&[(Own(2), Grouped, 3), (Own(1), Grouped, 5)])]
            }
            _ => Vec::new(),
        };
        if is_thorough
            && of_sequences.is_none()
            && (self.is_relative || widest == Some(AT_MATCH_BYTE))
        {
            refined.extend(
                [
                    own(),
                    by(&[(Place, Capped, 2), (Own(2), Grouped, 4), (Own(1), Grouped, 4)]),
                    by(&[(Own(2), Grouped, 3), (Own(1), Grouped, 5)]),
                    by(&[(BEFORE, Grouped, 4), (AT_MATCH_BYTE, Grouped, 5)]),
                    by(&[(BEFORE_THAT, Grouped, 4), (BEFORE, Grouped, 5)]),
                ]
                .map(|model| Self { is_relative: true, ..model }),
            );
        }
        refined.iter_mut().for_each(|model| model.is_relative |= self.is_relative);
        refined
    }
}

impl Candidates {
    /// Whether every candidate is tried.
    pub(super) fn is_whole(self) -> bool {
        matches!(self, Self::All | Self::Thorough)
    }

    /// The candidates for the sequence field `of_sequences`, or for literals if that is `None`.
    pub(super) fn models(self, of_sequences: Option<usize>) -> &'static [ContextModel] {
        let (all, likeliest) =
            of_sequences.map_or((FOR_LITERALS, 2), |field| (FOR_SEQUENCES[field], 1));
        match self {
            Self::AsBefore | Self::DictionaryTables => &[],
            Self::Numeric if of_sequences.is_none() => FOR_NUMBERS,
            Self::Quickest if of_sequences.is_none() => &all[1..2],
            Self::Quickest if of_sequences == Some(DISTANCE) => &[],
            Self::Quickest | Self::Likeliest | Self::Numeric => &all[..likeliest],
            Self::All | Self::Thorough => all,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_format_allows_every_candidate() {
        for field in [Some(0), Some(1), Some(2), None] {
            for model in Candidates::All.models(field) {
                assert!(model.context_fn.suits(field));
                assert!(model.refined(field, true).iter().all(|own| own.context_fn.suits(field)));
            }
        }
    }
}
