//! The options that reach a format's writer.

use super::{Favor, Ledger, Release, SeekTable};
use crate::history::{History, Links, TemporaryFiles};

/// The most bytes in a block of an rsyncable stream, by default. A change costs about one block.
const RSYNCABLE_BLOCK_SIZE: usize = 5 << 20;

/// A stream's parameters, other than its method.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    pub(crate) favor: Favor,
    pub(crate) block_size: Option<usize>,
    pub(crate) history: History,
    /// The length of a seekable stream's small blocks. `block_size` is then the length of a group of them.
    pub(crate) seekable: Option<usize>,
    /// The length that the caller says the input has.
    pub(crate) content_size: Option<u64>,
    /// The caller's seek table, if the caller writes it.
    pub(crate) seek_table: Option<SeekTable>,
    /// The logarithm of how far copies may reach across blocks.
    pub(crate) long: Option<u8>,
    pub(crate) compat: Option<Release>,
    pub(crate) is_rsyncable: bool,
    pub(crate) is_without_columns: bool,
    pub(crate) temporary_files: Option<TemporaryFiles>,
    /// Set where the caller will ask for an [`account`](super::FormatWriter::account).
    pub(crate) ledger: Option<Ledger>,
    /// Set where the input is an expanded form.
    pub(crate) archive: Option<ArchiveHeader>,
}

/// What a frame says of the file whose expanded form it holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct ArchiveHeader {
    pub(crate) len: u64,
    /// In a patch, the list of the old file's streams.
    pub(crate) old_streams: Option<Vec<u8>>,
    /// The bytes of the old file that are used, and those of its contents.
    pub(crate) old_lens: [u64; 2],
}

impl Parameters {
    /// How far copies may reach across blocks, unless other parameters keep the blocks apart.
    pub(crate) fn reach(&self) -> Option<u64> {
        let log = self.long.filter(|_| self.seekable.is_none() && !self.is_rsyncable)?;
        1_u64.checked_shl(log.into())
    }

    /// The memory that linking blocks of `block_len` takes once for a stream. With no temporary file, that
    /// includes all earlier content within `reach`.
    pub(crate) fn link_memory(&self, reach: u64, block_len: usize) -> u64 {
        let earlier = reach.min(self.content_size.unwrap_or(u64::MAX));
        Links::memory(reach, block_len) + if self.temporary_files.is_some() { 0 } else { earlier }
    }

    /// The input bytes in a block: `block_size` or else `usual`, rounded to whole seekable blocks.
    pub(crate) fn block_len(&self, usual: usize) -> usize {
        /// The most seekable blocks in a group, whose table is read whole.
        const LARGEST_GROUP: usize = 1 << 13;
        let usual = if self.is_rsyncable { RSYNCABLE_BLOCK_SIZE } else { usual };
        let len = self.block_size.unwrap_or(usual);
        self.seekable.map_or(len, |small| (len / small.max(1)).clamp(1, LARGEST_GROUP) * small)
    }
}
