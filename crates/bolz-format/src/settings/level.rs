//! How hard to search.

use crate::error::{Error, check_range};

/// How hard to search, from 1 to 9. A higher level never writes more bytes than a lower one.
///
/// For `.bolz`, levels 1 to 3 are the fast ones. The guarantee holds among those, and among levels 4 to 9. From 3 to 4
/// it holds for a short input, and nearly always for a long one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

impl Level {
    /// Level 1.
    pub const FASTEST: Self = Self(1);
    pub(crate) const LAST_FAST: Self = Self(3);
    /// Level 6.
    pub const DEFAULT: Self = Self(6);
    /// Level 9.
    pub const SMALLEST: Self = Self(9);

    /// The level of this number.
    ///
    /// # Errors
    /// If it is not from 1 to 9.
    pub fn new(level: u8) -> Result<Self, Error> {
        check_range("the level", level.into(), [1, 9]).map(|()| Self(level))
    }

    /// Whether `.bolz` is written with a hash table at this level, and with no suffix array.
    pub(crate) fn is_fast(self) -> bool {
        self <= Self::LAST_FAST
    }

    /// The level's number, from 1 to 9.
    pub fn get(self) -> u8 {
        self.0
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::DEFAULT
    }
}
