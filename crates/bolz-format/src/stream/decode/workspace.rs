//! The memory that one block of a stream is decoded in.

use std::io;

use crate::bolz::reader::Job;
use crate::bolz::{Block, BlockDecoder, SLACK};
use crate::error::Error;
use crate::memory::Bytes;

/// A block's buffers and tables. A later block takes them over, since fresh pages cost about a
/// quarter of the time of decoding into them.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    payload: Bytes,
    content: Bytes,
    /// The number of payload bytes received so far.
    filled: usize,
    content_len: usize,
    decoder: BlockDecoder,
}

impl Workspace {
    /// The memory that `block` takes in this workspace, which may be larger than it needs.
    pub(super) fn memory(&self, block: &Block) -> u64 {
        let [payload, content] = Self::lens(block);
        let unused =
            self.payload.len().saturating_sub(payload) + self.content.len().saturating_sub(content);
        block.memory() + unused as u64
    }

    /// Grows the buffers to fit `block`.
    pub(super) fn prepare(&mut self, block: &Block) -> io::Result<()> {
        for (bytes, len) in
            [&mut self.payload, &mut self.content].into_iter().zip(Self::lens(block))
        {
            if bytes.len() < len {
                drop(std::mem::take(bytes));
                *bytes = Bytes::zeroed(len)?;
            }
        }
        self.filled = 0;
        self.content_len = block.content_len;
        Ok(())
    }

    /// The lengths of the payload and content buffers. A stored payload goes straight to the content buffer.
    fn lens(block: &Block) -> [usize; 2] {
        [if block.is_stored() { 0 } else { block.payload_len }, block.content_len + SLACK]
    }

    /// Adds a piece of the payload, and tells whether that was the last.
    pub(super) fn fill(&mut self, block: &Block, piece: &[u8]) -> bool {
        let buffer = if block.is_stored() { &mut self.content } else { &mut self.payload };
        buffer[self.filled..][..piece.len()].copy_from_slice(piece);
        self.filled += piece.len();
        self.filled == block.payload_len
    }

    /// Decodes the payload, and returns the content's hash.
    pub(super) fn decode(&mut self, job: &Job, threads: usize) -> Result<u64, Error> {
        if job.block.is_stored() {
            return job.block.verify(self.content());
        }
        let payload = &self.payload[..self.filled];
        self.decoder.decode(&job.block, payload, &job.history, &mut self.content, threads)
    }

    pub(super) fn content(&self) -> &[u8] {
        &self.content[..self.content_len]
    }
}
