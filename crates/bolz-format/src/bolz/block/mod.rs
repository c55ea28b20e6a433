//! A block as its header describes it.

pub(super) mod kind;
pub(super) mod windows;

use self::kind::Layout;
use crate::bolz::checksum::content_hash;
use crate::bolz::named::lz78;
use crate::error::{Damage, Error, HistoryId, Refusal};

/// What a block is to its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Part,
    /// All of a compact frame, which has no end mark.
    WholeFrame,
    /// No content of the frame, but a dictionary for the blocks after it.
    Shared,
}

/// What stands before a block's content, for its copies to reach into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reference {
    Nothing,
    Dictionary,
    /// The last shared dictionary, which has this length.
    Shared(u64),
    /// The windows that the payload starts by listing, of at most this many bytes together.
    OldFile(u64),
}

/// A block whose header has been checked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) offset: u64,
    pub(crate) layout: Layout,
    pub(crate) role: Role,
    pub(crate) reference: Reference,
    /// That of its frame.
    pub(crate) need: Option<HistoryId>,
    pub(crate) number: u64,
    pub(crate) content_len: usize,
    pub(crate) payload_len: usize,
    pub(crate) content_check: u32,
}

impl Block {
    /// Whether its payload is its content.
    pub(crate) fn is_stored(&self) -> bool {
        self.layout == Layout::Stored
    }

    /// What it adds to the content of its frame.
    pub(crate) fn output_len(&self) -> usize {
        if self.role == Role::Shared { 0 } else { self.content_len }
    }

    /// The memory that decoding takes beside the payload and the content, and beyond a few megabytes
    /// whatever the block.
    pub(crate) fn working_memory(&self) -> u64 {
        let len = self.content_len as u64;
        match (self.layout, self.reference) {
            (Layout::Lz78, _) => lz78::dictionary_memory(len),
            (_, Reference::Nothing) => 0,
            (_, Reference::Dictionary) => len,
            (_, Reference::Shared(history)) => 2 * history + len,
            (_, Reference::OldFile(history)) => history + len,
        }
    }

    /// The memory that decoding from a stream takes.
    pub(crate) fn memory(&self) -> u64 {
        let payload = if self.is_stored() { 0 } else { self.payload_len as u64 };
        self.content_len as u64 + payload + self.working_memory()
    }

    pub(crate) fn refused(&self, why: Refusal) -> Error {
        match why {
            Refusal::Corrupt => Damage::Payload(self.number).at(self.offset),
            Refusal::CostlyTables => Damage::CostlyTables(self.number).at(self.offset),
        }
    }

    /// The hash of `content`, if that is this block's.
    pub(crate) fn verify(&self, content: &[u8]) -> Result<u64, Error> {
        self.verify_hash(content_hash(content))
    }

    /// `hash`, if it is that of this block's content.
    pub(crate) fn verify_hash(&self, hash: u64) -> Result<u64, Error> {
        let mismatch = || Damage::Checksum(self.number).at(self.offset);
        (hash as u32 == self.content_check).then_some(hash).ok_or_else(mismatch)
    }
}
