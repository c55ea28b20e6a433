//! Moving one file's bytes through the encoder or the decoder, and checking the result.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};
use bolz_format::{DecodeOptions, Decoder, Encoder, Error};

use crate::advice::advise;
use crate::args::Format;
use crate::convert::{Converted, Converter};
use crate::files::Input;
use crate::plan::Resources;

impl Converter<'_> {
    pub(crate) fn transfer(
        &self,
        input: &Input,
        source: &File,
        sink: impl Write,
        sink_name: &str,
    ) -> Result<Converted> {
        let (mut source, mut sink) = (Counted::new(source), Counted::new(sink));
        let (bar, shown) = (self.console.bar.clone(), AtomicU64::new(0));
        let progress = move |done: u64| {
            bar.inc(done - shown.swap(done, Relaxed));
            ControlFlow::Continue(())
        };
        let Resources { threads, memory } = self.resources;
        let transferred = match &self.conversion.encoding {
            Some(options) => {
                let options =
                    options.clone().threads(threads).memory_limit(memory).progress(progress);
                Encoder::with_options(&mut sink, &options).and_then(|mut encoder| {
                    pour(BufReader::with_capacity(1 << 17, &mut source), &mut encoder)?;
                    encoder.finish().map(drop)
                })
            }
            None => {
                let decoder =
                    Decoder::with_options(&mut source, &self.decoding().progress(progress));
                pour(decoder, &mut sink).map_err(Error::from)
            }
        };
        let culprit = if sink.has_failed { sink_name.to_owned() } else { input.name() };
        transferred.map_err(advise).context(culprit)?;
        Ok(Converted { read: source.bytes, written: sink.bytes, output_name: None })
    }

    fn decoding(&self) -> DecodeOptions {
        DecodeOptions::new().threads(self.resources.threads).memory_limit(self.resources.memory)
    }

    /// Decodes the compressed one of the two files, and compares it with the other byte for byte.
    pub(crate) fn verify(&self, mut source: &File, mut output: &File) -> Result<()> {
        source.rewind()?;
        output.rewind()?;
        let is_encoding = self.conversion.encoding.is_some();
        let (packed, plain) = if is_encoding { (output, source) } else { (source, output) };
        let mut decoded: Box<dyn Read> = match self.conversion.format {
            Format::Bolz => Box::new(Decoder::with_options(packed, &self.decoding())),
            Format::Gzip => Box::new(flate2::read::MultiGzDecoder::new(packed)),
            Format::Snappy => Box::new(snap::read::FrameDecoder::new(packed)),
        };
        let (mut expected, mut found) = (Vec::new(), Vec::new());
        loop {
            const PIECE: u64 = 1 << 17;
            expected.clear();
            found.clear();
            plain.take(PIECE).read_to_end(&mut expected)?;
            decoded.by_ref().take(PIECE).read_to_end(&mut found)?;
            ensure!(found == expected, "the contents differ");
            if expected.is_empty() {
                return Ok(());
            }
        }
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

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.inner.write(bytes);
        self.count(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Writes all of `reader` straight from its own buffer.
fn pour(mut reader: impl BufRead, writer: &mut impl Write) -> io::Result<()> {
    loop {
        let count = match reader.fill_buf() {
            Ok([]) => return Ok(()),
            Ok(bytes) => writer.write_all(bytes).map(|()| bytes.len())?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
            Err(error) => return Err(error),
        };
        reader.consume(count);
    }
}
