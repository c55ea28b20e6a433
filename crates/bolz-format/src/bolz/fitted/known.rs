//! The *known* part of each token's context: the terms that do not depend on the field's own
//! tokens. It is computed first, and stored where the token will go. The tANS decoder then replaces
//! it.

#[cfg(feature = "encoder")]
use std::ops::Range;

use super::context::{LAST_PLACE, MOST_LAG, Source};
use crate::bolz::section::binning::LENGTH;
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
    /// The positions of `run` that belong to this part.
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

#[inline(always)]
fn wide(bytes: &[u8]) -> u128 {
    bytes.first_chunk().map_or(0, |&bytes| u128::from_le_bytes(bytes))
}

/// Look-up tables for the terms of a context that are known before the field is decoded.
#[derive(Default)]
pub(super) struct KnownTerms {
    /// For each term from an earlier field: that field, the lag, and the term's value for each
    /// token.
    earlier: Vec<(usize, usize, [u8; 256])>,
    /// The terms' values by position in the block and by place in the run, each padded for a wide
    /// read.
    around: Option<([u8; 256 + WIDE], [u8; 2 * WIDE])>,
}

impl KnownTerms {
    pub(super) fn clear(&mut self) {
        self.earlier.clear();
        self.around = None;
    }

    pub(super) fn add(&mut self, source: Source, values: &[u8; 256]) {
        if let Source::Earlier { field, lag } = source {
            return self.earlier.push((field, lag, *values));
        }
        let (by_position, by_place) = self.around.get_or_insert(([0; 256 + WIDE], [0; 2 * WIDE]));
        match source {
            Source::Position => {
                (0..).zip(by_position).for_each(|(at, own)| *own |= values[at % 256])
            }
            _ => (0..).zip(by_place).for_each(|(at, own)| *own |= values[LAST_PLACE.min(at)]),
        }
    }

    /// Writes the known part of each context of a sequence field to `known`. `earlier` has the
    /// tokens of the fields before it, each after `MOST_LAG` zeros.
    #[inline(always)]
    pub(super) fn of_sequences(&self, earlier: &[Vec<u8>], known: &mut [u8]) {
        for (term, (field, lag, values)) in self.earlier.iter().enumerate() {
            let tokens = &earlier[*field][MOST_LAG - lag..];
            let kept = if term == 0 { 0 } else { u8::MAX };
            for (known, &token) in known.iter_mut().zip(tokens) {
                *known = *known & kept | values[usize::from(token)];
            }
        }
    }

    /// The source tokens and the value table of a sequence field's first known term, or zeros if it
    /// has none.
    #[inline(always)]
    pub(super) fn first_term<'a>(
        &'a self,
        earlier: &'a [impl AsRef<[u8]>],
    ) -> (&'a [u8], &'a [u8; 256]) {
        self.earlier.first().map_or((&[0; 256], &[0; 256]), |(field, lag, values)| {
            (&earlier[*field].as_ref()[MOST_LAG - lag..], values)
        })
    }

    /// Writes the known part of the context of each literal in `part` to `known`, which must have
    /// `WIDE` spare bytes at its end.
    #[inline(always)]
    pub(super) fn of_literals(&self, part: Part, sequences: &Sequences, known: &mut [u8]) {
        let Some((by_position, by_place)) = &self.around else { return };
        let skipped = usize::from(part == Part::Trailing);
        let most = if part == Part::Leading { 1 } else { usize::MAX };
        let [first_places, later_places] = [skipped, WIDE].map(|place| wide(&by_place[place..]));
        let mut position = sequences.range().start + skipped;
        let mut at = 0;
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
}
