//! Decompressing one file, or a part of it, in whatever format it has.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::time::Duration;

use bolz_format::{DecodeOptions, Decoder, Error, Format, seek};

use super::pipes::{Counted, copy, take_start};
use super::{CHUNK, Transfer};
use crate::budget::Resources;
use crate::suffix::format_by_name;
use crate::system::{self, Blocking};
use crate::values::Part;

/// How long a pipe must be idle before the blocks received so far are written out.
const IDLE: Duration = Duration::from_millis(20);

impl Transfer<'_> {
    pub(crate) fn decoding(&self, resources: Resources) -> DecodeOptions {
        self.conversion.decoding.clone().threads(resources.threads).memory_limit(resources.memory)
    }

    /// A reader of the decoded content of `source`, in whatever format `source` has.
    pub(crate) fn content<'s>(
        &self,
        mut source: impl Read + 's,
        options: &DecodeOptions,
    ) -> Result<Box<dyn BufRead + 's>, Error> {
        let start = take_start(&mut source)?;
        self.format_of(&start).reader(io::Cursor::new(start).chain(source), options)
    }

    /// The format of an input that begins with `start`. A format without a magic number is known by
    /// `--format` or by the file's name. An unknown format goes to the `.bolz` decoder, which reports it.
    pub(super) fn format_of(&self, start: &[u8]) -> Format {
        let asked = Some(self.conversion.format).filter(|_| self.conversion.encoding.is_none());
        let named = self.input.path.as_deref().and_then(format_by_name);
        let unmarked = asked.into_iter().chain(named).find(|format| !format.has_magic());
        Format::of(start).or(unmarked).unwrap_or_default()
    }

    /// How far back the blocks of a linked file copy from. A reader that knows this keeps no more.
    fn reach(&self) -> io::Result<Option<u64>> {
        let mut file = self.source;
        if self.input.is_stream() {
            return Ok(None);
        }
        // The decoder will meet any damage in its turn.
        let reach = seek::reach(file).unwrap_or_default();
        file.rewind().map(|()| reach)
    }

    pub(super) fn decode(&self, mut source: impl Read, mut sink: impl Write) -> Result<(), Error> {
        let reach = self.reach()?;
        let start = take_start(&mut source)?;
        let format = self.format_of(&start);
        let is_ours = match format {
            Format::BOLZ => {
                !start.is_empty()
                    && !matches!(bolz_format::list(&start[..]), Err(Error::NotBolz { .. }))
            }
            other => other == self.conversion.format,
        };
        let options = self.decoding(self.resources).progress(self.console.progress());
        let options = reach.into_iter().fold(options, DecodeOptions::reach_limit);
        if !is_ours && self.conversion.force && self.conversion.prints(self.input.path.is_none()) {
            copy(BufReader::with_capacity(CHUNK, start.as_slice().chain(source)), &mut sink)?;
        } else if format == Format::BOLZ && self.input.is_stream() {
            let whole = start.as_slice().chain(IdleTimeout { file: self.source, reader: source });
            let mut decoder = Decoder::with_options(whole, &options);
            while let Err(error) = copy(&mut decoder, &mut sink) {
                if error.kind() != ErrorKind::WouldBlock {
                    return Err(error.into());
                }
                system::is_ready_within(self.source, None);
            }
        } else {
            copy(format.reader(start.as_slice().chain(source), &options)?, &mut sink)?;
        }
        Ok(())
    }

    /// Decodes one range of the content, by seeking if the input is a `.bolz` file. A pipe, another
    /// format, or a file whose later headers are damaged is decoded from its start.
    pub(super) fn decode_part(
        &self,
        Part { start, len }: Part,
        source: &mut Counted<Blocking<&File>>,
        mut sink: impl Write,
    ) -> Result<(), Error> {
        let options = self.decoding(self.resources);
        if source.stream_position().is_ok_and(|position| position == 0) && !self.input.is_stream() {
            match seek::Decoder::with_options(&mut *source, &options) {
                Ok(mut decoder) => {
                    decoder.read_at(&mut [], start)?;
                    decoder.seek(SeekFrom::Start(start))?;
                    return Ok(copy(decoder.take(len), &mut sink).map(drop)?);
                }
                Err(Error::Damaged { .. } | Error::NotBolz { .. }) => {}
                Err(other) => return Err(other),
            }
            source.rewind()?;
        }
        let first = take_start(source)?;
        let (format, whole) = (self.format_of(&first), first.as_slice().chain(source));
        if format == Format::BOLZ {
            return Ok(copy(Decoder::with_options(whole, &options).range(start, len), &mut sink)
                .map(drop)?);
        }
        let mut content = format.reader(whole, &options)?;
        let skipped = copy(content.by_ref().take(start), &mut io::sink())?;
        if skipped < start {
            let reason = format!(
                "the range starts at {start}, but the content is only {skipped} bytes long"
            );
            return Err(io::Error::other(reason).into());
        }
        Ok(copy(content.take(len), &mut sink).map(drop)?)
    }
}

/// Fails with `WouldBlock` when `file`, which `reader` reads, is idle. The decoder then stops reading ahead.
struct IdleTimeout<'a, R> {
    file: &'a File,
    reader: R,
}

impl<R: Read> Read for IdleTimeout<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match system::is_ready_within(self.file, Some(IDLE)) {
            true => self.reader.read(buffer),
            false => Err(ErrorKind::WouldBlock.into()),
        }
    }
}
