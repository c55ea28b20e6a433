//! What a field's contexts are made of.

use bolz_codes::bits::BitSource;

use crate::bolz::section::binning::Bins;
use crate::bolz::section::literals::{POSITION, Picker};
use crate::error::Corrupt;

/// A context is one byte: all of one known byte, or four bits from each of two.
///
/// A *source* numbers the known byte. For the sequences, source `3 · lag + field` is that field's
/// token `lag` sequences ago. For the literals they are the two bytes before, the echo, and the
/// position modulo 4 and modulo 256.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Selector {
    None,
    Whole(u8),
    Pair([Nibble; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Nibble {
    pub(super) source: u8,
    /// The low four bits, and not the coarse ones: a token's class, or a byte's high four bits.
    pub(super) is_low: bool,
}

pub(super) const MOST_LAG: usize = 2;

/// One half of a sequence field's context: `table[token of field, lag sequences ago]`.
pub(super) struct Term {
    pub(super) field: usize,
    pub(super) lag: usize,
    pub(super) table: [u8; 256],
}

impl Selector {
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

    /// Whether the sequence field `field` can be put in order from these sources.
    pub(super) fn suits_sequences(self, field: usize) -> bool {
        self.sources()
            .all(|source| source / 3 <= MOST_LAG && source % 3 <= field && source != field)
    }

    /// How a literal's context is picked, unless a source is unknown.
    pub(super) fn picker(self) -> Option<Picker> {
        let mut picker = Picker::default();
        let mut add = |source: u8, part: &dyn Fn(u16) -> u16| {
            // Source 3 is the position modulo 4, and source 4 the same modulo 256.
            let known = if source == POSITION { 3 } else { 0xff };
            let parts = picker.0[usize::from(source.min(POSITION))].iter_mut();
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
        self.sources().all(|source| source <= 4).then_some(picker)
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
