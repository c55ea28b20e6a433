//! Cutting the input into blocks, and writing their bytes in order.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use super::cuts;
use super::options::Options;
use super::workers::{Pool, Workers};
use crate::error::Error;
use crate::memory::Bytes;
use crate::settings::{FormatWriter, Work};
use crate::stream::progress::Progress;

/// How often the progress callback is polled for cancellation while the caller waits for other threads.
const HEARTBEAT: Duration = Duration::from_millis(100);

/// The blocks on their way from the caller to the writer.
#[derive(Debug)]
pub(super) struct Blocks {
    options: Options,
    block_len: usize,
    progress: Arc<Progress>,
    /// The workers. They start with the first block, when it is known whether that is the only one.
    workers: Option<Workers>,
    spare_pool: Pool,
    /// The block being filled. `filled` is its length so far.
    buffer: Bytes,
    filled: usize,
    /// Whether a block has been filled. The next will probably fill too, so its buffer starts at full size.
    has_filled_a_block: bool,
    has_header: bool,
    format: Box<dyn FormatWriter>,
}

impl Blocks {
    pub(super) fn new(options: Options, spare_pool: Pool) -> Self {
        Self {
            progress: Arc::new(Progress::new(options.progress.clone())),
            block_len: options.block_len(),
            workers: None,
            spare_pool,
            format: options.format(),
            options,
            buffer: Bytes::default(),
            filled: 0,
            has_filled_a_block: false,
            has_header: false,
        }
    }

    /// Takes some of `data`, and returns how many bytes.
    pub(super) fn write(&mut self, data: &[u8], writer: &mut impl Write) -> Result<usize, Error> {
        // A full block waits for more data, so that the last block is known to be the last.
        if self.is_full() && !data.is_empty() {
            self.has_filled_a_block = true;
            self.submit(false)?;
            self.make_way(writer)?;
        }
        self.take(data)
    }

    /// Takes all of `data`.
    pub(super) fn write_all(
        &mut self,
        mut data: &[u8],
        writer: &mut impl Write,
    ) -> Result<(), Error> {
        while !data.is_empty() {
            data = &data[self.write(data, writer)?..];
        }
        Ok(())
    }

    /// Whether more data would start the coding of a block.
    pub(super) fn is_full(&self) -> bool {
        self.filled == self.block_len
    }

    /// Whether the coding of any block has started.
    pub(super) fn has_started(&self) -> bool {
        self.workers.is_some()
    }

    /// The bytes that would end the stream now that it has been drained. There are none before its first block.
    pub(super) fn ending(&self) -> Result<Vec<u8>, Error> {
        if self.has_started() { self.format.trailer() } else { Ok(Vec::new()) }
    }

