//! A block's text, laid directly after its history.

use std::io;
use std::ops::{Deref, Range};

use crate::filters::Filtered;
use crate::history::{Dictionary, DictionaryBuffer, OldFile, Windows};
use crate::memory::Bytes;

/// A block's history and then its own bytes, as one slice.
pub(crate) struct Text<'a> {
    storage: Storage<'a>,
    /// Where the history ends and the block starts.
    pub(crate) start: usize,
    /// Whether the block may be an edited version of its history, as with an old file or a dictionary.
    /// Its spans then get [`Alignments`](crate::search::Alignments).
    pub(crate) is_revision: bool,
    /// The parts of the history that are searched for long copies, in order. By default, all of it.
    pub(crate) scanned: Vec<Range<usize>>,
    /// The parts of `scanned` that may also be indexed, for short copies.
    pub(crate) indexed: Vec<Range<usize>>,
}

enum Storage<'a> {
    Borrowed(&'a [u8]),
    Owned(Bytes),
    Dictionary(DictionaryBuffer<'a>),
}

impl<'a> Text<'a> {
    fn new(storage: Storage<'a>, start: usize, is_revision: bool) -> Self {
        let all = Vec::from_iter(Some(0..start));
        Self { storage, start, is_revision, scanned: all.clone(), indexed: all }
    }

    /// A block with no history.
    pub(crate) fn alone(block: &'a [u8]) -> Self {
        Self::new(Storage::Borrowed(block), 0, false)
    }

    /// A block after the `earlier` bytes of its own stream.
    pub(crate) fn after(earlier: &[u8], block: &[u8]) -> io::Result<Self> {
        let bytes = Bytes::joined(&[earlier, block])?;
        Ok(Self::new(Storage::Owned(bytes), earlier.len(), false))
    }

    pub(crate) fn after_dictionary(dictionary: &'a Dictionary, block: &[u8]) -> io::Result<Self> {
        let (mut buffer, start) = (dictionary.buffer(block.len())?, dictionary.history().len());
        buffer[start..].copy_from_slice(block);
        Ok(Self::new(Storage::Dictionary(buffer), start, start > 0))
    }

    pub(crate) fn after_windows(
        old: &OldFile,
        windows: &Windows,
        block: &[u8],
    ) -> io::Result<Self> {
        let start = windows.len();
        let mut bytes = Bytes::zeroed(start + block.len())?;
        windows.read(old, &mut bytes)?;
        bytes[start..].copy_from_slice(block);
        Ok(Self::new(Storage::Owned(bytes), start, start > 0))
    }

    /// The positions of the block itself.
    pub(crate) fn block(&self) -> Range<usize> {
        self.start..self.len()
    }

    /// Whether the block is a revision, and its history is long enough to cover much of it.
    pub(crate) fn is_patch(&self) -> bool {
        self.is_revision && self.start > self.block().len() / 2
    }

    /// Applies `filters`, whose ranges count from the start of the block.
    pub(super) fn filter(&mut self, filters: &[Filtered]) -> io::Result<()> {
        for Filtered { filter, range } in filters {
            if let Storage::Borrowed(bytes) = self.storage {
                self.storage = Storage::Owned(Bytes::joined(&[bytes])?);
            }
            let bytes: &mut [u8] = match &mut self.storage {
                Storage::Borrowed(_) => unreachable!("the bytes have just been copied"),
                Storage::Owned(bytes) => bytes,
                Storage::Dictionary(buffer) => buffer,
            };
            filter.apply(&mut bytes[self.start..][range.clone()], range.start, |_, _| {});
        }
        Ok(())
    }
}

impl Deref for Text<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.storage {
            Storage::Borrowed(bytes) => bytes,
            Storage::Owned(bytes) => bytes,
            Storage::Dictionary(buffer) => buffer,
        }
    }
}
