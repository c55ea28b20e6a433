//! Decoding from a buffered reader, shared by `read::Decoder` and `bufread::Decoder`.

use std::io::{self, BufRead, Read};

use super::blocks::{Blocks, Extent, Next};
use super::options::DecodeOptions;
use crate::error::Error;
use crate::stream::fuse::Fuse;
use crate::stream::io::{is_pause, offer_next, read_buffered};

#[derive(Debug)]
pub(super) struct Pull<R> {
    pub(super) reader: R,
    pub(super) blocks: Blocks,
    fuse: Fuse,
    /// The bytes at the end of the current block that have not been consumed.
    left: usize,
    /// Whether the reader's buffer is used up, so that the next read may block.
    is_drained: bool,
}

impl<R: BufRead> Pull<R> {
    pub(super) fn new(reader: R, options: &DecodeOptions, extent: Extent) -> Self {
        Self {
            reader,
            blocks: Blocks::new(options, extent),
            fuse: Fuse::default(),
            left: 0,
            is_drained: false,
        }
    }

    /// Advances to the next block, or to the end.
    fn next_block(&mut self) -> Result<(), Error> {
        self.fuse.check()?;
        loop {
            let paused = self.read_ahead();
            match self.fuse.watch(self.blocks.advance())? {
                Next::Content => self.left = self.blocks.content().len(),
                Next::Starved => {
                    paused?;
                    continue;
                }
                Next::End => {}
            }
            return Ok(());
        }
    }

    /// Reads input while the blocks want more. It fails only with `WouldBlock`: other errors are queued.
    fn read_ahead(&mut self) -> Result<(), Error> {
        // A sender may pause after a record, so whole records are handed out before a read that may block.
        while self.blocks.wants_input() && !(self.is_drained && self.blocks.has_input_to_hand_out())
        {
            let offered = offer_next(&mut self.reader, |input| {
                if input.is_empty() {
                    self.blocks.end_input(Ok(()));
                }
                let taken = self.blocks.feed(input);
                self.is_drained = taken == input.len();
                Ok(taken)
            });
            match offered {
                Ok(()) => {}
                Err(error) if is_pause(&error) => return Err(error),
                failure => self.blocks.end_input(failure),
            }
        }
        Ok(())
    }
}

impl<R: BufRead> BufRead for Pull<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.left == 0 {
            self.next_block()?;
        }
        let content = self.blocks.content();
        Ok(&content[content.len() - self.left..])
    }

    fn consume(&mut self, amount: usize) {
        self.left = self.left.saturating_sub(amount);
    }
}

impl<R: BufRead> Read for Pull<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}
