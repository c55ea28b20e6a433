//! A reader that threads share.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Mutex;

use crate::error::{Damage, Error};
use crate::threads::lock;

/// The read size where only a few bytes are sure to be needed. The top table for 8 GiB of content fits in it.
pub(super) const GLANCE: u64 = 1 << 13;

#[derive(Debug)]
pub(super) struct Source<R> {
    reader: Mutex<R>,
    pub(super) len: u64,
}

impl<R: Read + Seek> Source<R> {
    pub(super) fn new(mut reader: R) -> io::Result<Self> {
        Ok(Self { len: reader.seek(SeekFrom::End(0))?, reader: Mutex::new(reader) })
    }

    /// The bytes in `range`, from one read if the reader gives that many. Nothing is allocated for a
    /// range that the file does not have.
    pub(super) fn read(&self, range: Range<u64>) -> Result<Vec<u8>, Error> {
        if range.end > self.len {
            return Err(Damage::Truncated.at(self.len));
        }
        let mut bytes = crate::memory::zeroed_vec(range.end - range.start)?;
        let mut reader = lock(&self.reader);
        reader.seek(SeekFrom::Start(range.start))?;
        reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}
