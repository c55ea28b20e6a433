//! What can be wrong with compressed input.

use std::io;

/// What is wrong with damaged input. Blocks count from 0 within their frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// The input ends inside a frame, or is empty.
    #[error("truncated: the input ends early")]
    Truncated,
    /// Something other than a frame or zero bytes follows a frame.
    #[error("trailing garbage")]
    TrailingGarbage,
    /// Only zeros follow the first bytes of a frame, as in a file that a crash has left.
    #[error("the rest of the file is zeros")]
    Zeroed,
    /// A header fails its checksum, or has impossible values.
    #[error("corrupt block header")]
    Header,
    /// The block of this number cannot be decoded.
    #[error("corrupt data in block {0}")]
    Payload(u64),
    /// The block of this number has more or larger tables than any encoder writes for so little
    /// content. Building them would take far longer than the block's size suggests.
    #[error("more tables than its content allows in block {0}")]
    CostlyTables(u64),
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
    /// The end mark does not match the blocks before it.
    #[error("checksum mismatch: the end mark is corrupt, or a block is from another file,")]
    EndMark,
    /// The index of a seekable frame fails its checksum, or does not match the frame's blocks.
    #[error("the index is corrupt, or from another file,")]
    Index,
    /// The blocks of an [inflated](crate::Options::inflate) frame are intact, and do not give the archive that it was made from.
    #[error("the archive cannot be rebuilt from its contents")]
    Archive,
}

/// A payload that no encoder writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Corrupt;

/// Why a payload is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Corrupt,
    CostlyTables,
}

impl From<Corrupt> for Refusal {
    fn from(_: Corrupt) -> Self {
        Self::Corrupt
    }
}

impl From<io::Error> for Corrupt {
    fn from(_: io::Error) -> Self {
        Self
    }
}
