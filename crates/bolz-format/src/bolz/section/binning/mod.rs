//! Numbers as a token and some raw bits.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;

use bolz_codes::bits::BitSource;

use crate::error::Corrupt;

/// The fields of the sequences, in the order they are stored.
pub(crate) const DISTANCE: usize = 0;
pub(crate) const LENGTH: usize = 1;
pub(crate) const RUN: usize = 2;

/// The distance tokens below this stand for the last different distances, newest first.
pub(crate) const REPEATS: usize = 4;
pub(crate) const FIRST_REPEATS: [u32; REPEATS] = [1, 2, 4, 8];

/// In kind 5, the distance tokens from this on stand for a *step* from a repeat: the token's two low
/// bits are the repeat, and the others the octave of the step, which has its sign as its lowest bit.
pub(crate) const FIRST_STEP: usize = 200;

/// No block allows a number of more bits than this.
pub(crate) const OCTAVES: u32 = 30;

/// Numbers below 2^`direct` are their own token. The token of a larger one holds its octave, the
/// `high` bits after its leading one, and its `low` last bits; the bits between are raw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Binning {
    pub(crate) direct: u32,
    pub(crate) high: u32,
    pub(crate) low: u32,
}

/// What a token stands for: `least` plus its raw bits, shifted up by `low`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bin {
    pub(crate) least: u32,
    pub(crate) raw_bits: u8,
    pub(crate) low: u8,
    /// One of 16 coarse groups of tokens, for contexts.
    pub(crate) class: u8,
}

impl Bin {
    /// The number of `field` whose raw bits `word` starts with. No length is 0, so they count from 1.
    #[inline(always)]
    pub(crate) fn number(&self, field: usize, word: u64) -> u32 {
        self.least
            + u32::from(field == LENGTH)
            + ((word as u32 & !(u32::MAX << self.raw_bits)) << self.low)
    }
}

pub(crate) type Bins = [Bin; 256];

impl Binning {
    pub(crate) fn read(source: &mut BitSource) -> Result<Self, Corrupt> {
        let binning = Self { direct: source.take(3), high: source.take(2), low: source.take(2) };
        if binning.high + binning.low <= binning.direct { Ok(binning) } else { Err(Corrupt) }
    }

    /// The bin of each token of `field`. One beyond 30 bits stands for a number that no block allows.
    pub(crate) fn bins(self, field: usize) -> Bins {
        std::array::from_fn(|token| match (field, token.checked_sub(REPEATS)) {
            (DISTANCE, None) => Bin { class: token as u8, ..Bin::default() },
            (DISTANCE, Some(token)) => {
                let bin = self.bin(token as u32);
                Bin { class: REPEATS as u8 + ((bin.least | 1).ilog2() / 2).min(11) as u8, ..bin }
            }
            _ => {
                let bin = self.bin(token as u32);
                let larger =
                    [10, 12, 16, 24, 32, 64, 128].partition_point(|&first| first <= bin.least);
                Bin { class: bin.least.min(8) as u8 + larger as u8, ..bin }
            }
        })
    }

    /// The same with steps, which take the class that two of the repeats give up by sharing one.
    pub(crate) fn bins_with_steps(self, field: usize) -> Bins {
        let mut bins = self.bins(field);
        if field == DISTANCE {
            bins[3].class = 2;
            for (step, bin) in (0..).zip(&mut bins[FIRST_STEP..]) {
                let octave = step / REPEATS as u8;
                *bin = Bin { least: 1 << octave, raw_bits: octave, low: 0, class: 3 };
            }
        }
        bins
    }

    pub(crate) fn bin(self, token: u32) -> Bin {
        let Self { direct, high, low } = self;
        let Some(rest) = token.checked_sub(1 << direct) else {
            return Bin { least: token, ..Bin::default() };
        };
        let octave = direct + (rest >> (high + low));
        if octave >= OCTAVES {
            return Bin { least: 1 << OCTAVES, ..Bin::default() };
        }
        let top = 1 << high | (rest >> low) & ((1 << high) - 1);
        let least = top << (octave - high) | rest & ((1 << low) - 1);
        Bin { least, raw_bits: (octave - high - low) as u8, low: low as u8, class: 0 }
    }
}

#[cfg(feature = "encoder")]
impl Binning {
    pub(crate) const fn new(direct: u32, high: u32, low: u32) -> Self {
        Self { direct, high, low }
    }

    pub(crate) fn write(self, sink: &mut bolz_codes::bits::BitSink) {
        sink.put((self.direct | self.high << 3 | self.low << 5).into(), 7);
    }

    /// The token of `number`, which may be more than a byte holds.
    #[inline(always)]
    pub(crate) fn token(self, number: u32) -> usize {
        let Self { direct, high, low } = self;
        let octave = (number | 1 << direct).ilog2();
        let top = ((octave - direct) << high) + (number >> (octave - high) & ((1 << high) - 1));
        let binned = (1 << direct) + (top << low | number & ((1 << low) - 1));
        std::hint::select_unpredictable(number >> direct == 0, number, binned) as usize
    }
}
