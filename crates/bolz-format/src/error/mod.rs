//! Why compression or decompression failed.

mod foreign;

use std::{fmt, io};

pub use self::foreign::ForeignFormat;
use self::foreign::Hint;

/// Any failure of this crate. Offsets count bytes of the compressed input from 0.
///
/// It converts to [`io::Error`], which is how [`Read`](io::Read) and [`Write`](io::Write) report it,
/// and `Error::from` takes it out again.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The underlying reader or writer failed.
    #[error(transparent)]
    Io(io::Error),
    /// The input does not start as a `.bolz` frame does.
    #[error("not in the bolz format{}", Hint(*found))]
    #[non_exhaustive]
    NotBolz {
        /// The format it seems to have.
        found: Option<ForeignFormat>,
    },
    /// The input uses a format version, a frame flag or a block kind that this release lacks.
    #[error("{what} {number} at offset {offset} needs a newer version of bolz")]
    #[non_exhaustive]
    Newer {
        /// Where it is stated.
        offset: u64,
        /// Which of the three it is.
        what: &'static str,
        /// Its value.
        number: u8,
    },
    /// The input is not what a compressor wrote.
    #[error("{damage} at offset {offset}")]
    #[non_exhaustive]
    Damaged {
        /// Where the input ends, or where the faulty part starts.
        offset: u64,
        /// What is wrong.
        damage: Damage,
    },
    /// A block needs more memory to decode than the limit allows.
    #[error(
        "the block at offset {offset} needs {needed} bytes of memory, and the limit is {limit}"
    )]
    #[non_exhaustive]
    BlockExceedsMemory {
        /// Where the block starts.
        offset: u64,
        /// The least limit under which it decodes.
        needed: u64,
        /// The limit.
        limit: u64,
    },
    /// The content is longer than [`decompress`](crate::decompress) was allowed to return.
    #[error("the content is longer than the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputExceedsLimit {
        /// The limit.
        limit: usize,
    },
    /// A block needs more memory to encode than the limit allows.
    #[error(
        "compressing a block of {block} bytes needs {needed} bytes of memory, and the limit is \
         {limit}; {}", Fits(*fitting_block_size)
    )]
    #[non_exhaustive]
    BudgetTooSmall {
        /// The length of the block.
        block: usize,
        /// The memory it needs.
        needed: u64,
        /// The limit.
        limit: u64,
        /// The largest power of two that would fit as the block size, if any does.
        fitting_block_size: Option<usize>,
    },
    /// An option is out of range.
    #[error("{option} must be from {least} to {most}, not {value}")]
    #[non_exhaustive]
    OutOfRange {
        /// The option.
        option: &'static str,
        /// What it was set to.
        value: u64,
        /// Its least value.
        least: u64,
        /// Its largest value.
        most: u64,
    },
    /// The parser refused the codes, or ran out of memory.
    #[cfg(feature = "encoder")]
    #[error(transparent)]
    Parse(bolz_sssp::ParseError),
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// What is wrong with damaged input. Blocks count from 0 within their frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// The input ends inside a frame, or is empty.
    #[error("truncated: the input ends early")]
    Truncated,
    /// Something other than a frame follows a frame.
    #[error("trailing garbage")]
    TrailingGarbage,
    /// A header fails its checksum, or states what cannot be.
    #[error("corrupt block header")]
    Header,
    /// The block of this number cannot be decoded.
    #[error("corrupt data in block {0}")]
    Payload(u64),
    /// The block of this number decodes to something that fails its checksum.
    #[error("checksum mismatch in block {0}")]
    Checksum(u64),
    /// The block of this number is not in the frame.
    #[error("block {0} is missing")]
    MissingBlock(u64),
    /// The block of this number comes a second time.
    #[error("block {0} is repeated")]
    RepeatedBlock(u64),
    /// The block of this number comes after one that it should precede.
    #[error("blocks are swapped: block {0} comes late, and belongs")]
    SwappedBlock(u64),
    /// The end mark is not that of the blocks before it.
    #[error("checksum mismatch: the end mark is corrupt, or a block is from another file,")]
    EndMark,
}

impl Damage {
    pub(crate) fn at(self, offset: u64) -> Error {
        Error::Damaged { offset, damage: self }
    }
}

/// A payload that no encoder writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Corrupt;

impl From<io::Error> for Corrupt {
    fn from(_: io::Error) -> Self {
        Self
    }
}

struct Fits(Option<usize>);

impl fmt::Display for Fits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(size) => write!(f, "a block size of {size} fits"),
            None => f.write_str("no block size fits"),
        }
    }
}

impl Error {
    pub(crate) fn kind(&self) -> io::ErrorKind {
        use io::ErrorKind::*;
        match self {
            Self::Io(error) => error.kind(),
            Self::Damaged { damage: Damage::Truncated, .. } => UnexpectedEof,
            Self::NotBolz { .. } | Self::Damaged { .. } => InvalidData,
            Self::Newer { .. } => Unsupported,
            Self::BlockExceedsMemory { .. } | Self::BudgetTooSmall { .. } => OutOfMemory,
            Self::OutputExceedsLimit { .. } => FileTooLarge,
            Self::OutOfRange { .. } => InvalidInput,
            #[cfg(feature = "encoder")]
            Self::Parse(bolz_sssp::ParseError::Index(bolz_sssp::IndexError::OutOfMemory {
                ..
            })) => OutOfMemory,
            #[cfg(feature = "encoder")]
            Self::Parse(_) => InvalidInput,
            // Not `Interrupted`, which callers retry.
            Self::Cancelled => Other,
        }
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => error,
            other => Self::new(other.kind(), other),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

#[cfg(feature = "encoder")]
impl From<bolz_sssp::ParseError> for Error {
    fn from(error: bolz_sssp::ParseError) -> Self {
        match error {
            bolz_sssp::ParseError::Cancelled => Self::Cancelled,
            other => Self::Parse(other),
        }
    }
}
