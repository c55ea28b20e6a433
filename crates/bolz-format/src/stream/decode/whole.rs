//! Decompressing data that is all in memory. Each block is decoded from where it lies to where it
//! belongs, with no copy in between.

use std::io::Write;

use super::batch::{BatchEnd, decode_batch, next_batch};
use super::options::DecodeOptions;
use super::write;
use crate::bolz::reader::{Destination, FrameReader, Job};
use crate::bolz::{BlockDecoder, Record, SLACK, Scanner};
use crate::error::Error;
use crate::memory::{Bytes, zeroed_vec};
use crate::stream::progress::Progress;
use crate::threads::thread_count;

/// Decompresses all of `data`, which may hold several frames, to at most `limit` bytes.
///
/// A block of LZ78 takes 19 times its content in memory besides. To limit that too, take
/// [`decompress_with`].
///
/// # Errors
/// If the data is damaged, or its content is longer than `limit`. The block that would pass the
/// limit is not decoded.
pub fn decompress(data: &[u8], limit: usize) -> Result<Vec<u8>, Error> {
    decompress_with(data, &DecodeOptions::new().output_limit(limit as u64))
}

/// Decompresses all of `data` with these options.
///
/// # Errors
/// As [`Decompressor::decompress`].
pub fn decompress_with(data: &[u8], options: &DecodeOptions) -> Result<Vec<u8>, Error> {
    Decompressor::new(options).decompress(data)
}

/// The length of the content of all of `data`, as its headers state it. Nothing is decoded.
///
/// # Errors
/// If the headers show damage, or the data is cut short.
pub fn content_size(data: &[u8]) -> Result<u64, Error> {
    let (stated, end) = Stated::by(data);
    end.map(|()| stated.len)
}

/// What the headers of some data state.
#[derive(Default)]
struct Stated {
    len: u64,
    has_inflated_frame: bool,
}

impl Stated {
    /// Reads the headers up to the end or the first fault, and returns that fault too.
    fn by(mut data: &[u8]) -> (Self, Result<(), Error>) {
        let (mut scanner, mut stated) = (Scanner::default(), Self::default());
        loop {
            match scanner.next(&mut data) {
                Ok(Some(Record::Block(block))) => {
                    stated.len = stated.len.saturating_add(block.output_len());
                    stated.has_inflated_frame |= block.inflated.is_some();
                }
                Ok(Some(_)) => {}
                Ok(None) => return (stated, scanner.finish()),
                Err(error) => return (stated, Err(error)),
            }
        }
    }
}

/// Decompresses one input after another with the same options, and keeps its tables in between.
#[derive(Debug, Default)]
pub struct Decompressor {
    options: DecodeOptions,
    /// One decoder for each block that is decoded at the same time.
    decoders: Vec<BlockDecoder>,
    /// Where a block with listed windows is decoded, after a copy of those.
    buffer: Bytes,
}

impl Decompressor {
    /// A decompressor with these options.
    pub fn new(options: &DecodeOptions) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    /// The content of all of `data`, which may hold several frames.
    ///
    /// # Errors
    /// If the data is damaged or beyond a limit, the system refuses the memory, or the progress
    /// callback cancels. The decompressor stays usable.
    pub fn decompress(&mut self, data: &[u8]) -> Result<Vec<u8>, Error> {
        // A fault is met again below, after the blocks before it.
        let (Stated { len: stated, .. }, _) = Stated::by(data);
        let len = stated.min(self.options.rules.output_limit).min(self.options.rules.memory_limit);
        let mut content = zeroed_vec(len + SLACK as u64)?;
        let len = self.fill(data, &mut content, true)?;
        content.truncate(len);
        Ok(content)
    }

    /// Writes the content of all of `data` to the start of `out`, and returns its length.
    /// [`content_size`] tells that length beforehand. This is the fastest way to read.
    ///
    /// The rest of `out` may be changed too, and after an error all of it is rubbish. `out` does not
    /// count against the memory limit.
    ///
    /// # Errors
    /// As [`decompress`](Self::decompress), with the length of `out` as one more limit on output.
    pub fn decompress_into(&mut self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        self.fill(data, out, false)
    }

