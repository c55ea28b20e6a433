//! The `.bolz` frame: a [`preamble`], numbered blocks, and an end mark. A seekable one also has an
//! [`index`].

mod header;
pub(crate) mod index;
mod preamble;
pub(crate) mod reader;
pub(crate) mod resync;
mod scanner;
#[cfg(feature = "encoder")]
mod writer;

pub(crate) use self::header::LONGEST_HEADER;
pub(crate) use self::preamble::Preamble;
pub(crate) use self::scanner::{Record, Scanner};
#[cfg(feature = "encoder")]
pub(crate) use self::{
    preamble::{LONGEST_COMPACT, REACH_LOGS, has_magic},
    writer::{BlockSlot, FrameWriter},
};
use crate::crc;
use crate::error::{Damage, Error, HistoryId};

const END_MARK: u8 = 0;
/// The length of an end mark whose count of blocks takes one byte.
const SHORTEST_END_MARK: usize = 6;
/// The record kind of a shared dictionary for the blocks after it, as a stored or a fitted payload.
const SHARED: u8 = 6;
/// The record kind of a fitted block that uses the last shared dictionary.
const AFTER_SHARED: u8 = 7;
/// The record kind of the list of the old file's streams, with which an inflated patch starts.
const OLD_STREAMS: u8 = 10;
/// Records of this kind and above hold no content, and a decoder that does not know them skips them.
const FIRST_SKIPPABLE: u8 = 0x80;
/// The record kinds of a seekable frame's two index levels. Their check is the CRC-32 of their payload.
const GROUP_TABLE: u8 = 0x81;
const TOP_TABLE: u8 = 0x82;

/// The longest shared dictionary.
pub(crate) const LONGEST_SHARED: usize = 1 << 22;
/// Preparing a shared dictionary takes time, so the blocks after it must hold at least this much
/// content, and no less than the dictionary does.
pub(crate) const LEAST_SHARING: usize = 1 << 18;

/// The checksum in the end mark: a CRC-32 of the blocks' content hashes, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Digest(crc::Hasher);

impl Digest {
    pub(crate) fn add(&mut self, content_hash: u64) {
        self.0.update(&content_hash.to_le_bytes());
    }

    pub(crate) fn finish(self) -> u32 {
        self.0.finalize()
    }
}

/// The end of a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EndMark {
    offset: u64,
    blocks: u64,
    stated_blocks: u64,
    digest: u32,
    /// Where a part of the index failed its checksum. The content is whole without it.
    damaged_index: Option<u64>,
    pub(crate) history_id: Option<HistoryId>,
    pub(crate) has_index: bool,
}

impl EndMark {
    pub(crate) fn without_index(self) -> Self {
        Self { damaged_index: None, ..self }
    }

    /// Fails unless the end mark matches the blocks before it. If the counts differ, the blocks'
    /// `digest` tells whether blocks are missing or the count is damaged.
    pub(crate) fn check(&self, digest: Option<Digest>) -> Result<(), Error> {
        let holds = digest.map(|digest| digest.finish() == self.digest);
        if self.stated_blocks > self.blocks && holds != Some(true) {
            Err(Damage::MissingBlock(self.blocks).at(self.offset))
        } else if self.stated_blocks != self.blocks || holds == Some(false) {
            Err(Damage::EndMark.at(self.offset))
        } else {
            self.damaged_index.map_or(Ok(()), |offset| Err(Damage::Index.at(offset)))
        }
    }
}