    /// What has been taken, and is in no block yet.
    pub(super) fn waiting(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Forgets what is [waiting](Self::waiting).
    pub(super) fn drop_waiting(&mut self) {
        (self.buffer, self.filled) = Default::default();
    }

    /// Writes out all that was taken, and with `is_last` the end of the stream.
    pub(super) fn drain(&mut self, is_last: bool, writer: &mut impl Write) -> Result<(), Error> {
        while self.filled > 0 {
            self.submit(is_last)?;
            self.make_way(writer)?;
        }
        self.write_out(0, writer)?;
        if is_last {
            self.write_header(writer)?;
            writer.write_all(&self.format.trailer()?)?;
        }
        Ok(())
    }

    /// The threads that the next stream may use.
    pub(super) fn pool(&self) -> Pool {
        self.workers.as_ref().and_then(|workers| workers.pool.clone()).or(self.spare_pool.clone())
    }

    /// Cancels the blocks in flight, which stop at their next progress report.
    pub(super) fn stop(&self) {
        self.progress.stop();
    }

    /// Adds as much of `data` to the current block as fits.
    fn take(&mut self, data: &[u8]) -> Result<usize, Error> {
        let count = data.len().min(self.block_len - self.filled);
        let end = self.filled + count;
        if end as u64 > self.options.memory_limit / 2 {
            // The block already takes half the memory limit, so check the limit before buffering the rest.
            self.options.check_memory(self.block_len, false)?;
        }
        if end > self.buffer.len() {
            let stated =
                self.options.stated_size().and_then(|len| len.try_into().ok()).unwrap_or(0);
            let size = if self.has_filled_a_block {
                usize::MAX
            } else {
                end.max(2 * self.filled).max(stated)
            };
            let mut larger = Bytes::zeroed(size.min(self.block_len))?;
            larger[..self.filled].copy_from_slice(&self.buffer[..self.filled]);
            self.buffer = larger;
        }
        self.buffer[self.filled..end].copy_from_slice(&data[..count]);
        self.filled = end;
        Ok(count)
    }

    /// Cuts the next block off the buffer, which is not empty, and starts coding it.
    fn submit(&mut self, is_last: bool) -> Result<(), Error> {
        let text = &self.buffer[..self.filled];
        let memory_limit =
            self.options.check_memory(text.len(), is_last && self.workers.is_none())?;
        let is_by_content = self.options.is_rsyncable() && text.len() == self.block_len && !is_last;
        let len = self.format.cut(
            &text[..if is_by_content { cuts::by_content(text) } else { text.len() }],
            is_last,
        )?;
        let (is_last, rest) = (is_last && len == text.len(), &text[len..]);
        let is_only = is_last && self.workers.is_none();
        let options = (memory_limit < u64::MAX).then(|| self.options.clone());
        let start = || Workers::new(&self.options, is_last.then_some(len), &self.spare_pool);
        let workers = self.workers.get_or_insert_with(start);

        let mut next = Bytes::zeroed(if rest.is_empty() { 0 } else { self.buffer.len() })?;
        next[..rest.len()].copy_from_slice(rest);
        self.filled = rest.len();
        let mut bytes = std::mem::replace(&mut self.buffer, next);
        bytes.truncate(len);
        if let Some(links) = self.format.links().filter(|_| !is_last) {
            links.earlier.allow(workers.spare_memory)?;
            links.push(&bytes)?;
        }
        let coder = self.format.admit(&bytes, is_last);
        let progress = Arc::clone(&self.progress);
        let observer = move |bytes: usize| match progress.advance(bytes as u64) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        workers.submit(move |threads| {
            let has_idle_threads = is_only && threads.count() > 1;
            let work = Work { threads, has_idle_threads, observer: &observer, memory_limit };
            match (coder(&bytes, &work), options) {
                (Err(Error::BudgetTooSmall { needed, .. }), Some(options)) => {
                    // A later block may need more than this one.
                    let needed = if is_only { needed } else { options.memory_needed(u64::MAX) };
                    Err(options.too_small(bytes.len(), is_only, needed))
                }
                (result, _) => result,
            }
        });
        Ok(())
    }

    /// Writes blocks until another may start.
    fn make_way(&mut self, writer: &mut impl Write) -> Result<(), Error> {
        self.write_out(
            self.workers.as_ref().map_or(0, |workers| workers.most_in_flight - 1),
            writer,
        )
    }

    /// Writes blocks, in order, until no more than `remaining` are in flight.
    fn write_out(&mut self, remaining: usize, writer: &mut impl Write) -> Result<(), Error> {
        while let Some(Workers { pipeline, .. }) = &mut self.workers
            && pipeline.len() > remaining
        {
            while pipeline.is_busy_after(HEARTBEAT) {
                self.progress.advance(0)?;
            }
            let block = pipeline.next().expect("a block is in flight")?;
            self.write_header(writer)?;
            writer.write_all(&block)?;
        }
        Ok(())
    }

    /// The header waits for the first block, which may change it.
    fn write_header(&mut self, writer: &mut impl Write) -> Result<(), Error> {
        if !std::mem::replace(&mut self.has_header, true) {
            writer.write_all(self.format.header())?;
        }
        Ok(())
    }
}

impl Drop for Blocks {
    fn drop(&mut self) {
        self.stop();
    }
}
