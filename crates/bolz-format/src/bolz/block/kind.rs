//! The kinds of block.

use std::fmt;

/// How a block's content is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BlockKind {
    /// Uncompressed, because any other kind would have been larger.
    Stored = 1,
    /// LZ77 phrases in two named codes.
    Exact = 2,
    /// LZ78 phrases in one named code.
    Lz78 = 3,
    /// LZ77 phrases in codes that are fitted to them.
    Fitted = 4,
    /// Tables, JSON or logs that are coded by column, and fitted phrases for the rest.
    Columns = 5,
    /// Long pieces of an old file, with the bytes that differ.
    Edits = 6,
}

/// The layouts of a payload, by their bytes in a block's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Stored = 1,
    Exact = 2,
    Lz78 = 3,
    /// Fitted codes as release 0.1.0 wrote them.
    Legacy = 4,
    Fitted = 5,
    /// A list of windows, and then a fitted payload that has those as its history.
    Windowed = 8,
    /// A list of windows too, which may be empty, and then tables and the rest of the content.
    Columns = 9,
    /// A script of edits to an old file, stored or fitted.
    Edits = 11,
}

impl Layout {
    pub(crate) fn from_byte(byte: u8) -> Option<Self> {
        let all = [
            Self::Stored,
            Self::Exact,
            Self::Lz78,
            Self::Legacy,
            Self::Fitted,
            Self::Windowed,
            Self::Columns,
            Self::Edits,
        ];
        all.into_iter().find(|&layout| layout as u8 == byte)
    }

    pub(crate) fn kind(self) -> BlockKind {
        match self {
            Self::Stored => BlockKind::Stored,
            Self::Exact => BlockKind::Exact,
            Self::Lz78 => BlockKind::Lz78,
            Self::Legacy | Self::Fitted | Self::Windowed => BlockKind::Fitted,
            Self::Columns => BlockKind::Columns,
            Self::Edits => BlockKind::Edits,
        }
    }

    /// Whether its payload starts with a list of windows.
    pub(crate) fn has_list(self) -> bool {
        matches!(self, Self::Windowed | Self::Columns)
    }
}

impl fmt::Display for BlockKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Stored => "stored",
            Self::Exact => "exact",
            Self::Lz78 => "lz78",
            Self::Fitted => "fitted",
            Self::Columns => "columns",
            Self::Edits => "edits",
        })
    }
}
