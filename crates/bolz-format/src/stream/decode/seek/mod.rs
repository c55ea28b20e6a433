//! The decoder that seeks. A [`map`] locates a block, by an index or a [`walk`]. A [`file`](mod@file)
//! fetches the block from its [`source`], decodes it, and keeps it in a [`cache`].

mod cache;
mod file;
mod inflated;
mod linked;
mod map;
mod source;
mod walk;

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::Arc;

use self::file::File;
pub use self::linked::reach;
use super::options::DecodeOptions;
use crate::error::Error;
use crate::stream::io::read_buffered;

/// Reads any part of the content of a `.bolz` file, and decodes only the blocks that hold it.
///
/// It opens every file. One that was written [`seekable`](crate::Options::seekable) takes two reads to
/// open and at most two for a block, however large it is. Any other takes a read for each block to
/// open, and its blocks are large. An [inflated](crate::Options::inflate) frame is rebuilt from its start to the wanted part.
///
/// Threads can share a decoder for [`read_at`](Self::read_at). A clone has its own position, and shares
/// the file and the block cache. File reads take turns, and decoding runs in parallel.
///
/// Each block is checked before any of it is handed out, and the hash of a rebuilt archive with its last part. Damage to other blocks goes unnoticed.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// use bolz_format::{Options, compress_with, seek};
///
/// let lines: String = (0..10_000).map(|number| format!("line {number:04}\n")).collect();
/// let packed = compress_with(lines.as_bytes(), &Options::default().seekable(16 << 10))?;
/// let (mut decoder, mut line) = (seek::Decoder::new(Cursor::new(packed))?, [0; 10]);
/// decoder.read_at(&mut line, 70_000)?;
/// assert_eq!(&line, b"line 7000\n");
/// decoder.seek(SeekFrom::End(-10))?;
/// decoder.read_exact(&mut line)?;
/// assert_eq!(&line, b"line 9999\n");
/// # }
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R> {
    file: Arc<File<R>>,
    position: u64,
    /// The block that was read from last, and where it starts.
    current: (u64, Arc<Vec<u8>>),
}

impl<R: Read + Seek> Decoder<R> {
    /// Opens all of `reader`, from its start, with the default [`DecodeOptions`].
    ///
    /// # Errors
    /// As [`with_options`](Self::with_options).
    pub fn new(reader: R) -> Result<Self, Error> {
        Self::with_options(reader, &DecodeOptions::new())
    }

    /// Opens all of `reader` with `options`, whose output limit and progress callback have no effect.
    ///
    /// # Errors
    /// If reading fails, the headers show damage, or the file needs a dictionary or an old file that
    /// the options lack.
    pub fn with_options(reader: R, options: &DecodeOptions) -> Result<Self, Error> {
        Ok(Self {
            file: Arc::new(File::open(reader, options)?),
            position: 0,
            current: Default::default(),
        })
    }

    /// Fills `buffer` with the content from `offset` on, as far as there is any, and says how much that
    /// was. It does not move the position.
    ///
    /// # Errors
    /// If `offset` is past the end, reading fails, or a block is damaged or beyond the memory limit.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> Result<usize, Error> {
        let left = self
            .len()
            .checked_sub(offset)
            .ok_or(Error::PastTheEnd { start: offset, len: self.len() })?;
        let mut done = 0;
        let len = left.min(buffer.len() as u64) as usize;
        while done < len {
            let (start, content) = self.file.block_at(offset + done as u64)?;
            done +=
                (&content[(offset + done as u64 - start) as usize..]).read(&mut buffer[done..])?;
        }
        Ok(len)
    }
}

impl<R> Decoder<R> {
    /// The length of the content.
    pub fn len(&self) -> u64 {
        self.file.map.len
    }

    /// Whether there is no content.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether an index covers all of the file.
    pub fn is_indexed(&self) -> bool {
        self.file.map.is_indexed
    }
}

impl<R> Clone for Decoder<R> {
    fn clone(&self) -> Self {
        Self {
            file: Arc::clone(&self.file),
            position: self.position,
            current: self.current.clone(),
        }
    }
}

impl<R: Read + Seek> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.len() {
            return Ok(&[]);
        }
        if self.position.wrapping_sub(self.current.0) >= self.current.1.len() as u64 {
            self.current = Default::default();
            self.current = self.file.block_at(self.position)?;
        }
        Ok(&self.current.1[(self.position - self.current.0) as usize..])
    }

    fn consume(&mut self, amount: usize) {
        self.position = self.position.saturating_add(amount as u64);
    }
}

impl<R: Read + Seek> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

/// As in a file, a position may lie past the end, and reads from there give nothing.
impl<R> Seek for Decoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.len().checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(
                io::ErrorKind::InvalidInput,
                "the position is before the start, or too large",
            )
        })?;
        Ok(self.position)
    }
}