    /// The fast path for `data` that is one valid compact frame: decodes it and returns its content
    /// length. Setting up a batch would take as long as decoding such a frame.
    #[inline]
    fn fill_compact(&mut self, data: &[u8], out: &mut [u8], to: Destination) -> Option<usize> {
        let Self { options: DecodeOptions { rules, progress, .. }, decoders, .. } = self;
        let (block, payload) = Scanner::lone_compact_frame(data).filter(|_| progress.is_none())?;
        rules.admit(&block, to, block.content_len as u64).ok()?;
        decoders.resize_with(decoders.len().max(1), BlockDecoder::default);
        decoders[0].decode(&block, payload, &rules.history, out, 1).ok().map(|_| block.content_len)
    }

    /// Decodes a block with listed windows to the start of `out`, and returns its hash. `done` is all
    /// content before it.
    fn decode_listed(
        &mut self,
        (Job { block, history, .. }, payload): &(Job, &[u8]),
        done: &[u8],
        out: &mut [u8],
        threads: usize,
    ) -> Result<u64, Error> {
        let (start, len) = (block.windows_len(), block.content_len);
        self.buffer.grow(start + len + SLACK)?;
        let earlier = &done[done.len() - block.position as usize..];
        let (decoder, buffer) = (&mut self.decoders[0], &mut self.buffer);
        let hash =
            decoder.decode_in_place((block, payload), (history, &earlier), buffer, threads)?;
        out[..len].copy_from_slice(&buffer[start..][..len]);
        Ok(hash)
    }

    /// Decodes `data` into `out` block by block, since a block of an inflated frame has no place of its own there.
    /// `counted` bytes of the memory limit are taken already.
    fn fill_as_stream(&self, data: &[u8], out: &mut [u8], counted: u64) -> Result<usize, Error> {
        let (rules, len) = (&self.options.rules, out.len());
        let limit = rules.memory_limit;
        rules.check_output(counted)?;
        let left = limit.checked_sub(counted).ok_or(Error::BlockExceedsMemory {
            offset: 0,
            needed: counted,
            limit,
        })?;
        let options = self
            .options
            .clone()
            .memory_limit(left)
            .output_limit(rules.output_limit.min(len as u64));
        let mut decoder = write::Decoder::with_options(out, &options);
        decoder.write_all(data)?;
        Ok(len - decoder.finish()?.len())
    }

    /// Decodes `data` into `out`, and returns its length. `is_counted` says whether `out` counts
    /// against the memory limit.
    fn fill(&mut self, mut data: &[u8], out: &mut [u8], is_counted: bool) -> Result<usize, Error> {
        let destination = Destination::Whole { len: out.len(), is_counted };
        if let Some(len) = self.fill_compact(data, out, destination) {
            return Ok(len);
        }
        if let (Stated { len, has_inflated_frame: true }, _) = Stated::by(data) {
            return self.fill_as_stream(data, out, u64::from(is_counted) * len);
        }
        let threads = thread_count(self.options.threads);
        let progress = Progress::new(self.options.progress.clone());
        let mut reader = FrameReader::new(&self.options.rules, destination);
        let (mut batch, mut filled, mut reported) = (Vec::new(), 0, 0);
        loop {
            // What ends a batch is dealt with after its blocks, so faults come in the order of the input.
            let end = next_batch(&mut reader, &mut data, threads, &mut batch);
            let decoders = self.decoders.len().max(batch.len().clamp(1, threads));
            self.decoders.resize_with(decoders, BlockDecoder::default);
            let is_listed = |(job, _): &(Job, _)| job.block.has_windows();
            for jobs in batch.chunk_by(|a, b| !is_listed(a) && !is_listed(b)) {
                let (done, rest) = out.split_at_mut(filled);
                let hashes = match jobs {
                    [job] if is_listed(job) => vec![self.decode_listed(job, done, rest, threads)],
                    _ => decode_batch(jobs, &mut self.decoders, rest, threads),
                };
                for (hash, (job, _)) in hashes.into_iter().zip(jobs) {
                    reader.finish_block(job.block.role, hash?);
                    filled += job.block.content_len;
                }
            }
            match end? {
                BatchEnd::Full => {}
                BatchEnd::Frame(mark) => reader.finish_frame(mark)?,
                BatchEnd::Input => return Ok(filled),
            }
            let offset = reader.scanner.offset();
            progress.advance(offset - std::mem::replace(&mut reported, offset))?;
        }
    }
}
