//! The streaming encoder, through which every format goes.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::container::{Output, Totals};
use crate::error::Fuse;
use crate::memory::Bytes;
use crate::pipeline::{Pipeline, thread_count};
use crate::progress::Progress;
use crate::{Error, Options};

/// Compresses `data` to one `.bolz` frame with the default [`Options`].
///
/// # Errors
/// If the system refuses memory or a thread.
pub fn compress(data: &[u8]) -> Result<Vec<u8>, Error> {
    compress_with(data, &Options::default())
}

/// Compresses `data` with these options.
///
/// # Errors
/// As [`Encoder::with_options`] and [`Encoder::finish`].
pub fn compress_with(data: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut encoder = Encoder::with_options(Vec::new(), options)?;
    encoder.write_all(data)?;
    encoder.finish()
}

/// Compresses what is written to it, block by block, in bounded memory.
///
/// Call [`finish`](Self::finish) at the end. An encoder that is only dropped leaves its stream
/// without an end mark, so that input cut short by an error can never pass for the whole.
///
/// [`flush`](Write::flush) ends the current block early and writes out all blocks, which costs
/// compression. After one error every call fails.
#[derive(Debug)]
#[must_use = "the stream is incomplete until `finish` is called"]
pub struct Encoder<W> {
    writer: W,
    blocks: Blocks,
    fuse: Fuse,
}

/// The blocks on their way from the caller to the writer.
#[derive(Debug)]
struct Blocks {
    options: Options,
    progress: Arc<Progress>,
    pool: Option<ThreadPool>,
    pipeline: Pipeline<Result<Output, Error>>,
    most_in_flight: usize,
    /// The block being filled, and how much of it is.
    buffer: Bytes,
    filled: usize,
    has_header: bool,
    totals: Totals,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default [`Options`].
    pub fn new(writer: W) -> Self {
        Self { writer, blocks: Blocks::new(Options::default()), fuse: Fuse::default() }
    }

    /// An encoder with these options.
    ///
    /// # Errors
    /// As [`Options::check`].
    pub fn with_options(writer: W, options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self { writer, blocks: Blocks::new(options.clone()), fuse: Fuse::default() })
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
        self.guarded(|blocks, writer| {
            blocks.submit(true)?;
            blocks.write_out(0, writer)?;
            writer.write_all(&blocks.options.method.trailer(std::mem::take(&mut blocks.totals)))?;
            flush_whole(writer)
        })?;
        Ok(self.writer)
    }

    fn guarded<T>(
        &mut self,
        action: impl FnOnce(&mut Blocks, &mut W) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.fuse.check()?;
        let result = action(&mut self.blocks, &mut self.writer);
        self.fuse.watch(result).inspect_err(|_| self.blocks.progress.stop())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        Ok(self.guarded(|blocks, writer| {
            // A full block waits for more data, so that the last block is known to be the last.
            if blocks.filled == blocks.options.block_size && !data.is_empty() {
                blocks.submit(false)?;
                blocks.write_out(blocks.most_in_flight - 1, writer)?;
            }
            blocks.take(data)
        })?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(|blocks, writer| {
            blocks.submit(false)?;
            blocks.write_out(0, writer)?;
            flush_whole(writer)
        })?)
    }
}

/// Flushes, and tries again after an interruption, as `write_all` does.
fn flush_whole(writer: &mut impl Write) -> Result<(), Error> {
    loop {
        match writer.flush() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            flushed => return Ok(flushed?),
        }
    }
}

impl Blocks {
    fn new(mut options: Options) -> Self {
        /// What a thread may need for itself while it helps with another's block.
        const FOR_A_THREAD: u64 = 64 << 20;
        let affordable = (options.memory_limit / FOR_A_THREAD).max(1);
        options.threads = affordable.min(thread_count(options.threads) as u64) as usize;
        options.block_size = options.method.fixed_block_size().unwrap_or(options.block_size);
        let fitting = options.memory_limit / options.memory_needed(u64::MAX);
        let lanes = fitting.clamp(1, options.threads as u64) as usize;
        Self {
            progress: Arc::new(Progress::new(options.progress.clone())),
            pool: None,
            pipeline: Pipeline::new(lanes),
            // With a block waiting for each lane, a slow block does not leave the others idle.
            most_in_flight: if lanes == 1 { 1 } else { 2 * lanes },
            options,
            buffer: Bytes::default(),
            filled: 0,
            has_header: false,
            totals: Totals::default(),
        }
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
        let input = self.options.method.admit(bytes, is_last, &mut self.totals);
        let (method, progress) = (self.options.method.clone(), Arc::clone(&self.progress));
        let observer = move |bytes: usize| match progress.advance(bytes as u64) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        self.pipeline.submit(move || method.encode(input, &observer), |lane| pool.spawn(lane));
        Ok(())
    }

    /// Writes blocks, in order, until no more than `remaining` are in flight.
    fn write_out(&mut self, remaining: usize, writer: &mut impl Write) -> Result<(), Error> {
        while self.pipeline.len() > remaining
            && let Some(output) = self.pipeline.next()
        {
            let output = output?;
            self.write_header(writer)?;
            writer.write_all(&output.header)?;
            writer.write_all(&output.payload)?;
            self.totals.add(&output);
        }
        if remaining == 0 { self.write_header(writer) } else { Ok(()) }
    }

    fn write_header(&mut self, writer: &mut impl Write) -> Result<(), Error> {
        if !std::mem::replace(&mut self.has_header, true) {
            writer.write_all(self.options.method.header())?;
        }
        Ok(())
    }
}

impl Drop for Blocks {
    /// Blocks that are still being worked on give up at their next report.
    fn drop(&mut self) {
        self.progress.stop();
    }
}
