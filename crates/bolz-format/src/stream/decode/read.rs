//! The decoder that reads all of a reader.

use std::io::{self, BufRead, BufReader, Read};

use super::blocks::Extent;
use super::options::DecodeOptions;
use super::pull::Pull;
use crate::stream::io::READ_AHEAD;

/// Reads the content of a stream of `.bolz` frames.
///
/// No byte of a block is handed out before the block's checksum holds. A stream that is cut short
/// or followed by garbage is an error, never a quiet end. [`BufRead`] hands out whole blocks without
/// copying them.
///
/// [`WouldBlock`](io::ErrorKind::WouldBlock) from the reader is passed on and loses nothing. After
/// any other error every read fails with it.
#[derive(Debug)]
pub struct Decoder<R>(Pull<BufReader<R>>);

impl<R: Read> Decoder<R> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &DecodeOptions::new())
    }

    /// A decoder with these options.
    pub fn with_options(reader: R, options: &DecodeOptions) -> Self {
        Self(Pull::new(BufReader::with_capacity(READ_AHEAD, reader), options, Extent::AllFrames))
    }

    /// Yields only the `len` bytes from `start` on, or as many as there are. Call it before the first
    /// read. The blocks before them are read but not decoded, and those after them are not read. A start
    /// past the end fails with [`Error::PastTheEnd`](crate::Error::PastTheEnd).
    ///
    /// This is for pipes. Where the reader can seek, [`seek::Decoder`](crate::seek::Decoder) is faster.
    #[must_use]
    pub fn range(mut self, start: u64, len: u64) -> Self {
        self.0.blocks.restrict(start..start.saturating_add(len));
        self
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        self.0.reader.get_ref()
    }

    /// The underlying reader. Reading from it will corrupt the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.0.reader.get_mut()
    }

    /// The underlying reader. Whatever was read ahead is lost.
    pub fn into_inner(self) -> R {
        self.0.reader.into_inner()
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}
