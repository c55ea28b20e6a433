//! The options that reach a format's writer.

use super::{Favor, SeekTable};
use crate::history::History;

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
}

impl Parameters {
    /// The input bytes in a block: `block_size` or else `usual`, rounded to whole seekable blocks.
    pub(crate) fn block_len(&self, usual: usize) -> usize {
        /// The most seekable blocks in a group, whose table is read whole.
        const LARGEST_GROUP: usize = 1 << 13;
        let len = self.block_size.unwrap_or(usual);
        self.seekable.map_or(len, |small| (len / small.max(1)).clamp(1, LARGEST_GROUP) * small)
    }
}
