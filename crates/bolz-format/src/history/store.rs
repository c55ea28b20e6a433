//! Bytes that are written once and then read by position, in memory or in a temporary file.

use std::io;
use std::ops::Range;

use super::earlier::{EarlierContent, TemporaryFiles};
use super::read_at::ReadAt;
use crate::error::Error;

#[derive(Debug)]
pub(crate) struct Store {
    content: EarlierContent,
    /// The most bytes that it can hold.
    capacity: u64,
}

impl Store {
    /// An empty store that keeps its last bytes in so much `memory`. With no temporary file it holds no more than that.
    pub(crate) fn new(memory: u64, temporary_files: Option<TemporaryFiles>) -> Self {
        let capacity = if temporary_files.is_some() { u64::MAX } else { memory };
        Self { content: EarlierContent::within(memory, u64::MAX, temporary_files), capacity }
    }

    pub(crate) fn len(&self) -> u64 {
        self.content.end()
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.len() + bytes.len() as u64 > self.capacity {
            let reason = "the memory limit leaves no space for the contents of an archive";
            return Err(io::Error::new(io::ErrorKind::OutOfMemory, reason).into());
        }
        self.content.push(self.len(), bytes)
    }
}

impl ReadAt for Store {
    fn read_at(&self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.content.read_at(position, bytes)
    }
}

impl ReadAt for &Store {
    fn read_at(&self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        Store::read_at(self, position, bytes)
    }
}

impl io::Write for Store {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.push(bytes).map(|()| bytes.len())?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A range of a `file`, and then the bytes that have been appended to that.
#[derive(Debug)]
pub(crate) struct Extended<R> {
    pub(super) file: R,
    range: Range<u64>,
    appended: Store,
}

impl<R> Extended<R> {
    pub(crate) fn new(file: R, range: Range<u64>, appended: Store) -> Self {
        Self { file, range, appended }
    }

    /// The lengths of the two parts.
    pub(crate) fn lens(&self) -> [u64; 2] {
        [self.range.end - self.range.start, self.appended.len()]
    }

    pub(crate) fn len(&self) -> u64 {
        self.lens().iter().sum()
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.appended.push(bytes)
    }
}

impl<R: ReadAt> ReadAt for Extended<R> {
    fn read_at(&self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        let [own_len, _] = self.lens();
        let (own, appended) =
            bytes.split_at_mut(own_len.saturating_sub(position).min(bytes.len() as u64) as usize);
        self.file.read_at(self.range.start + position.min(own_len), own)?;
        self.appended.read_at(position.saturating_sub(own_len), appended)
    }
}
