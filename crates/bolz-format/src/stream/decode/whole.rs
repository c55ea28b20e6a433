//! Decompressing data that is all in memory. Each block is decoded from where it lies to where it
//! belongs, with no copy in between.

use super::batch::{BatchEnd, Owner, Reader, decode_batch};
use super::listing::Listing;
use super::options::DecodeOptions;
use crate::bolz::{BlockDecoder, Digest, SLACK, Scanner};
use crate::error::Error;
use crate::memory::zeroed_vec;
use crate::stream::pipeline::thread_count;
use crate::stream::progress::Progress;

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

/// Decompresses one input after another with the same options, and keeps its tables in between.
#[derive(Debug, Default)]
pub struct Decompressor {
    options: DecodeOptions,
    /// One for each block that is decoded at the same time.
    decoders: Vec<BlockDecoder>,
}

impl Decompressor {
    /// A decompressor with these options.
    pub fn new(options: &DecodeOptions) -> Self {
        Self { options: options.clone(), decoders: Vec::new() }
    }

    /// The content of all of `data`, which may hold several frames.
    ///
    /// # Errors
    /// If the data is damaged or beyond a limit, the system refuses the memory, or the progress
    /// callback cancels. The decompressor stays usable.
    pub fn decompress(&mut self, data: &[u8]) -> Result<Vec<u8>, Error> {
        let mut stated = Listing::default();
        // A fault is met again below, after the blocks before it.
        let _ = stated.scan(&mut Scanner::default(), data);
        let room =
            stated.content_bytes.min(self.options.output_limit).min(self.options.memory_limit);
        let mut content = zeroed_vec(room + SLACK as u64)?;
        let len = self.fill(data, &mut content, Owner::Decoder)?;
        content.truncate(len);
        Ok(content)
    }

    /// Writes the content of all of `data` to the start of `out`, and returns its length.
    /// [`list`](crate::list) tells that length beforehand. This is the fastest way to read.
    ///
    /// The rest of `out` may be changed too, and after an error all of it is rubbish. `out` does not
    /// count against the memory limit.
    ///
    /// # Errors
    /// As [`decompress`](Self::decompress), with the length of `out` as one more limit on output.
    pub fn decompress_into(&mut self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        self.fill(data, out, Owner::Caller)
    }

    fn fill(&mut self, data: &[u8], mut out: &mut [u8], owner: Owner) -> Result<usize, Error> {
        let threads = thread_count(self.options.threads);
        let progress = Progress::new(self.options.progress.clone());
        let mut reader = Reader::new(data, &self.options, out.len(), owner);
        let (mut digest, mut reported) = (Digest::default(), 0);
        let mut batch = Vec::new();
        loop {
            // What ends a batch is dealt with after its blocks, so faults come in the order of the input.
            let end = reader.next_batch(threads, &mut batch);
            let decoders = self.decoders.len().max(batch.len().min(threads));
            self.decoders.resize_with(decoders, BlockDecoder::default);
            for hash in decode_batch(&batch, &mut self.decoders, out, threads) {
                digest.add(hash?);
            }
            out = &mut out[batch.iter().map(|(block, _)| block.content_len).sum()..];
            match end? {
                BatchEnd::Full => {}
                BatchEnd::Frame(mark) => mark.check(Some(std::mem::take(&mut digest)))?,
                BatchEnd::Input => return Ok(reader.content_len),
            }
            let offset = reader.scanner.offset();
            progress.advance(offset - std::mem::replace(&mut reported, offset))?;
        }
    }
}
