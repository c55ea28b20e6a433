//! Decompressing one file, or a part of it, in whatever format it has.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::time::Duration;

use bolz_format::{DecodeOptions, Decoder, Error, Format, seek};

use super::pipes::{Counted, pour, take_start};
use super::{PIECE, Transfer};
use crate::budget::Resources;
use crate::suffix::format_by_name;
use crate::system::{self, Patient};
use crate::values::Part;

/// After a pipe has been idle this long, the blocks that have come are written out.
const IDLE: Duration = Duration::from_millis(20);

impl Transfer<'_> {
    pub(crate) fn decoding(&self, resources: Resources) -> DecodeOptions {
        self.conversion.decoding.clone().threads(resources.threads).memory_limit(resources.memory)
    }

    /// What `source` decodes to.
    pub(crate) fn content<'s>(
        &self,
        mut source: impl Read + 's,
        options: &DecodeOptions,
    ) -> Result<Box<dyn BufRead + 's>, Error> {
        let start = take_start(&mut source)?;
        self.format_of(&start).reader(io::Cursor::new(start).chain(source), options)
    }

    /// The format of an input that begins with `start`. One without a magic number is known by
    /// `--format` or by the name. What has no known format goes to the `.bolz` decoder, which says so.
    fn format_of(&self, start: &[u8]) -> Format {
        let asked = Some(self.conversion.format).filter(|_| self.conversion.encoding.is_none());
        let named = self.input.path.as_deref().and_then(format_by_name);
        let unmarked = asked.into_iter().chain(named).find(|format| !format.has_magic());
        Format::of(start).or(unmarked).unwrap_or_default()
    }

    pub(super) fn decode(&self, mut source: impl Read, mut sink: impl Write) -> Result<(), Error> {
        let start = take_start(&mut source)?;
        let format = self.format_of(&start);
        let is_ours = match format {
            Format::BOLZ => {
                !start.is_empty()
                    && !matches!(bolz_format::list(&start[..]), Err(Error::NotBolz { .. }))
            }
            other => other == self.conversion.format,
        };
        let options = self.decoding(self.resources).progress(self.progress());
        if !is_ours && self.conversion.force && self.conversion.prints(self.input.path.is_none()) {
            pour(BufReader::with_capacity(PIECE, start.as_slice().chain(source)), &mut sink)?;
        } else if format == Format::BOLZ && self.input.is_stream() {
            let whole = start.as_slice().chain(Impatient { file: self.source, reader: source });
            let mut decoder = Decoder::with_options(whole, &options);
            while let Err(error) = pour(&mut decoder, &mut sink) {
                if error.kind() != ErrorKind::WouldBlock {
                    return Err(error.into());
                }
                system::is_ready_within(self.source, None);
            }
        } else {
            pour(format.reader(start.as_slice().chain(source), &options)?, &mut sink)?;
        }
        Ok(())
    }

    /// A `.bolz` file is read where the part lies. A pipe, another format, and a file whose later headers
    /// are damaged, is read from its start.
    pub(super) fn decode_part(
        &self,
        Part { start, len }: Part,
        source: &mut Counted<Patient<&File>>,
        mut sink: impl Write,
    ) -> Result<(), Error> {
        let options = self.decoding(self.resources);
        if source.stream_position().is_ok_and(|position| position == 0) && !self.input.is_stream() {
            match seek::Decoder::with_options(&mut *source, &options) {
                Ok(mut decoder) => {
                    decoder.read_at(&mut [], start)?;
                    decoder.seek(SeekFrom::Start(start))?;
                    return Ok(pour(decoder.take(len), &mut sink).map(drop)?);
                }
                Err(Error::Damaged { .. } | Error::NotBolz { .. }) => {}
                Err(other) => return Err(other),
            }
            source.rewind()?;
        }
        let first = take_start(source)?;
        let (format, whole) = (self.format_of(&first), first.as_slice().chain(source));
        if format == Format::BOLZ {
            return Ok(pour(Decoder::with_options(whole, &options).range(start, len), &mut sink)
                .map(drop)?);
        }
        let mut content = format.reader(whole, &options)?;
        let skipped = pour(content.by_ref().take(start), &mut io::sink())?;
        if skipped < start {
            let reason = format!(
                "the range starts at {start}, but the content is only {skipped} bytes long"
            );
            return Err(io::Error::other(reason).into());
        }
        Ok(pour(content.take(len), &mut sink).map(drop)?)
    }
}

/// Says "try again" when `file`, which `reader` reads, is idle. A decoder then stops reading ahead.
struct Impatient<'a, R> {
    file: &'a File,
    reader: R,
}

impl<R: Read> Read for Impatient<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match system::is_ready_within(self.file, Some(IDLE)) {
            true => self.reader.read(buffer),
            false => Err(ErrorKind::WouldBlock.into()),
        }
    }
}
