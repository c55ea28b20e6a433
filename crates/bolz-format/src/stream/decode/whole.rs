//! Decompressing data that is all in memory. Each block is decoded from where it lies to where it
//! belongs, with no copy in between.

use std::io;

use super::listing::Listing;
use super::options::DecodeOptions;
use crate::bolz::{BlockDecoder, Digest, Record, SLACK, Scanner};
use crate::error::Error;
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
    decoder: BlockDecoder,
}

impl Decompressor {
    /// A decompressor with these options.
    pub fn new(options: &DecodeOptions) -> Self {
        Self { options: options.clone(), decoder: BlockDecoder::default() }
    }

    /// The content of all of `data`, which may hold several frames.
    ///
    /// # Errors
    /// If the data is damaged or beyond a limit, the system refuses the memory, or the progress
    /// callback cancels. The decompressor stays usable.
    pub fn decompress(&mut self, mut data: &[u8]) -> Result<Vec<u8>, Error> {
        let mut stated = Listing::default();
        // A fault is met again below, after the blocks before it.
        let _ = stated.scan(&mut Scanner::default(), data);
        let room =
            stated.content_bytes.min(self.options.output_limit).min(self.options.memory_limit);
        let mut content = usize::try_from(room + SLACK as u64)
            .ok()
            .and_then(|len| bytemuck::try_zeroed_vec(len).ok())
            .ok_or(io::Error::from(io::ErrorKind::OutOfMemory))?;

        let progress = Progress::new(self.options.progress.clone());
        let (mut scanner, mut digest) = (Scanner::default(), Digest::default());
        let (mut len, mut reported) = (0, 0);
        while let Some(record) = scanner.next(&mut data)? {
            match record {
                Record::Block(block) => {
                    let end = len as u64 + block.content_len as u64;
                    self.options.admit(block.offset, end, end + block.working_memory())?;
                    let Some(payload) = data.get(..block.payload_len) else { continue };
                    digest.add(self.decoder.decode(&block, payload, &mut content[len..])?);
                    len += block.content_len;
                    continue;
                }
                Record::Payload(_) => {}
                Record::End(mark) => mark.check(Some(std::mem::take(&mut digest)))?,
            }
            progress
                .advance(scanner.offset() - std::mem::replace(&mut reported, scanner.offset()))?;
        }
        scanner.finish()?;
        content.truncate(len);
        Ok(content)
    }
}
