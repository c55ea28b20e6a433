//! The encoder that is written to.

use std::io::{self, Write};

use super::frames::Frames;
use super::options::Options;
use crate::error::Error;
use crate::stream::fuse::Fuse;
use crate::stream::io::flush_whole;

/// Compresses what is written to it, block by block, in bounded memory.
///
/// Call [`finish`](Self::finish) at the end. An encoder that is only dropped leaves its stream
/// without an end mark, so that input cut short by an error can never pass for the whole. (Snappy
/// has no end mark to leave out.)
///
/// [`flush`](Write::flush) ends the current block early and writes out all blocks, which costs
/// compression. After one error every call fails with that error.
#[derive(Debug)]
#[must_use = "the stream is incomplete until `finish` is called"]
pub struct Encoder<W> {
    writer: W,
    frames: Frames,
    fuse: Fuse,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default [`Options`].
    pub fn new(writer: W) -> Self {
        Self { writer, frames: Frames::new(Options::default(), None), fuse: Fuse::default() }
    }

    /// An encoder with these options.
    ///
    /// # Errors
    /// As [`Options::check`].
    pub fn with_options(writer: W, options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self { writer, frames: Frames::new(options.clone(), None), fuse: Fuse::default() })
    }

    /// The underlying writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The underlying writer. Writing to it will corrupt the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Writes the remaining blocks and the end of the stream, flushes the writer and returns it.
    ///
    /// # Errors
    /// If the writer fails, a block exceeds the memory limit, the codes are refused for a block, or
    /// the stream was cancelled or has failed before.
    pub fn finish(mut self) -> Result<W, Error> {
        self.drain(true)?;
        Ok(self.writer)
    }

    fn drain(&mut self, is_last: bool) -> Result<(), Error> {
        self.guarded(|frames, writer| {
            frames.drain(is_last, writer)?;
            Ok(flush_whole(writer)?)
        })
    }

    fn guarded<T>(
        &mut self,
        action: impl FnOnce(&mut Frames, &mut W) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.fuse.check()?;
        let result = action(&mut self.frames, &mut self.writer);
        self.fuse.watch(result).inspect_err(|_| self.frames.stop())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        Ok(self.guarded(|frames, writer| frames.write(data, writer))?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.drain(false)?)
    }
}
