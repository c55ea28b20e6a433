//! Binning: a number as an entropy-coded token and some raw bits, like zstd's codes with their
//! extra bits, or JPEG XL's hybrid integers. An *octave* is the numbers of one bit length.

pub(crate) mod simd;

use bolz_codes::bits::BitSource;

use crate::error::Corrupt;

/// The index of the field of distances. The three sequence fields are numbered in the order they
/// are stored.
pub(crate) const DISTANCE: usize = 0;
pub(crate) const LENGTH: usize = 1;
pub(crate) const RUN: usize = 2;

/// The number of repeat offsets, or *repeats*: the most recent distances, newest first. Distance
/// tokens below this stand for them.
pub(crate) const REPEATS: usize = 4;
pub(crate) const FIRST_REPEATS: [u32; REPEATS] = [1, 2, 4, 8];

/// In kind 5, distance tokens from this one on stand for a repeat offset plus a *delta*. The
/// token's two low bits pick the repeat, and the others give the octave of the zigzag-coded delta.
pub(crate) const FIRST_DELTA: usize = 200;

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
    /// The number that this bin stands for in `field`, with the raw bits at the low end of `word`.
    /// Lengths are stored minus 1.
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

    /// The bin of each token of `field`. A token beyond the last octave stands for 2^30, which no
    /// block allows.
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

    /// Like [`bins`](Self::bins), with the delta tokens of kind 5. Those take class 3, so the last
    /// two repeats share class 2.
    pub(crate) fn bins_with_deltas(self, field: usize) -> Bins {
        let mut bins = self.bins(field);
        if field == DISTANCE {
            bins[3].class = 2;
            for (delta, bin) in (0..).zip(&mut bins[FIRST_DELTA..]) {
                let octave = delta / REPEATS as u8;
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
