//! How long each phrase takes to decode.

use bolz_fsg::Edge;

/// The time to decode each phrase, in picoseconds. By default all times are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct TimeModel {
    symbol: u32,
    literal: u32,
    copy: u32,
    pub(crate) by_distance: Vec<Surcharge>,
    pub(crate) by_length: Vec<Surcharge>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Surcharge {
    pub(crate) above: u32,
    picoseconds: u32,
}

impl TimeModel {
    /// A model with a time for each symbol of the text however it is coded, for a literal, and for
    /// a copy.
    pub fn new(symbol: u32, literal: u32, copy: u32) -> Self {
        Self { symbol, literal, copy, ..Self::default() }
    }

    /// Adds a time to each copy from more than `distance` back.
    pub fn farther_than(mut self, distance: u32, picoseconds: u32) -> Self {
        self.by_distance.push(Surcharge { above: distance, picoseconds });
        self
    }

    /// Adds a time to each copy of more than `length` symbols.
    pub fn longer_than(mut self, length: u32, picoseconds: u32) -> Self {
        self.by_length.push(Surcharge { above: length, picoseconds });
        self
    }

    /// The time of a phrase, without that of its symbols.
    #[inline]
    pub(crate) fn phrase(&self, edge: Edge) -> u64 {
        let due = |surcharges: &[Surcharge], value: u32| -> u64 {
            surcharges
                .iter()
                .map(|own| u64::from(value > own.above) * u64::from(own.picoseconds))
                .sum()
        };
        match edge.distance {
            0 => self.literal.into(),
            _ => {
                u64::from(self.copy)
                    + due(&self.by_distance, edge.distance)
                    + due(&self.by_length, edge.length)
            }
        }
    }

    /// The time of a whole parse.
    pub(crate) fn total(&self, phrases: &[Edge]) -> u64 {
        let time =
            |&edge: &Edge| self.phrase(edge) + u64::from(edge.length) * u64::from(self.symbol);
        phrases.iter().map(time).fold(0, u64::saturating_add)
    }
}
