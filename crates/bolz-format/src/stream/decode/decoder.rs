//! The streaming decoder.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::sync::mpsc;
use std::thread;

use super::options::DecodeOptions;
use crate::bolz::{Block, Digest, FrameReader, Record, SLACK, content_hash};
use crate::error::{Damage, Error};
use crate::memory::Bytes;
use crate::stream::fuse::Fuse;
use crate::stream::pipeline::{Job, Pipeline, thread_count};
use crate::stream::progress::Progress;

/// Decompresses all of `data`, which may hold several frames, to at most `limit` bytes.
///
/// # Errors
/// If the data is damaged, or its content is longer than `limit`. The block that would pass the
/// limit is not decoded.
pub fn decompress(data: &[u8], limit: usize) -> Result<Vec<u8>, Error> {
    let mut decoder = Decoder::new(data);
    decoder.output_limit = Some(limit);
    let mut content = Vec::new();
    while decoder.next_block()? {
        content.extend_from_slice(&decoder.block);
    }
    Ok(content)
}

/// Reads the content of a stream of `.bolz` frames.
///
/// No byte of a block is handed out before the block's checksum holds. A stream that is cut short
/// or followed by garbage is an error, never a quiet end, and after one error every read fails.
/// [`BufRead`] hands out whole blocks without copying them.
#[derive(Debug)]
pub struct Decoder<R> {
    frames: FrameReader<R>,
    threads: usize,
    memory_limit: u64,
    output_limit: Option<usize>,
    progress: Progress,
    fuse: Fuse,
    /// What has been read and not yet handed out, in order.
    steps: VecDeque<Step>,
    pipeline: Pipeline<Result<Decoded, Error>>,
    /// A block whose payload is not read until there is memory for it.
    waiting: Option<Block>,
    content_read: u64,
    input_reported: u64,
    digest: Digest,
    block: Bytes,
    consumed: usize,
}

#[derive(Debug)]
enum Step {
    /// The pipeline's next result, which ends at `offset` of the input.
    Block {
        memory: u64,
        offset: u64,
    },
    FrameEnd {
        offset: u64,
        blocks: u64,
        stated_blocks: u64,
        digest: u32,
    },
    InputEnd,
    Failure(Error),
}

struct Decoded {
    content: Bytes,
    hash: u64,
}

