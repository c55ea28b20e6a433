//! One reader for every format. Formats other than `.bolz` are decoded by other crates, whose errors
//! are converted to this crate's here.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::rc::Rc;

use super::options::DecodeOptions;
use super::read::Decoder;
use crate::bolz::reader::Rules;
use crate::error::{Damage, Error};
use crate::formats::Format;
use crate::stream::fuse::Fuse;
use crate::stream::io::{READ_AHEAD, uninterrupted};
use crate::stream::progress::Progress;

impl Format {
    /// The content of `source`, which holds one stream in this format or several.
    ///
    /// For `.bolz` this is a [`Decoder`]. Other formats use one thread, need a blocking `source`, and
    /// yield content before its checksum is verified.
    ///
    /// # Errors
    /// If the format needs a dictionary or an old file that `options` lack, or more memory than they allow.
    pub fn reader<'a>(
        self,
        source: impl Read + 'a,
        options: &DecodeOptions,
    ) -> Result<Box<dyn BufRead + 'a>, Error> {
        let Some(open) = self.open_reader() else {
            return Ok(Box::new(Decoder::with_options(source, options)));
        };
        let seen = Rc::new(Seen::default());
        let progress = Progress::new(options.progress.clone());
        let watched = Watched { source, progress, seen: Rc::clone(&seen) };
        let source = BufReader::with_capacity(READ_AHEAD, watched);
        let Rules { history, memory_limit, .. } = &options.rules;
        let decoder = open(Box::new(source), history, *memory_limit)
            .map_err(|error| seen.explain(self, error))?;
        let (rules, fuse) = (options.rules.clone(), Fuse::default());
        let content = Content { format: self, decoder, seen, len: 0, rules, fuse };
        Ok(Box::new(BufReader::with_capacity(READ_AHEAD, content)))
    }
}

/// The source's bytes read, end and failure, which a third-party decoder's error does not always show.
#[derive(Default)]
struct Seen {
    bytes: Cell<u64>,
    has_ended: Cell<bool>,
    failure: Cell<Option<Error>>,
}

impl Seen {
    fn explain(&self, format: Format, error: Error) -> Error {
        match (self.failure.take(), error) {
            (Some(failure), _) => failure,
            (_, Error::Io(cause)) if cause.kind() == ErrorKind::OutOfMemory => Error::Io(cause),
            (_, Error::Io(_)) if self.has_ended.get() => Damage::Truncated.at(self.bytes.get()),
            (_, Error::Io(cause)) => Error::Io(io::Error::new(
                ErrorKind::InvalidData,
                format!("corrupt {format} data: {cause}"),
            )),
            (_, other) => other,
        }
    }
}

struct Watched<R> {
    source: R,
    progress: Progress,
    seen: Rc<Seen>,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = uninterrupted(|| self.source.read(buffer)).map_err(Error::from);
        match read.and_then(|count| self.progress.advance(count as u64).map(|()| count)) {
            Ok(count) => {
                self.seen.bytes.set(self.seen.bytes.get() + count as u64);
                self.seen.has_ended.set(count == 0);
                Ok(count)
            }
            Err(error) => {
                self.seen.failure.set(Some(error));
                Err(ErrorKind::Other.into())
            }
        }
    }
}

struct Content<'a> {
    format: Format,
    decoder: Box<dyn Read + 'a>,
    seen: Rc<Seen>,
    len: u64,
    rules: Rules,
    fuse: Fuse,
}

impl Read for Content<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fuse.check()?;
        let read =
            self.decoder.read(buffer).map_err(|error| self.seen.explain(self.format, error.into()));
        let read = read.and_then(|count| {
            self.len += count as u64;
            self.rules.check_output(self.len).map(|()| count)
        });
        Ok(self.fuse.watch(read)?)
    }
}
