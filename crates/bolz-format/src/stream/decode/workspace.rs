//! The memory that one block of a stream is decoded in.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use crate::bolz::reader::Job;
use crate::bolz::{Block, BlockDecoder, SLACK};
use crate::error::Error;
use crate::history::{EarlierContent, ReadAt};
use crate::memory::Bytes;

/// A block's buffers and tables. A later block takes them over, since fresh pages cost about a
/// quarter of the time of decoding into them.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    payload: Bytes,
    /// The block's listed windows, and then its content. A linked frame may keep it for later blocks.
    buffer: Arc<Bytes>,
    /// The number of payload bytes received so far.
    filled: usize,
    /// Where the content lies in `buffer`.
    content: Range<usize>,
    decoder: BlockDecoder,
}

impl Workspace {
    /// The memory that `block` takes in this workspace, which may be larger than it needs.
    pub(super) fn memory(&self, block: &Block) -> u64 {
        let [payload, content] = Self::lens(block);
        let unused =
            self.payload.len().saturating_sub(payload) + self.buffer.len().saturating_sub(content);
        block.memory() + unused as u64
    }

    /// Grows the buffers to fit `block`. If a linked frame has kept one, it may have a `spare` in return.
    pub(super) fn prepare(
        &mut self,
        block: &Block,
        spare: impl FnOnce() -> Option<Bytes>,
    ) -> io::Result<()> {
        if Arc::get_mut(&mut self.buffer).is_none() {
            self.buffer = Arc::new(spare().unwrap_or_default());
        }
        let buffer = Arc::get_mut(&mut self.buffer).expect("the buffer is not shared");
        for (bytes, len) in [&mut self.payload, buffer].into_iter().zip(Self::lens(block)) {
            bytes.grow(len)?;
        }
        self.filled = 0;
        self.content = block.windows_len()..block.windows_len() + block.content_len;
        Ok(())
    }

    /// The lengths of the payload and content buffers. A stored payload goes straight to the content buffer.
    fn lens(block: &Block) -> [usize; 2] {
        [
            if block.is_stored() { 0 } else { block.payload_len },
            block.windows_len() + block.content_len + SLACK,
        ]
    }

    /// Adds a piece of the payload, and tells whether that was the last.
    pub(super) fn fill(&mut self, block: &Block, piece: &[u8]) -> bool {
        let content = Arc::get_mut(&mut self.buffer).expect("the buffer is not shared");
        let buffer = if block.is_stored() { content } else { &mut self.payload };
        buffer[self.filled..][..piece.len()].copy_from_slice(piece);
        self.filled += piece.len();
        self.filled == block.payload_len
    }

    /// Decodes the payload, and returns the content's hash.
    pub(super) fn decode(
        &mut self,
        job: &Job,
        earlier: &dyn ReadAt,
        threads: usize,
    ) -> Result<u64, Error> {
        if job.block.is_stored() {
            return job.block.verify(self.content());
        }
        let payload = &self.payload[..self.filled];
        let buffer = Arc::get_mut(&mut self.buffer).expect("the buffer is not shared");
        self.decoder.decode_in_place(
            (&job.block, payload),
            (&job.history, earlier),
            buffer,
            threads,
        )
    }

    /// Adds the content, which stands at `position` of its frame, to `earlier`.
    pub(super) fn keep(&self, position: u64, earlier: &mut EarlierContent) -> Result<(), Error> {
        earlier.share(position, &self.buffer, self.content.clone())
    }

    pub(super) fn content(&self) -> &[u8] {
        &self.buffer[self.content.clone()]
    }
}
