//! The part of each token's context that is known before its field is read. It is put in the
//! token's own place, where the lanes find it.

#[cfg(feature = "encoder")]
use std::ops::Range;

use super::field::Codes;
use super::selector::{LAST_PLACE, MOST_LAG, Source};
use crate::bolz::section::binning::{Bins, LENGTH};
use crate::bolz::section::sequences::Sequences;

const WIDE: usize = LAST_PLACE + 1;

/// Which literals of each run a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    All,
    Leading,
    Trailing,
}

impl Part {
    /// Its share of the positions of one run.
    #[cfg(feature = "encoder")]
    #[inline(always)]
    pub(crate) fn of(self, run: Range<usize>) -> Range<usize> {
        let second = run.end.min(run.start + 1);
        match self {
            Self::All => run,
            Self::Leading => run.start..second,
            Self::Trailing => second..run.end,
        }
    }
}

/// For the sequence field after those in `earlier`, whose tokens stand after `MOST_LAG` zeros.
#[inline(always)]
pub(super) fn of_sequences(codes: &Codes, earlier: &[Vec<u8>], bins: &[Bins; 3], known: &mut [u8]) {
    known.fill(0);
    for (term, values) in codes.terms(Some((earlier.len(), bins))) {
        let Source::Earlier { field, lag } = term.source else { continue };
        let tokens = earlier[field][MOST_LAG - lag..].iter();
        known
            .iter_mut()
            .zip(tokens)
            .for_each(|(known, &token)| *known |= values[usize::from(token)]);
    }
}

#[inline(always)]
fn wide(bytes: &[u8]) -> u128 {
    bytes.first_chunk().map_or(0, |&bytes| u128::from_le_bytes(bytes))
}

/// For this part of the literals. `known` has room for all of them, and for a wide write after.
#[inline(always)]
pub(super) fn of_literals(codes: &Codes, part: Part, sequences: &Sequences, known: &mut [u8]) {
    let (mut by_position, mut by_place) = ([0; 256 + WIDE], [0; 2 * WIDE]);
    for (term, values) in codes.terms(None) {
        match term.source {
            Source::Position => {
                (0..).zip(&mut by_position).for_each(|(at, own)| *own |= values[at % 256])
            }
            Source::Place => {
                (0..).zip(&mut by_place).for_each(|(at, own)| *own |= values[LAST_PLACE.min(at)])
            }
            _ => {}
        }
    }
    let skipped = usize::from(part == Part::Trailing);
    let most = if part == Part::Leading { 1 } else { usize::MAX };
    let [first_places, later_places] = [skipped, WIDE].map(|place| wide(&by_place[place..]));
    let (mut position, mut at) = (sequences.range().start + skipped, 0);
    for (&run, &length) in sequences.runs_and_last().iter().zip(sequences.with_spare(LENGTH)) {
        let count = (run as usize).saturating_sub(skipped).min(most);
        let mut write = |done: usize, places: u128| {
            let both = wide(&by_position[(position + done) % 256..]) | places;
            known[at + done..][..WIDE].copy_from_slice(&both.to_le_bytes());
        };
        write(0, first_places);
        let mut done = WIDE;
        while done < count {
            write(done, later_places);
            done += WIDE;
        }
        at += count;
        position = position.wrapping_add(run as usize + length as usize);
    }
}
