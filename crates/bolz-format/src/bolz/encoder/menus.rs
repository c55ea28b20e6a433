//! The selectors that are tried. The format allows many more, and each one here costs a count of
//! every token.

use crate::bolz::fitted::selector::Source::{Own, Place, Position};
use crate::bolz::fitted::selector::View::{Capped, Class, High, Low};
use crate::bolz::fitted::selector::{Selector, Source, Term, View};
use crate::bolz::section::binning::{DISTANCE, LENGTH};
use crate::bolz::section::literals::{BYTE_BEFORE, ECHO, TWO_BEFORE};

/// Which selectors to try, beside none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Menu {
    /// Those of the model before, with its binnings.
    #[default]
    AsBefore,
    /// The first few for each field.
    Likeliest,
    /// Every one, and a field of leading literals too.
    All,
}

/// A way to make a field's tokens and contexts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Choice {
    pub(super) selector: Selector,
    /// For literals: whether a token is the literal less its echo.
    pub(super) is_relative: bool,
}

const fn by(terms: &[(Source, View, u32)]) -> Choice {
    let (mut selector, mut term) = (Selector([None; 3]), 0);
    while term < terms.len() {
        let (source, view, width) = terms[term];
        selector.0[term] = Some(Term { source, view, width });
        term += 1;
    }
    Choice { selector, is_relative: false }
}

const fn relative_by(terms: &[(Source, View, u32)]) -> Choice {
    Choice { is_relative: true, ..by(terms) }
}

const THIS_DISTANCE: Source = Source::Earlier { field: DISTANCE, lag: 0 };
const LAST_DISTANCE: Source = Source::Earlier { field: DISTANCE, lag: 1 };
const LAST_LENGTH: Source = Source::Earlier { field: LENGTH, lag: 1 };
const BEFORE: Source = Source::Output(BYTE_BEFORE);
const BEFORE_THAT: Source = Source::Output(TWO_BEFORE);
const AT_ECHO: Source = Source::Output(ECHO);

/// A run's context never holds its own copy's length, which the parser chooses last.
const FOR_SEQUENCES: [&[Choice]; 3] = [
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
        by(&[(THIS_DISTANCE, Class, 4), (Own(1), Class, 4)]),
    ],
];

const FOR_LITERALS: &[Choice] = &[
    // Text, and most else.
    by(&[(BEFORE, High, 8)]),
    by(&[(Place, Capped, 1), (Own(1), High, 8)]),
    by(&[(Place, Capped, 2)]),
    by(&[(Own(1), High, 8)]),
    by(&[(BEFORE_THAT, High, 8)]),
    by(&[(BEFORE, High, 4), (BEFORE_THAT, High, 4)]),
    by(&[(Own(1), High, 4), (Own(2), High, 4)]),
    // Records, whose last copy came from the same column of an earlier one.
    by(&[(AT_ECHO, High, 8)]),
    by(&[(AT_ECHO, High, 4), (BEFORE, High, 4)]),
    relative_by(&[(AT_ECHO, High, 8)]),
    relative_by(&[]),
    relative_by(&[(Own(1), High, 8)]),
    // Numbers and instructions of two or four bytes.
    by(&[(Position, Low, 2)]),
    by(&[(Position, Low, 2), (BEFORE, High, 4)]),
    by(&[(Position, Low, 2), (Own(1), High, 4)]),
    by(&[(Position, Low, 1), (Own(2), High, 8)]),
    relative_by(&[(Position, Low, 2)]),
    relative_by(&[(Position, Low, 2), (BEFORE, High, 4)]),
    relative_by(&[(Position, Low, 2), (Own(1), Class, 4), (Own(2), Class, 4)]),
    relative_by(&[(Position, Low, 2), (Own(1), Class, 4), (Own(4), Class, 4)]),
];

impl Menu {
    /// The choices for the sequence field of this number, or else for literals.
    pub(super) fn choices(self, of_sequences: Option<usize>) -> &'static [Choice] {
        let (all, likeliest) =
            of_sequences.map_or((FOR_LITERALS, 2), |field| (FOR_SEQUENCES[field], 1));
        match self {
            Self::AsBefore => &[],
            Self::Likeliest => &all[..likeliest],
            Self::All => all,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_format_allows_every_choice() {
        for field in [Some(0), Some(1), Some(2), None] {
            assert!(Menu::All.choices(field).iter().all(|choice| choice.selector.suits(field)));
        }
    }
}
