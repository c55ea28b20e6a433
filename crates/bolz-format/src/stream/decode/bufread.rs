//! The decoder that reads one frame and no more.

use std::io::{self, BufRead, Read};

use super::blocks::Extent;
use super::options::DecodeOptions;
use super::pull::Pull;

/// Reads the content of one `.bolz` frame. Once a read has returned 0, the underlying reader stands
/// at the first byte after the frame. In all else it is like [`read::Decoder`](crate::read::Decoder).
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// use std::io::Read;
///
/// let message = [&bolz_format::compress(b"body")?[..], b"and the rest"].concat();
/// let (mut rest, mut body) = (&message[..], String::new());
/// bolz_format::bufread::Decoder::new(&mut rest).read_to_string(&mut body)?;
/// assert_eq!((&*body, rest), ("body", &b"and the rest"[..]));
/// # }
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R>(Pull<R>);

impl<R: BufRead> Decoder<R> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, &DecodeOptions::new())
    }

    /// A decoder with these options.
    pub fn with_options(reader: R, options: &DecodeOptions) -> Self {
        Self(Pull::new(reader, options, Extent::FirstFrame))
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        &self.0.reader
    }

    /// The underlying reader. Reading from it within the frame will corrupt the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.0.reader
    }

    /// The underlying reader, with all that has not been decoded or read ahead still in it.
    pub fn into_inner(self) -> R {
        self.0.reader
    }
}

impl<R: BufRead> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}

impl<R: BufRead> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}
