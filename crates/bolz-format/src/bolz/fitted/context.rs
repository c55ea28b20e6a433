//! What a field's contexts are made of.

use bolz_codes::bits::BitSource;

use super::binning::Bins;
use crate::error::Corrupt;

/// A context is one byte: all of one known byte, or four bits from each of two.
///
/// A *source* numbers the known byte. For the sequences, source `3 · lag + field` is that field's
/// token `lag` sequences ago. For the literals see [`super::literals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selector {
    None,
    Whole(u8),
    Pair([Nibble; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Nibble {
    pub(crate) source: u8,
    /// The low four bits, and not the coarse ones: a token's class, or a byte's high four bits.
    pub(crate) is_low: bool,
}

pub(crate) const MOST_LAG: usize = 2;

/// One half of a sequence field's context: `table[token of field, lag sequences ago]`.
pub(crate) struct Term {
    pub(crate) field: usize,
    pub(crate) lag: usize,
    pub(crate) table: [u8; 256],
}

impl Selector {
    pub(crate) fn read(source: &mut BitSource) -> Result<Self, Corrupt> {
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

    #[cfg(feature = "encoder")]
    pub(crate) fn write(self, sink: &mut bolz_codes::bits::BitSink) {
        match self {
            Self::None => sink.put(0, 2),
            Self::Whole(source) => sink.put(1 | u64::from(source) << 2, 6),
            Self::Pair(nibbles) => {
                sink.put(2, 2);
                nibbles
                    .iter()
                    .for_each(|n| sink.put(u64::from(n.source) | u64::from(n.is_low) << 4, 5));
            }
        }
    }

    pub(crate) fn sources(self) -> impl Iterator<Item = usize> {
        let sources = match self {
            Self::None => [None, None],
            Self::Whole(source) => [Some(source), None],
            Self::Pair(nibbles) => nibbles.map(|nibble| Some(nibble.source)),
        };
        sources.into_iter().flatten().map(usize::from)
    }

    /// Whether the sequence field `field` can be put in order from these sources.
    pub(crate) fn suits_sequences(self, field: usize) -> bool {
        self.sources()
            .all(|source| source / 3 <= MOST_LAG && source % 3 <= field && source != field)
    }

    /// The two terms whose bitwise or is the context of a sequence field.
    pub(crate) fn terms(self, bins: &[Bins]) -> [Term; 2] {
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
