//! Cutting the input into blocks, and writing their payloads in order.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::container::Container;
use super::payload::Payload;
use crate::memory::Bytes;
use crate::pipeline::{Pipeline, thread_count};
use crate::progress::Progress;
use crate::{Error, Method, Options, snappy};

/// The blocks on their way from the caller to the writer.
#[derive(Debug)]
pub(super) struct Blocks {
    options: Options,
    progress: Arc<Progress>,
    pool: Option<ThreadPool>,
    pipeline: Pipeline<Result<Payload, Error>>,
    most_in_flight: usize,
    /// The block being filled, and how much of it is.
    buffer: Bytes,
    filled: usize,
    has_header: bool,
    container: Container,
}

impl Blocks {
    pub(super) fn new(mut options: Options) -> Self {
        /// What a thread may need for itself while it helps with another's block.
        const FOR_A_THREAD: u64 = 64 << 20;
        let affordable = (options.memory_limit / FOR_A_THREAD).max(1);
        options.threads = affordable.min(thread_count(options.threads) as u64) as usize;
        if options.method == Method::Snappy {
            options.block_size = snappy::BLOCK;
        }
        let fitting = options.memory_limit / options.memory_needed(u64::MAX);
        let lanes = fitting.clamp(1, options.threads as u64) as usize;
        Self {
            progress: Arc::new(Progress::new(options.progress.clone())),
            pool: None,
            pipeline: Pipeline::new(lanes),
            // With a block waiting for each lane, a slow block does not leave the others idle.
            most_in_flight: if lanes == 1 { 1 } else { 2 * lanes },
            container: Container::new(&options.method),
            options,
            buffer: Bytes::default(),
            filled: 0,
            has_header: false,
        }
    }

    /// Takes some of `data`, and says how much.
    pub(super) fn write(&mut self, data: &[u8], writer: &mut impl Write) -> Result<usize, Error> {
        // A full block waits for more data, so that the last block is known to be the last.
        if self.filled == self.options.block_size && !data.is_empty() {
            self.submit(false)?;
            self.write_out(self.most_in_flight - 1, writer)?;
        }
        self.take(data)
    }

    /// Writes out all that was taken, and with `is_last` the end of the stream.
    pub(super) fn drain(&mut self, is_last: bool, writer: &mut impl Write) -> Result<(), Error> {
        self.submit(is_last)?;
        self.write_out(0, writer)?;
        if is_last {
            writer.write_all(&self.container.trailer())?;
        }
        Ok(())
    }

    /// Blocks that are still being worked on give up at their next report.
    pub(super) fn stop(&self) {
        self.progress.stop();
    }

    /// Adds as much of `data` to the current block as it has room for.
    fn take(&mut self, data: &[u8]) -> Result<usize, Error> {
        const SMALL: usize = 1 << 17;
        let count = data.len().min(self.options.block_size - self.filled);
        let end = self.filled + count;
        if end > self.buffer.len() {
            let room = if end <= SMALL { SMALL } else { usize::MAX };
            let mut larger = Bytes::zeroed(room.min(self.options.block_size))?;
            larger[..self.filled].copy_from_slice(&self.buffer[..self.filled]);
            self.buffer = larger;
        }
        self.buffer[self.filled..end].copy_from_slice(&data[..count]);
        self.filled = end;
        Ok(count)
    }

    /// Starts on the current block, unless it is empty.
    fn submit(&mut self, is_last: bool) -> Result<(), Error> {
        if self.filled == 0 {
            return Ok(());
        }
        self.options.check_memory(self.filled)?;
        let pool = match &mut self.pool {
            Some(pool) => pool,
            none => {
                let pool = ThreadPoolBuilder::new().num_threads(self.options.threads).build();
                none.insert(pool.map_err(io::Error::other)?)
            }
        };
        let mut bytes = std::mem::take(&mut self.buffer);
        bytes.truncate(std::mem::take(&mut self.filled));
        let place = self.container.admit(&bytes, is_last);
        let (method, progress) = (self.options.method.clone(), Arc::clone(&self.progress));
        let observer = move |bytes: usize| match progress.advance(bytes as u64) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        let job = move || Payload::new(&method, bytes, &place, &observer);
        self.pipeline.submit(job, |lane| pool.spawn(lane));
        Ok(())
    }

    /// Writes blocks, in order, until no more than `remaining` are in flight.
    fn write_out(&mut self, remaining: usize, writer: &mut impl Write) -> Result<(), Error> {
        while self.pipeline.len() > remaining
            && let Some(payload) = self.pipeline.next()
        {
            let payload = payload?;
            self.write_header(writer)?;
            writer.write_all(&self.container.block_header(&payload))?;
            writer.write_all(&payload.bytes)?;
        }
        if remaining == 0 { self.write_header(writer) } else { Ok(()) }
    }

    fn write_header(&mut self, writer: &mut impl Write) -> Result<(), Error> {
        if !std::mem::replace(&mut self.has_header, true) {
            writer.write_all(self.container.header())?;
        }
        Ok(())
    }
}

impl Drop for Blocks {
    fn drop(&mut self) {
        self.stop();
    }
}
