//! Moving one file's bytes through the encoder or the decoder.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result};
use bolz_format::{DecodeOptions, Decoder, Encoder, Error, Options, seek};

use crate::advice::advise;
use crate::budget::{Fitted, Resources};
use crate::console::Console;
use crate::files::Input;
use crate::plan::Conversion;
use crate::system::Patient;
use crate::values::{Part, size_argument};

/// The bytes that are read at a time.
const PIECE: usize = 1 << 17;
/// The bytes that tell `.bolz` from other data.
const MAGIC_LEN: u64 = 4;

/// What became of one file.
#[derive(Debug, Default)]
pub(crate) struct Converted {
    pub(crate) read: u64,
    pub(crate) written: u64,
    pub(crate) output_name: Option<String>,
}

pub(crate) struct Transfer<'a> {
    pub(crate) conversion: &'a Conversion,
    pub(crate) console: &'a Console,
    pub(crate) resources: Resources,
    pub(crate) input: &'a Input,
    pub(crate) source: &'a File,
}

impl Transfer<'_> {
    pub(crate) fn run(&self, sink: impl Write, sink_name: &str) -> Result<Converted> {
        let mut source = Counted::new(Patient(self.source));
        let mut sink = Counted::new(sink);
        let transferred = match &self.conversion.encoding {
            Some(options) => self.encode(options, &mut source, &mut sink),
            None => match self.conversion.range {
                Some(part) => self.decode_part(part, &mut source, &mut sink),
                None => self.decode(&mut source, &mut sink),
            },
        };
        let culprit = if sink.has_failed { sink_name.to_owned() } else { self.input.name() };
        transferred.map_err(advise).context(culprit)?;
        Ok(Converted { read: source.bytes, written: sink.bytes, output_name: None })
    }

    fn encode(&self, options: &Options, source: impl Read, sink: impl Write) -> Result<(), Error> {
        let Fitted { options, smaller_block } =
            self.resources.fit(options, self.input.len, self.conversion.is_block_adjustable);
        // The files under /proc say that they are empty.
        let len = self.input.len.filter(|&len| len > 0);
        let options = len.map_or(options.clone(), |len| options.content_size(len));
        let mut encoder = Encoder::with_options(sink, &options.progress(self.progress()))?;
        let mut source = BufReader::with_capacity(PIECE, source);
        // An input that ends within the smaller block gets the same bytes as anywhere.
        let first_block = smaller_block.map_or(u64::MAX, |size| size as u64);
        if pour(source.by_ref().take(first_block), &mut encoder)? == first_block {
            if !source.fill_buf()?.is_empty() {
                let size = size_argument(first_block);
                let warning = format_args!(
                    "too little memory is free for the default block size, so it is {size}; \
                     --block-size {size} gives the same bytes elsewhere"
                );
                self.console.warn(&self.input.name(), warning);
            }
            pour(source, &mut encoder)?;
        }
        encoder.finish().map(drop)
    }

    fn decode(&self, mut source: impl Read, mut sink: impl Write) -> Result<(), Error> {
        let mut start = Vec::new();
        source.by_ref().take(MAGIC_LEN).read_to_end(&mut start)?;
        let is_foreign = || matches!(bolz_format::list(&start[..]), Err(Error::NotBolz { .. }));
        let may_pass = self.conversion.force && self.conversion.prints(self.input.path.is_none());
        let whole = start.as_slice().chain(source);
        match may_pass && (start.is_empty() || is_foreign()) {
            true => pour(BufReader::with_capacity(PIECE, whole), &mut sink)?,
            false => pour(
                Decoder::with_options(whole, &self.decoding().progress(self.progress())),
                &mut sink,
            )?,
        };
        Ok(())
    }

    /// A file is read where the part lies. A pipe, and a file whose later headers are damaged, is read
    /// from its start.
    fn decode_part(
        &self,
        Part { start, len }: Part,
        source: &mut Counted<Patient<&File>>,
        mut sink: impl Write,
    ) -> Result<(), Error> {
        if source.stream_position().is_ok_and(|position| position == 0) && !self.input.is_stream() {
            match seek::Decoder::with_options(&mut *source, &self.decoding()) {
                Ok(mut decoder) => {
                    decoder.read_at(&mut [], start)?;
                    decoder.seek(SeekFrom::Start(start))?;
                    return Ok(pour(decoder.take(len), &mut sink).map(drop)?);
                }
                Err(Error::Damaged { .. }) => {}
                Err(other) => return Err(other),
            }
            source.rewind()?;
        }
        Ok(pour(Decoder::with_options(source, &self.decoding()).range(start, len), &mut sink)
            .map(drop)?)
    }

    /// A callback that moves the bar.
    fn progress(&self) -> impl Fn(u64) -> ControlFlow<()> + 'static {
        let bar = self.console.bar.clone();
        let shown = AtomicU64::new(0);
        move |done| {
            bar.inc(done - shown.swap(done, Relaxed));
            ControlFlow::Continue(())
        }
    }

    pub(crate) fn decoding(&self) -> DecodeOptions {
        self.conversion
            .decoding
            .clone()
            .threads(self.resources.threads)
            .memory_limit(self.resources.memory)
    }
}

/// Counts the bytes that pass, and remembers whether an error was its own.
struct Counted<T> {
    inner: T,
    bytes: u64,
    has_failed: bool,
}

impl<T> Counted<T> {
    fn new(inner: T) -> Self {
        Self { inner, bytes: 0, has_failed: false }
    }

    fn count(&mut self, result: io::Result<usize>) -> io::Result<usize> {
        self.bytes += *result.as_ref().unwrap_or(&0) as u64;
        self.has_failed = result.is_err();
        result
    }
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let result = self.inner.read(buffer);
        self.count(result)
    }
}

impl Seek for Counted<Patient<&File>> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.0.seek(to)
    }
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.inner.write(bytes);
        self.count(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Writes all of `reader` straight from its own buffer, and says how much that was.
fn pour(mut reader: impl BufRead, writer: &mut impl Write) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let count = match reader.fill_buf() {
            Ok([]) => return Ok(total),
            Ok(bytes) => writer.write_all(bytes).map(|()| bytes.len())?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
            Err(error) => return Err(error),
        };
        reader.consume(count);
        total += count as u64;
    }
}