impl<R: Read> Decoder<R> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &DecodeOptions::new())
    }

    /// A decoder with these options.
    pub fn with_options(reader: R, options: &DecodeOptions) -> Self {
        let threads = thread_count(options.threads);
        Self {
            frames: FrameReader::new(reader),
            threads,
            memory_limit: options.memory_limit,
            output_limit: None,
            progress: Progress::new(options.progress.clone()),
            fuse: Fuse::default(),
            steps: VecDeque::new(),
            pipeline: Pipeline::new(threads),
            waiting: None,
            content_read: 0,
            input_reported: 0,
            digest: Digest::default(),
            block: Bytes::default(),
            consumed: 0,
        }
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        self.frames.inner.get_ref()
    }

    /// The underlying reader. Reading from it will corrupt the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.frames.inner.get_mut()
    }

    /// The underlying reader. Whatever was read ahead is lost.
    pub fn into_inner(self) -> R {
        self.frames.inner.into_inner()
    }

    /// Makes the next block current, or returns `false` at the end of the input.
    fn next_block(&mut self) -> Result<bool, Error> {
        (self.block, self.consumed) = (Bytes::default(), 0);
        loop {
            self.read_ahead();
            match self.steps.pop_front() {
                Some(Step::Block { offset, .. }) => {
                    let decoded = self.pipeline.next().expect("a job for each block")?;
                    self.report(offset)?;
                    self.digest.add(decoded.hash);
                    self.block = decoded.content;
                    return Ok(true);
                }
                Some(Step::FrameEnd { offset, blocks, stated_blocks, digest }) => {
                    let holds = std::mem::take(&mut self.digest).finish() == digest;
                    if stated_blocks > blocks && !holds {
                        return Err(Damage::MissingBlock(blocks).at(offset));
                    } else if stated_blocks != blocks || !holds {
                        return Err(Damage::EndMark.at(offset));
                    }
                }
                Some(Step::Failure(error)) => return Err(error),
                Some(Step::InputEnd) | None => {
                    self.steps.push_back(Step::InputEnd);
                    return self.report(self.frames.offset()).map(|()| false);
                }
            }
        }
    }

    fn report(&mut self, offset: u64) -> Result<(), Error> {
        match offset - std::mem::replace(&mut self.input_reported, offset) {
            0 => Ok(()),
            bytes => self.progress.advance(bytes),
        }
    }

    /// Reads one step at least, and more while there are threads and memory for them.
    fn read_ahead(&mut self) {
        // One block more than threads keeps them busy while the caller takes a finished one.
        let (most_blocks, most_steps) = match self.threads {
            1 => (1, 1),
            threads => (threads + 1, 2 * threads + 2),
        };
        while self.pipeline.len() < most_blocks
            && self.steps.len() < most_steps
            && !matches!(self.steps.back(), Some(Step::InputEnd | Step::Failure(_)))
        {
            match self.read_step() {
                Ok(Some(step)) => self.steps.push_back(step),
                Ok(None) => return,
                Err(error) => self.steps.push_back(Step::Failure(error)),
            }
        }
    }

    /// The next step, or `None` if it must wait for earlier blocks to be handed out.
    fn read_step(&mut self) -> Result<Option<Step>, Error> {
        let block = match self.waiting.take().map(Record::Block) {
            None => self.frames.next()?,
            waiting => waiting,
        };
        let block = match block {
            Some(Record::Block(block)) => block,
            Some(Record::End { offset, blocks, stated_blocks, digest }) => {
                return Ok(Some(Step::FrameEnd { offset, blocks, stated_blocks, digest }));
            }
            None => return Ok(Some(Step::InputEnd)),
        };
        let (content_len, limit) = (block.content_len as u64, self.memory_limit);
        let memory = block.kind.decoding_memory(block.content_len, block.payload_len);
        if memory > limit {
            return Err(Error::BlockExceedsMemory { offset: block.offset, needed: memory, limit });
        }
        if let Some(limit) =
            self.output_limit.filter(|&l| self.content_read + content_len > l as u64)
        {
            return Err(Error::OutputExceedsLimit { limit });
        }
        let held = self.steps.iter().map(|step| match step {
            Step::Block { memory, .. } => *memory,
            _ => 0,
        });
        let share = (2 * content_len).max(memory) * self.threads as u64;
        if held.sum::<u64>() + memory > limit.min(share) {
            self.waiting = Some(block);
            return Ok(None);
        }

        let mut payload = Bytes::zeroed(block.payload_len)?;
        self.frames.read_exact(&mut payload)?;
        self.content_read += content_len;
        // Starting a thread takes as long as decoding a small block.
        let is_inline = self.threads == 1 || block.content_len < 1 << 15;
        let start_lane = |lane: Job| if is_inline { lane() } else { spawn_or_run(lane) };
        self.pipeline.submit(move || decode(block, payload), start_lane);
        Ok(Some(Step::Block { memory, offset: self.frames.offset() }))
    }
}

/// Runs `lane` on a new thread, or on this one if the system has none to give.
fn spawn_or_run(lane: Job) {
    let (sender, receiver) = mpsc::channel::<Job>();
    let _detached = thread::Builder::new().spawn(move || receiver.recv().map(|lane| lane()));
    if let Err(mpsc::SendError(lane)) = sender.send(lane) {
        lane();
    }
}

fn decode(block: Block, payload: Bytes) -> Result<Decoded, Error> {
    let content = if let Some(decode) = block.kind.decoder() {
        let mut content = Bytes::zeroed(block.content_len + SLACK)?;
        let decoded = decode(&payload, &mut content);
        decoded.map_err(|_| Damage::Payload(block.number).at(block.offset))?;
        content.truncate(block.content_len);
        content
    } else {
        payload
    };
    let hash = content_hash(&content);
    if hash as u32 != block.content_check {
        return Err(Damage::Checksum(block.number).at(block.offset));
    }
    Ok(Decoded { content, hash })
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.block.len() {
            self.fuse.check()?;
            let result = self.next_block();
            self.fuse.watch(result)?;
        }
        Ok(&self.block[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = self.block.len().min(self.consumed.saturating_add(amount));
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
