//! The kinds of block, and the decoder of each.

use std::fmt;

use super::{exact, fitted, lz78};
use crate::error::Corrupt;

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

    /// The memory that decoding takes, beyond a few megabytes whatever the block.
    pub(crate) fn decoding_memory(self, content_len: usize, payload_len: usize) -> u64 {
        let (content, payload) = (content_len as u64, payload_len as u64);
        match self {
            Self::Stored => content,
            Self::Exact | Self::Fitted => content + payload,
            Self::Lz78 => content + payload + lz78::dictionary_memory(content),
        }
    }

    /// `None` if the payload is the content.
    pub(crate) fn decoder(self) -> Option<Decode> {
        match self {
            Self::Stored => None,
            Self::Exact => Some(exact::decode),
            Self::Lz78 => Some(lz78::decode),
            Self::Fitted => Some(fitted::decode),
        }
    }
}

/// Decodes a payload into all of the output but its last [`SLACK`](super::SLACK) bytes, which are scratch.
pub(crate) type Decode = fn(payload: &[u8], out: &mut [u8]) -> Result<(), Corrupt>;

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
