//! Why compression or decompression failed.

mod damage;
mod foreign;
mod history_id;

use std::{fmt, io};

pub use self::damage::Damage;
pub(crate) use self::damage::{Corrupt, Refusal};
pub use self::foreign::ForeignFormat;
use self::foreign::Hint;
use self::history_id::Given;
pub use self::history_id::HistoryId;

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
        /// The format that the input seems to have.
        found: Option<ForeignFormat>,
    },
    /// The input uses a format version, a frame flag or a block kind that this release lacks.
    #[error("{what} {number} at offset {offset} needs a newer version of bolz")]
    #[non_exhaustive]
    Newer {
        /// The offset of the unknown value.
        offset: u64,
        /// What is unknown: a version, a flag or a block kind.
        what: &'static str,
        /// The unknown value.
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
    /// The input was made with a dictionary or from an old file that the options lack.
    #[error("needs {need}, {}", Given(*given))]
    #[non_exhaustive]
    Needs {
        /// The dictionary or old file that the input was made with.
        need: HistoryId,
        /// The dictionary or old file that the options hold instead, if any.
        given: Option<HistoryId>,
    },
    /// The [old file](crate::OldFile) has changed since it was opened. A patch that was made from it now
    /// would fit neither its earlier content nor its present one.
    #[error("the old file has changed while it was in use")]
    OldFileChanged,
    /// Some bytes cannot serve as a dictionary, or no dictionary can be trained on some samples.
    #[error("{reason}")]
    #[non_exhaustive]
    BadDictionary {
        /// A human-readable explanation.
        reason: &'static str,
    },
    /// Two options cannot go together.
    #[error("{option} cannot be used with {with}")]
    #[non_exhaustive]
    Conflict {
        /// The first option.
        option: &'static str,
        /// The option that it conflicts with.
        with: &'static str,
    },
    /// The input is not as long as it was [said to be](crate::Options::content_size).
    #[error(
        "the input has {found} bytes, and was said to have {stated}; did it change while it was read?"
    )]
    #[non_exhaustive]
    WrongLength {
        /// The length that the header states.
        stated: u64,
        /// The input's actual length.
        found: u64,
    },
    /// A range starts past the end of the content.
    #[error("the range starts at {start}, but the content is only {len} bytes long")]
    #[non_exhaustive]
    PastTheEnd {
        /// The start of the range.
        start: u64,
        /// The length of the content.
        len: u64,
    },
    /// A block needs more memory to decode than the limit allows.
    #[error(
        "the block at offset {offset} needs {needed} bytes of memory, and the limit is {limit}"
    )]
    #[non_exhaustive]
    BlockExceedsMemory {
        /// Where the block starts.
        offset: u64,
        /// The smallest memory limit under which the block decodes.
        needed: u64,
        /// The memory limit.
        limit: u64,
    },
    /// The content is longer than its [limit](crate::DecodeOptions::output_limit).
    #[error("the content is longer than the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputExceedsLimit {
        /// The output limit.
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
        /// The memory that the block needs.
        needed: u64,
        /// The memory limit.
        limit: u64,
        /// The largest power of two that would fit as the block size, if any does.
        fitting_block_size: Option<usize>,
    },
    /// An option is out of range.
    #[error("{option} must be from {least} to {most}, not {value}")]
    #[non_exhaustive]
    OutOfRange {
        /// The option's name.
        option: &'static str,
        /// The value that was given.
        value: u64,
        /// The smallest allowed value.
        least: u64,
        /// The largest allowed value.
        most: u64,
    },
    /// The parser refused the codes, or ran out of memory.
    #[cfg(feature = "encoder")]
    #[error(transparent)]
    Parse(bolz_sssp::ParseError),
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// The [temporary file](crate::DecodeOptions::temporary_files) cannot be made, written or read.
    #[error("a temporary file failed: {0}")]
    TemporaryFile(io::Error),
}

/// Fails unless `value`, which is that of `option`, lies within `bounds`, inclusive.
pub(crate) fn check_range(option: &'static str, value: u64, bounds: [u64; 2]) -> Result<(), Error> {
    let [least, most] = bounds;
    let error = Error::OutOfRange { option, value, least, most };
    if (least..=most).contains(&value) { Ok(()) } else { Err(error) }
}

impl Damage {
    pub(crate) fn at(self, offset: u64) -> Error {
        Error::Damaged { offset, damage: self }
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
    /// Clones the error. An I/O error keeps its kind, its OS code and its message.
    pub(crate) fn duplicate(&self) -> Self {
        let copy = |error: &io::Error| match error.raw_os_error() {
            Some(number) => io::Error::from_raw_os_error(number),
            None => io::Error::new(error.kind(), error.to_string()),
        };
        match *self {
            Self::Io(ref error) => Self::Io(copy(error)),
            Self::TemporaryFile(ref error) => Self::TemporaryFile(copy(error)),
            Self::NotBolz { found } => Self::NotBolz { found },
            Self::Newer { offset, what, number } => Self::Newer { offset, what, number },
            Self::Damaged { offset, damage } => Self::Damaged { offset, damage },
            Self::Needs { need, given } => Self::Needs { need, given },
            Self::OldFileChanged => Self::OldFileChanged,
            Self::BadDictionary { reason } => Self::BadDictionary { reason },
            Self::Conflict { option, with } => Self::Conflict { option, with },
            Self::WrongLength { stated, found } => Self::WrongLength { stated, found },
            Self::PastTheEnd { start, len } => Self::PastTheEnd { start, len },
            Self::BlockExceedsMemory { offset, needed, limit } => {
                Self::BlockExceedsMemory { offset, needed, limit }
            }
            Self::OutputExceedsLimit { limit } => Self::OutputExceedsLimit { limit },
            Self::BudgetTooSmall { block, needed, limit, fitting_block_size } => {
                Self::BudgetTooSmall { block, needed, limit, fitting_block_size }
            }
            Self::OutOfRange { option, value, least, most } => {
                Self::OutOfRange { option, value, least, most }
            }
            #[cfg(feature = "encoder")]
            Self::Parse(ref error) => Self::Parse(error.clone()),
            Self::Cancelled => Self::Cancelled,
        }
    }

    pub(crate) fn kind(&self) -> io::ErrorKind {
        use io::ErrorKind::*;
        match self {
            Self::Io(error) | Self::TemporaryFile(error) => error.kind(),
            Self::Damaged { damage: Damage::Truncated, .. } => UnexpectedEof,
            Self::NotBolz { .. }
            | Self::Damaged { .. }
            | Self::OldFileChanged
            | Self::BadDictionary { .. } => InvalidData,
            Self::Newer { .. } => Unsupported,
            Self::BlockExceedsMemory { .. } | Self::BudgetTooSmall { .. } => OutOfMemory,
            Self::OutputExceedsLimit { .. } => FileTooLarge,
            Self::OutOfRange { .. }
            | Self::Needs { .. }
            | Self::Conflict { .. }
            | Self::WrongLength { .. }
            | Self::PastTheEnd { .. } => InvalidInput,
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
