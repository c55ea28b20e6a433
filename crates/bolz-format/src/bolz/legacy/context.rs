//! The context functions of kind 4.

use bolz_codes::bits::BitSource;

use crate::bolz::section::binning::Bins;
use crate::bolz::section::literals::{ContextLookup, POSITION};
use crate::error::Corrupt;

/// How a token's context is computed. It is one byte: all of one known byte, or four bits from each
/// of two.
///
/// A *source* says which known byte. For the sequences, source `3 · lag + field` is that field's
/// token `lag` sequences ago. For the literals, sources 0 to 4 are the byte before, the byte two
/// before, the match byte, and the position modulo 4 and modulo 256.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ContextFunction {
    None,
    Whole(u8),
    Pair([Nibble; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Nibble {
    pub(super) source: u8,
    /// Whether to take the source's low four bits. Otherwise it is a token's class, or a byte's
    /// high four bits.
    pub(super) is_low: bool,
}

pub(super) const MOST_LAG: usize = 2;

/// One half of a sequence field's context: `table[token of field, lag sequences ago]`.
pub(super) struct Term {
    pub(super) field: usize,
    pub(super) lag: usize,
    pub(super) table: [u8; 256],
}

impl ContextFunction {
    pub(super) fn read(source: &mut BitSource) -> Result<Self, Corrupt> {
        match source.take(2) {
            0 => Ok(Self::None),
            1 => Ok(Self::Whole(source.take(4) as u8)),
            2 => {
                Ok(Self::Pair([(); 2].map(|()| Nibble {
                    source: source.take(4) as u8,
                    is_low: source.take(1) == 1,
                })))
            }
            _ => Err(Corrupt),
        }
    }

    pub(super) fn sources(self) -> impl Iterator<Item = usize> {
        let sources = match self {
            Self::None => [None, None],
            Self::Whole(source) => [Some(source), None],
            Self::Pair(nibbles) => nibbles.map(|nibble| Some(nibble.source)),
        };
        sources.into_iter().flatten().map(usize::from)
    }

    /// Whether every source is decoded before the token of the sequence field `field` that needs
    /// it.
    pub(super) fn suits_sequences(self, field: usize) -> bool {
        self.sources()
            .all(|source| source / 3 <= MOST_LAG && source % 3 <= field && source != field)
    }

    /// This function as look-up tables for literals. `None` if a source is not one that literals
    /// have.
    pub(super) fn lookup(self) -> Option<ContextLookup> {
        let mut lookup = ContextLookup::default();
        let mut add = |source: u8, part: &dyn Fn(u16) -> u16| {
            // Source 3 is the position modulo 4, and source 4 the position modulo 256.
            let known = if source == POSITION { 3 } else { 0xff };
            let parts = lookup.0[usize::from(source.min(POSITION))].iter_mut();
            (0..).zip(parts).for_each(|(byte, sum)| *sum |= part(byte & known));
        };
        let nibble = |is_low: bool, byte: u16| if is_low { byte & 15 } else { byte >> 4 };
        match self {
            Self::None => {}
            Self::Whole(source) => add(source, &|byte| byte),
            Self::Pair([first, second]) => {
                add(first.source, &|byte| nibble(first.is_low, byte) << 4);
                add(second.source, &|byte| nibble(second.is_low, byte));
            }
        }
        self.sources().all(|source| source <= 4).then_some(lookup)
    }

    /// The two terms whose bitwise or is the context of a sequence field.
    pub(super) fn terms(self, bins: &[Bins]) -> [Term; 2] {
        let term = |source: u8, entry: &dyn Fn(usize) -> u8| Term {
            field: usize::from(source % 3),
            lag: usize::from(source / 3),
            table: std::array::from_fn(entry),
        };
        let half = |Nibble { source, is_low }, shift: u32| {
            let bins = &bins[usize::from(source % 3)];
            term(source, &|token| {
                (if is_low { token as u8 & 15 } else { bins[token].class }) << shift
            })
        };
        match self {
            Self::None => [term(3, &|_| 0), term(3, &|_| 0)],
            Self::Whole(source) => [term(source, &|token| token as u8), term(3, &|_| 0)],
            Self::Pair([first, second]) => [half(first, 4), half(second, 0)],
        }
    }
}
