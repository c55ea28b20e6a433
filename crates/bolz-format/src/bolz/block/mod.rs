//! A block as its header describes it.

pub(super) mod kind;
pub(crate) mod window_list;
pub(super) mod windows;

use self::kind::Layout;
use crate::bolz::checksum::content_hash;
use crate::bolz::named::lz78;
use crate::error::{Damage, Error, HistoryId, Refusal};

/// A block's role in its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Part,
    /// The only block of a compact frame, which has no end mark.
    WholeFrame,
    /// A shared dictionary for the blocks after it. It adds no content to the frame.
    Shared,
    /// The list of the old file's streams, in an inflated patch. It adds no content either.
    OldStreams,
}

/// What the preamble of an *inflated* frame adds. Its blocks hold the [expanded form](crate::inflate) of its content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Inflated {
    /// The length of the content, once it is rebuilt.
    pub(crate) len: u64,
    /// In a patch, how many bytes of the old file its blocks may copy from, and how many of that file's contents after those.
    pub(crate) old_lens: [u64; 2],
    /// Where the frame starts in the input.
    pub(crate) offset: u64,
}

/// The history that a block's copies may come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reference {
    Nothing,
    Dictionary,
    /// The last shared dictionary, which has this length.
    Shared(u64),
    /// Windows of the old file, listed at the start of the payload, of at most this many bytes in total.
    OldFile(u64),
    /// A [list](window_list) of windows with `len` bytes in total. None starts more than `back` bytes
    /// before the block.
    Windows {
        len: usize,
        back: u64,
    },
}

/// A block whose header has been checked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) offset: u64,
    pub(crate) layout: Layout,
    pub(crate) role: Role,
    pub(crate) reference: Reference,
    /// The dictionary or old file that the block's frame needs.
    pub(crate) history_id: Option<HistoryId>,
    pub(crate) number: u64,
    /// The length of the content before it in its frame.
    pub(crate) position: u64,
    /// How far back the blocks of its frame may copy from. It is 0 unless the frame is linked.
    pub(crate) reach: u64,
    pub(crate) inflated: Option<Inflated>,
    pub(crate) content_len: usize,
    pub(crate) payload_len: usize,
    pub(crate) content_check: u32,
}

/// The length of what the windows of a frame with these fields take as the old file.
pub(super) fn old_len(history_id: Option<HistoryId>, inflated: Option<Inflated>) -> u64 {
    match (inflated, history_id) {
        (Some(inflated), _) => inflated.old_lens.iter().sum(),
        (None, Some(HistoryId::OldFile { len, .. })) => len,
        _ => 0,
    }
}

impl Block {
    /// Whether the payload is the content, uncompressed.
    pub(crate) fn is_stored(&self) -> bool {
        self.layout == Layout::Stored
    }

    /// Whether it is numbered and counted as a block, as a shared dictionary and a list of streams are not.
    pub(crate) fn is_counted(&self) -> bool {
        matches!(self.role, Role::Part | Role::WholeFrame)
    }

    /// The number of bytes that the block adds to its frame's content. The first block of an inflated frame counts for all.
    pub(crate) fn output_len(&self) -> u64 {
        match self.inflated {
            _ if !self.is_counted() => 0,
            Some(inflated) => u64::from(self.number == 0) * inflated.len,
            None => self.content_len as u64,
        }
    }

    /// The length of what its windows take as the old file.
    pub(crate) fn old_len(&self) -> u64 {
        old_len(self.history_id, self.inflated)
    }

    /// The length of the old file's contents that its frame needs at hand.
    pub(crate) fn old_contents_len(&self) -> u64 {
        self.inflated.map_or(0, |inflated| inflated.old_lens[1])
    }

    /// The memory that decoding takes beside the payload, the content, and the few megabytes that every
    /// block needs.
    pub(crate) fn working_memory(&self) -> u64 {
        let len = self.content_len as u64;
        match (self.layout, self.reference) {
            (Layout::Lz78, _) => lz78::dictionary_memory(len),
            (_, Reference::Nothing) => 0,
            (_, Reference::Dictionary) => len,
            (_, Reference::Shared(history)) => 2 * history + len,
            (_, Reference::OldFile(history)) => history + len,
            (_, Reference::Windows { len: history, .. }) => history as u64 + len,
        }
    }

    /// Whether it has listed windows, and so is decoded in place.
    pub(crate) fn has_windows(&self) -> bool {
        matches!(self.reference, Reference::Windows { .. })
    }

    /// The length of its listed windows, which stand before its content in the buffer that it is decoded in.
    pub(crate) fn windows_len(&self) -> usize {
        if let Reference::Windows { len, .. } = self.reference { len } else { 0 }
    }

    /// How much of the content before it must be at hand.
    pub(crate) fn back(&self) -> u64 {
        if let Reference::Windows { back, .. } = self.reference { back } else { 0 }
    }

    /// The memory that decoding from a stream takes.
    pub(crate) fn memory(&self) -> u64 {
        let payload = if self.is_stored() { 0 } else { self.payload_len as u64 };
        // A block with listed windows is handed out from the buffer that it is decoded in.
        let copy = if self.has_windows() { 0 } else { self.content_len as u64 };
        copy + payload + self.working_memory()
    }

    pub(crate) fn refused(&self, why: Refusal) -> Error {
        match why {
            Refusal::Corrupt => Damage::Payload(self.number).at(self.offset),
            Refusal::CostlyTables => Damage::CostlyTables(self.number).at(self.offset),
        }
    }

    /// Checks `content` against the block's checksum, and returns its hash.
    pub(crate) fn verify(&self, content: &[u8]) -> Result<u64, Error> {
        self.verify_hash(content_hash(content))
    }

    /// Checks `hash` against the block's checksum, and returns it.
    pub(crate) fn verify_hash(&self, hash: u64) -> Result<u64, Error> {
        let mismatch = || Damage::Checksum(self.number).at(self.offset);
        (hash as u32 == self.content_check).then_some(hash).ok_or_else(mismatch)
    }
}
