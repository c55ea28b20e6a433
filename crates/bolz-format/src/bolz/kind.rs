//! The kinds of block.

use std::fmt;

/// How a block's content is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BlockKind {
    /// As it is, because any other kind would have been larger.
    Stored = 1,
    /// LZ77 phrases in two named codes.
    Exact = 2,
    /// LZ78 phrases in one named code.
    Lz78 = 3,
    /// LZ77 phrases in codes that are fitted to them.
    Fitted = 4,
}

impl BlockKind {
    pub(crate) fn from_byte(byte: u8) -> Option<Self> {
        [Self::Stored, Self::Exact, Self::Lz78, Self::Fitted]
            .into_iter()
            .find(|&kind| kind as u8 == byte)
    }
}

impl fmt::Display for BlockKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Stored => "stored",
            Self::Exact => "exact",
            Self::Lz78 => "lz78",
            Self::Fitted => "fitted",
        })
    }
}
