//! The one trait between the streams and the formats.

use std::fmt::Debug;

use super::Work;
use crate::error::Error;

/// Turns the text of one block into all of its bytes in the stream, on any thread.
pub(crate) type Coder = Box<dyn FnOnce(&[u8], &Work) -> Result<Vec<u8>, Error> + Send>;

/// The writer of one stream: a header, each block's bytes in order, and a trailer.
pub(crate) trait FormatWriter: Debug + Send + Sync {
    /// Fails if no stream can be written with these parameters.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// The bytes that are coded together.
    fn block_len(&self) -> usize;

    /// Whether the stream ends in a [`SeekTable`](super::SeekTable).
    fn has_seek_table(&self) -> bool {
        false
    }

    /// The most memory that a block of `len` bytes takes, which may be the stream's only one.
    fn memory(&self, len: u64, is_only: bool) -> Memory;

    /// The bytes before the first block.
    fn header(&self) -> &[u8];

    /// Takes note of the next block, which is not empty. This is quick, and the coder is the slow part.
    fn admit(&mut self, text: &[u8], is_last: bool) -> Coder;

    /// The bytes after the last block, whether or not that was known to be the last.
    fn trailer(&self) -> Result<Vec<u8>, Error>;
}

/// What coding a block can take, in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    /// On one thread, with the block's text and that of the block queued behind it.
    pub(crate) alone: u64,
    /// What it takes whatever the content. That is less than `alone` in a patch, which may need little
    /// of its history. Its coder then [reserves](Work::reserve) the rest once it knows.
    pub(crate) least: u64,
    /// What each thread that helps adds to that.
    pub(crate) helper: u64,
}

impl Memory {
    /// For a coder that does not know its need before it starts.
    pub(crate) fn fixed(alone: u64, helper: u64) -> Self {
        Self { alone, least: alone, helper }
    }
}
