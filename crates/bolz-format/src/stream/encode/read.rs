//! The encoder that is read from.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read};

use super::frames::Frames;
use super::options::Options;
use crate::error::Error;
use crate::stream::fuse::Fuse;
use crate::stream::io::{READ_AHEAD, is_pause, offer_next};

/// Reads content from a reader, and yields it compressed: the same bytes as
/// [`write::Encoder`](crate::write::Encoder) writes.
///
/// The stream gets its end mark only when the reader ends. [`WouldBlock`](io::ErrorKind::WouldBlock)
/// from the reader is passed on and loses nothing. After any other error every read fails with it.
#[derive(Debug)]
pub struct Encoder<R> {
    reader: BufReader<R>,
    frames: Frames,
    ready: VecDeque<u8>,
    has_ended: bool,
    fuse: Fuse,
}

impl<R: Read> Encoder<R> {
    /// An encoder with the default [`Options`].
    pub fn new(reader: R) -> Self {
        Self::checked(reader, Options::default())
    }

    /// An encoder with these options.
    ///
    /// # Errors
    /// As [`Options::check`].
    pub fn with_options(reader: R, options: &Options) -> Result<Self, Error> {
        options.check()?;
        Ok(Self::checked(reader, options.clone()))
    }

    fn checked(reader: R, options: Options) -> Self {
        Self {
            reader: BufReader::with_capacity(READ_AHEAD, reader),
            frames: Frames::new(options, None),
            ready: VecDeque::new(),
            has_ended: false,
            fuse: Fuse::default(),
        }
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        self.reader.get_ref()
    }

    /// The underlying reader. What is read from it is missing from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.reader.get_mut()
    }

    /// The underlying reader. Whatever was read ahead is lost.
    pub fn into_inner(self) -> R {
        self.reader.into_inner()
    }

    fn take_more(&mut self) -> Result<(), Error> {
        offer_next(&mut self.reader, |data| {
            self.has_ended = data.is_empty();
            match self.has_ended {
                true => self.frames.drain(true, &mut self.ready).map(|()| 0),
                false => self.frames.write(data, &mut self.ready),
            }
        })
    }
}

impl<R: Read> Read for Encoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fuse.check()?;
        while self.ready.is_empty() && !self.has_ended && !buffer.is_empty() {
            match self.take_more() {
                Err(error) if is_pause(&error) => return Err(error.into()),
                result => self.fuse.watch(result).inspect_err(|_| self.frames.stop())?,
            }
        }
        self.ready.read(buffer)
    }
}
