//! One field of a parse, with all that its contexts could be made of.

use std::cell::OnceCell;
use std::ops::Range;

use bolz_sssp::Sequence;

use super::menus::Choice;
use crate::bolz::fitted::field::Lanes;
use crate::bolz::fitted::known::Part;
use crate::bolz::fitted::lanes::Turns;
use crate::bolz::fitted::selector::{LAST_PLACE, MOST_LAG, Source};
use crate::bolz::section::binning::{Bins, FIRST_REPEATS};
use crate::bolz::section::literals::{BYTE_BEFORE, TWO_BEFORE};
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
            Self::Literals(literals) => &literals.bytes,
        }
    }

    pub(super) fn len(self) -> usize {
        self.tokens(false).len()
    }

    pub(super) fn of_sequences(self) -> Option<(usize, &'a [Bins; 3])> {
        if let Self::Sequences { field, bins, .. } = self { Some((field, bins)) } else { None }
    }

    pub(super) fn role(self, is_relative: bool) -> Role {
        match self {
            Self::Sequences { .. } => Role::Sequences,
            Self::Literals(&LiteralColumn { part, sequences, runs, .. }) => {
                Role::Literals { part, is_relative, sequences, runs }
            }
        }
    }

    /// Replaces `contexts` with that of each token, just as the decoder will find it in `lanes`.
    pub(super) fn contexts(
        self,
        Choice { selector, is_relative }: Choice,
        lanes: Lanes,
        contexts: &mut Vec<u16>,
    ) {
        contexts.clear();
        contexts.resize(self.len(), 0);
        let turns = Turns::new(self.len(), lanes, true);
        for (term, shift) in selector.shifted_terms() {
            let values = term.values(self.of_sequences()).map(|value| u16::from(value) << shift);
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
                    add(seeing, &self.tokens(is_relative)[piece]);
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

/// A part of the literals. What few selectors need is gathered when it is first asked for.
pub(super) struct LiteralColumn<'a> {
    text: &'a [u8],
    part: Part,
    sequences: usize,
    /// The runs that have literals here.
    runs: usize,
    bytes: Vec<u8>,
    positions: Vec<u32>,
    echoes: Vec<u8>,
    places: Vec<u8>,
    before: [OnceCell<Vec<u8>>; 2],
    low_positions: OnceCell<Vec<u8>>,
    differences: OnceCell<Vec<u8>>,
}

/// The byte `distance` before `position`. Before the text there are zeros.
#[inline(always)]
pub(super) fn byte_before(text: &[u8], position: usize, distance: usize) -> u8 {
    text.get(position.wrapping_sub(distance)).copied().unwrap_or(0)
}

impl<'a> LiteralColumn<'a> {
    pub(super) fn new(
        text: &'a [u8],
        range: Range<usize>,
        sequences: &[Sequence],
        part: Part,
    ) -> Self {
        let copied: usize = sequences.iter().map(|sequence| sequence.length as usize).sum();
        let most = range.len() - copied;
        let (mut positions, mut echoes, mut places) =
            (Vec::with_capacity(most), Vec::with_capacity(most), Vec::with_capacity(most));
        let mut runs = 0;
        let mut add = |run: Range<usize>, distance: u32| {
            let own = part.of(run.clone());
            runs += usize::from(!own.is_empty());
            for position in own {
                positions.push(position as u32);
                echoes.push(byte_before(text, position, distance as usize));
                places.push(LAST_PLACE.min(position - run.start) as u8);
            }
        };
        let (mut position, mut last_distance) = (range.start, FIRST_REPEATS[0]);
        for &Sequence { run, length, distance } in sequences {
            add(position..position + run as usize, last_distance);
            position += (run + length) as usize;
            last_distance = distance;
        }
        add(position..range.end, last_distance);
        Self {
            text,
            part,
            sequences: sequences.len(),
            runs,
            bytes: positions.iter().map(|&position| text[position as usize]).collect(),
            positions,
            echoes,
            places,
            before: Default::default(),
            low_positions: OnceCell::new(),
            differences: OnceCell::new(),
        }
    }

    fn differences(&self) -> &[u8] {
        let difference = |(byte, echo): (&u8, &u8)| byte.wrapping_sub(*echo);
        self.differences
            .get_or_init(|| self.bytes.iter().zip(&self.echoes).map(difference).collect())
    }

    fn source(&self, source: Source) -> &[u8] {
        let positions = self.positions.iter().map(|&position| position as usize);
        match source {
            Source::Output(which @ (BYTE_BEFORE | TWO_BEFORE)) => {
                let before = |position| byte_before(self.text, position, usize::from(which) + 1);
                self.before[usize::from(which)].get_or_init(|| positions.map(before).collect())
            }
            Source::Output(_) => &self.echoes,
            Source::Position => {
                self.low_positions.get_or_init(|| positions.map(|at| at as u8).collect())
            }
            _ => &self.places,
        }
    }
}
