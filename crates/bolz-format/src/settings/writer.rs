//! The one trait between the streams and the formats.

use std::fmt::Debug;

use super::{Account, Work};
use crate::error::Error;
use crate::history::Links;

/// Turns the text of one block into all of its bytes in the stream, on any thread.
pub(crate) type Coder = Box<dyn FnOnce(&[u8], &Work) -> Result<Vec<u8>, Error> + Send>;

/// The writer of one stream: a header, each block's bytes in order, and a trailer.
pub(crate) trait FormatWriter: Debug + Send + Sync {
    /// Fails if no stream can be written with these parameters.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// The number of input bytes in a block.
    fn block_len(&self) -> usize;

    /// How far back a copy may reach across blocks, if the format has a say in that.
    fn reach(&self) -> Option<u64> {
        None
    }

    /// Whether the stream ends in a [`SeekTable`](super::SeekTable).
    fn has_seek_table(&self) -> bool {
        false
    }

    /// The most memory that a block of `len` bytes takes. `is_only` says that it is the stream's only block.
    fn memory(&self, len: u64, is_only: bool) -> Memory;

    /// The bytes before the first block.
    fn header(&self) -> &[u8];

    /// How many bytes of `text` the next block takes, at least one. The rest starts the next call's text.
    fn cut(&mut self, text: &[u8], is_last: bool) -> Result<usize, Error> {
        let _ = is_last;
        Ok(text.len())
    }

    /// What the stream keeps of its earlier blocks, if later ones may copy from them.
    fn links(&mut self) -> Option<&mut Links> {
        None
    }

    /// Registers the next block, which is not empty. This is quick: the returned coder does the slow work.
    fn admit(&mut self, text: &[u8], is_last: bool) -> Coder;

    /// The account of `output`, which a writer with the same parameters and a ledger has made of one block.
    fn account(&self, output: &[u8]) -> Result<Account, Error>;

    /// The bytes after the last block, whether or not that was known to be the last.
    fn trailer(&self) -> Result<Vec<u8>, Error>;
}

/// The memory that coding a block can take, in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    /// The peak on one thread, including the block's text and the text queued behind it.
    pub(crate) alone: u64,
    /// The memory needed whatever the content. It is less than `alone` for a patch, which may need
    /// little of its history. The coder then [reserves](Work::reserve) the rest once it knows.
    pub(crate) least: u64,
    /// The memory that each helper thread adds.
    pub(crate) helper: u64,
    /// The memory that the stream takes once, however many blocks are coded at a time.
    pub(crate) stream: u64,
}

impl Memory {
    /// The memory of a coder that reserves everything before it starts, so that `least` equals `alone`.
    pub(crate) fn fixed(alone: u64, helper: u64) -> Self {
        Self { alone, least: alone, helper, stream: 0 }
    }
}
