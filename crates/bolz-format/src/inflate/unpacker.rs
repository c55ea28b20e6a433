//! Reading a stream a *batch* at a time: some whole DEFLATE blocks, or one IDAT chunk.

use std::io;
use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::inflater::{Inflater, Invalid, LONGEST_BLOCK, Text};
use super::png;
use super::read_buffer::ReadBuffer;
use super::syntax::{Block, WINDOW};
use crate::history::ReadAt;

/// A batch ends with the block that takes its content to this length. Shorter ones would make a patch larger, since
/// each puts an item into the middle of the content.
const BATCH: usize = 4 << 20;
/// The most bytes that a block is written in. A batch that takes more is odd, as is one of more blocks than this.
const LONGEST_WRITTEN: usize = 16 << 20;
const MOST_BLOCKS: usize = 1 << 16;

/// The most bytes that a batch with `len` bytes of content may be written in.
pub(super) fn most_written(len: usize) -> usize {
    2 * len + 64
}

/// How a stream holds its content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Packing {
    #[default]
    Deflate = 0,
    Idat = 1,
}

/// Why a stream cannot be read.
#[derive(Debug)]
pub(super) enum Fault {
    Invalid,
    /// It runs past the end of its range.
    Cut,
    Io(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

#[derive(Default)]
pub(super) struct Unpacker {
    buffer: ReadBuffer,
    inflater: Inflater,
    pub(super) packing: Packing,
    /// What is left to read, less the bits of its first byte that have been read.
    rest: Range<u64>,
    bits_read: u64,
    /// The window, and from `start` on the batch's content.
    text: Text,
    start: usize,
    /// The blocks of the batch, if they are kept.
    pub(super) blocks: Option<Vec<Block>>,
    /// Whether the batch is the stream's last.
    pub(super) has_ended: bool,
    /// All bytes that have been read or unpacked, in any stream.
    pub(super) work: u64,
}

impl Unpacker {
    /// Turns to the stream that `range` starts with.
    pub(super) fn open(&mut self, packing: Packing, range: Range<u64>) {
        (self.packing, self.rest, self.bits_read) = (packing, range, 0);
        (self.text.len, self.start, self.has_ended, self.inflater.is_odd) = (0, 0, false, false);
    }

    /// The address after the whole bytes that have been read.
    pub(super) fn position(&self) -> u64 {
        self.rest.start
    }

    /// Whether the stream so far has something that no corrections can tell.
    #[cfg(feature = "encoder")]
    pub(super) fn is_odd(&self) -> bool {
        self.inflater.is_odd
    }

    /// The batch's content after its window, and where it starts.
    pub(super) fn text(&self) -> (&[u8], usize) {
        (&self.text.bytes[..self.text.len], self.start)
    }

    pub(super) fn content(&self) -> &[u8] {
        let (text, start) = self.text();
        &text[start..]
    }

    /// Reads the next batch from `source`.
    pub(super) fn advance(&mut self, source: &dyn ReadAt) -> Result<(), Fault> {
        self.start = if self.packing == Packing::Deflate { self.text.len.min(WINDOW) } else { 0 };
        self.text.bytes.copy_within(self.text.len - self.start..self.text.len, 0);
        self.text.len = self.start;
        match self.packing {
            Packing::Deflate => self.deflate_blocks(source),
            Packing::Idat => self.idat_chunk(source),
        }
    }

    fn deflate_blocks(&mut self, source: &dyn ReadAt) -> Result<(), Fault> {
        let (first, mut count) = (self.position(), 0);
        self.blocks.iter_mut().for_each(Vec::clear);
        while !self.has_ended && self.content().len() < BATCH && count <= MOST_BLOCKS {
            self.deflate_block(source)?;
            count += 1;
        }
        let most = most_written(self.content().len()).min(LONGEST_WRITTEN);
        self.inflater.is_odd |= count > MOST_BLOCKS || self.position() - first > most as u64;
        Ok(())
    }

    /// Reads a block from the bytes in the buffer, and again from more if it runs past those.
    fn deflate_block(&mut self, source: &dyn ReadAt) -> Result<(), Fault> {
        let (start, was_odd, mut least) = (self.text.len, self.inflater.is_odd, 1);
        loop {
            let bytes = self.buffer.get(source, self.rest.clone(), least)?;
            let mut bits = BitSource::new(bytes).at(self.bits_read);
            let read = self.inflater.block(&mut bits, &mut self.text, self.blocks.is_some());
            let (end, len) = (bits.position(), bytes.len());
            self.work += end / 8 + (self.text.len - start) as u64;
            match read {
                Ok((block, is_last)) if end <= 8 * len.min(LONGEST_WRITTEN) as u64 => {
                    if let Some(blocks) = &mut self.blocks {
                        blocks.push(block);
                    }
                    (self.rest.start, self.bits_read) = (self.rest.start + end / 8, end % 8);
                    self.has_ended = is_last;
                    return Ok(());
                }
                // A codeword that was refused may have been cut short.
                Err(Invalid) if end + 64 <= 8 * len as u64 => return Err(Fault::Invalid),
                _ if len >= LONGEST_WRITTEN + 8 => return Err(Fault::Invalid),
                _ if len as u64 == self.rest.end - self.rest.start => return Err(Fault::Cut),
                _ => least = (2 * len + 8).min(LONGEST_WRITTEN + 8),
            }
            (self.text.len, self.inflater.is_odd) = (start, was_odd);
        }
    }

    fn idat_chunk(&mut self, source: &dyn ReadAt) -> Result<(), Fault> {
        let len = png::data_len(self.buffer.get(source, self.rest.clone(), png::HEAD)?);
        let len = len.filter(|&len| len <= LONGEST_BLOCK).ok_or(Fault::Invalid)?;
        let bytes = self.buffer.get(source, self.rest.clone(), len + png::FRAMING + png::HEAD)?;
        let (chunk, after) = bytes.split_at_checked(len + png::FRAMING).ok_or(Fault::Cut)?;
        let data = &chunk[png::HEAD..][..len];
        self.text.extend(data);
        self.inflater.is_odd |= png::chunk(data) != chunk;
        self.has_ended = png::data_len(after).is_none();
        self.rest.start += chunk.len() as u64;
        self.work += chunk.len() as u64;
        Ok(())
    }
}
