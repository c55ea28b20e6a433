//! Compressing data that is all in memory.

use super::frames::Frames;
use super::options::Options;
use super::workers::Pool;
use crate::error::Error;

/// Compresses `data` to one `.bolz` frame with the default [`Options`].
///
/// # Errors
/// If the system refuses memory.
pub fn compress(data: &[u8]) -> Result<Vec<u8>, Error> {
    compress_with(data, &Options::default())
}

/// Compresses `data` with these options.
///
/// # Errors
/// As [`Compressor::new`] and [`Compressor::compress`].
pub fn compress_with(data: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    Compressor::new(options)?.compress(data)
}

/// Compresses one input after another with the same options, and keeps its threads in between.
///
/// ```
/// use bolz_format::{Compressor, Decompressor, Options};
///
/// let mut compressor = Compressor::new(&Options::default())?;
/// let mut decompressor = Decompressor::default();
/// for message in ["first", "second"] {
///     let packed = compressor.compress(message.as_bytes())?;
///     assert_eq!(decompressor.decompress(&packed)?, message.as_bytes());
/// }
/// # Ok::<(), bolz_format::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Compressor {
    options: Options,
    pool: Pool,
}

impl Compressor {
    /// A compressor with these options.
    ///
    /// # Errors
    /// As [`Options::check`].
    pub fn new(options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self { options: options.clone(), pool: None })
    }

    /// Compresses `data` as one whole stream. The bytes are the same as from an
    /// [`Encoder`](crate::Encoder) that is told the [content size](Options::content_size).
    ///
    /// # Errors
    /// If a block exceeds the memory limit, the codes are refused for a block, or the progress
    /// callback cancels. The compressor stays usable.
    pub fn compress(&mut self, mut data: &[u8]) -> Result<Vec<u8>, Error> {
        let mut frames =
            Frames::new(self.options.clone().content_size(data.len() as u64), self.pool.take());
        let mut packed = Vec::new();
        while !data.is_empty() {
            data = &data[frames.write(data, &mut packed)?..];
        }
        frames.drain(true, &mut packed)?;
        self.pool = frames.pool();
        Ok(packed)
    }
}
