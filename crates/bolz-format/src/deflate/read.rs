//! Reading gzip, zlib and raw DEFLATE, with the `flate2` crate.

use std::io::{self, BufRead, Read};

use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};

use crate::history::History;
use crate::settings::reader::{Opened, Source, skip_padding};

/// Reads concatenated streams as one.
struct Members<'a, D> {
    /// The current stream's decoder. `None` after the last stream.
    decoder: Option<D>,
    open: fn(Source<'a>) -> D,
    close: fn(D) -> Source<'a>,
    /// Whether zero padding may follow a stream. Not for raw DEFLATE, which may itself start with a zero.
    has_padding: bool,
}

impl<'a, D: Read + 'a> Members<'a, D> {
    fn boxed(
        source: Source<'a>,
        open: fn(Source<'a>) -> D,
        close: fn(D) -> Source<'a>,
        has_padding: bool,
    ) -> Box<dyn Read + 'a> {
        Box::new(Self { decoder: Some(open(source)), open, close, has_padding })
    }
}

impl<D: Read> Read for Members<'_, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut decoder) = self.decoder.take() {
            let read = decoder.read(buffer);
            if !matches!(read, Ok(0)) || buffer.is_empty() {
                self.decoder = Some(decoder);
                return read;
            }
            let mut source = (self.close)(decoder);
            let has_more = match self.has_padding {
                true => skip_padding(&mut source)?,
                false => !source.fill_buf()?.is_empty(),
            };
            self.decoder = has_more.then(|| (self.open)(source));
        }
        Ok(0)
    }
}

pub(crate) fn open_gzip<'a>(source: Source<'a>, _: &History, _: u64) -> Opened<'a> {
    Ok(Members::boxed(source, GzDecoder::new, GzDecoder::into_inner, true))
}

pub(crate) fn open_zlib<'a>(source: Source<'a>, _: &History, _: u64) -> Opened<'a> {
    Ok(Members::boxed(source, ZlibDecoder::new, ZlibDecoder::into_inner, true))
}

pub(crate) fn open_raw<'a>(source: Source<'a>, _: &History, _: u64) -> Opened<'a> {
    Ok(Members::boxed(source, DeflateDecoder::new, DeflateDecoder::into_inner, false))
}
