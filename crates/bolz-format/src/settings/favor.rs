//! What a compressor minimises.

use bolz_codes::price::BIT;

/// How much a file may grow to be read sooner.
///
/// All but [`Size`](Self::Size) minimise bits + λ · time, where the time is that of a
/// [model](crate::reading_time) and so the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Favor {
    /// The fewest bytes.
    #[default]
    Size,
    /// About the size of xz, read about as fast as zstd.
    Balance,
    /// About the size of zstd, read faster.
    Speed,
    /// The least time to fetch the file at this many bytes a second, and then decode it.
    Rate(u64),
}

impl Favor {
    /// The fetch rate, in bytes a second, that this favour optimises for. For [`Size`](Self::Size) it is 0.
    pub fn rate(self) -> u64 {
        match self {
            Self::Size => 0,
            Self::Balance => 64 << 20,
            Self::Speed => 208 << 20,
            Self::Rate(rate) => rate,
        }
    }
}

/// λ, as the bytes that a second of reading is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TimePrice(pub(crate) u64);

impl TimePrice {
    /// The cap on the price of time. Above it, storing beats every other way to code a block.
    const HIGHEST: Self = Self(1 << 40);

    /// The price of this many picoseconds.
    pub(crate) fn of(self, picoseconds: u64) -> u64 {
        let rate = u128::from(self.min(Self::HIGHEST).0);
        (u128::from(picoseconds) * rate * u128::from(8 * BIT) / 1_000_000_000_000) as u64
    }

    /// The price of `picoseconds`, in whole bits.
    pub(crate) fn bits(self, picoseconds: u64) -> u64 {
        self.of(picoseconds) / u64::from(BIT)
    }
}

impl From<Favor> for TimePrice {
    fn from(favor: Favor) -> Self {
        Self(favor.rate())
    }
}
