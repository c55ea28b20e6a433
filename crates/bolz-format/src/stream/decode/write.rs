//! The decoder that is written to.

use std::io::{self, Write};

use super::blocks::{Blocks, Extent, Next};
use super::options::DecodeOptions;
use crate::error::Error;
use crate::stream::fuse::Fuse;
use crate::stream::io::flush_whole;

/// Takes a stream of `.bolz` frames in pieces of any size, and writes its content to a writer.
///
/// No byte of a block is written before the block's checksum holds. Call [`finish`](Self::finish) at
/// the end: only that tells whether the stream was whole. After one error every call fails with it.
#[derive(Debug)]
#[must_use = "a stream that is cut short goes unnoticed until `finish` is called"]
pub struct Decoder<W> {
    writer: W,
    blocks: Blocks,
    fuse: Fuse,
}

impl<W: Write> Decoder<W> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, &DecodeOptions::new())
    }

    /// A decoder with these options.
    pub fn with_options(writer: W, options: &DecodeOptions) -> Self {
        Self { writer, blocks: Blocks::new(options, Extent::AllFrames), fuse: Fuse::default() }
    }

    /// The underlying writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The underlying writer.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Writes the remaining content, flushes the writer and returns it.
    ///
    /// # Errors
    /// If the stream is damaged or ends within a frame, the writer fails, or a call has failed before.
    pub fn finish(mut self) -> Result<W, Error> {
        self.blocks.end_input(Ok(()));
        self.drain().map(|()| self.writer)
    }

    /// Writes out every block that has come whole.
    fn drain(&mut self) -> Result<(), Error> {
        self.fuse.check()?;
        while self.write_block()? {}
        self.fuse.watch(flush_whole(&mut self.writer).map_err(Error::from))
    }

    /// Writes out the next block, if it has come whole.
    fn write_block(&mut self) -> Result<bool, Error> {
        let written = self.blocks.advance().and_then(|next| {
            if next == Next::Content {
                self.writer.write_all(self.blocks.content())?;
            }
            Ok(next == Next::Content)
        });
        self.fuse.watch(written)
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.fuse.check()?;
        let taken = self.blocks.feed(input);
        // A long pause may follow a frame, so its blocks are written without waiting for more input.
        let is_due = taken == input.len() && self.blocks.is_after_a_frame();
        while (is_due || !self.blocks.wants_input()) && self.write_block()? {}
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.drain()?)
    }
}
