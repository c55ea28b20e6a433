//! Compressing, decompressing or testing one file.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Seek, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result, anyhow, bail, ensure};
use bolz_format::{DecodeOptions, Decoder, Encoder, Error};

use crate::args::Format;
use crate::console::{Console, Verbosity};
use crate::files::{Input, Output, Outputs};
use crate::plan::{Conversion, Destination, Resources};
use crate::values::size_argument;

/// What became of one file.
#[derive(Debug, Default)]
pub(crate) struct Converted {
    pub(crate) read: u64,
    pub(crate) written: u64,
    pub(crate) output_name: Option<String>,
}

/// A block that does not fit in the memory given, with what to do about it.
#[derive(Debug)]
pub(crate) struct OverBudget(pub(crate) String);

impl std::fmt::Display for OverBudget {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for OverBudget {}

pub(crate) struct Converter<'a> {
    pub(crate) conversion: &'a Conversion,
    pub(crate) outputs: &'a Outputs,
    pub(crate) console: &'a Console,
    pub(crate) resources: Resources,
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

impl Converter<'_> {
    pub(crate) fn convert(&self, input: &Input) -> Result<Converted> {
        let Conversion { encoding, force, remove_source, .. } = self.conversion;
        let source = input.open().with_context(|| input.name())?;
        let before = source.metadata().with_context(|| input.name())?;
        if encoding.is_none() && source.is_terminal() && !force {
            bail!("{}: compressed data is not read from a terminal without -f", input.name());
        }
        let removed = input.path.as_deref().filter(|_| *remove_source);
        if removed.is_some_and(|path| !before.is_file() || path.is_symlink()) {
            bail!("{}: --rm removes only regular files", input.name());
        }
        let Some(output) = self.open_output(input)? else {
            return self.transfer(input, &source, io::sink(), "");
        };
        if encoding.is_some() && output.file.is_terminal() && !force {
            bail!("{}: compressed data is not written to a terminal without -f", output.name);
        }
        if removed.is_some() && !output.is_staged() {
            bail!("{}: is not a regular file, so --rm could not verify it", output.name);
        }

        let converted = self.transfer(input, &source, &output.file, &output.name);
        let mut converted = converted.inspect_err(|_| self.outputs.release(&output))?;
        let changed = || anyhow!("{}: changed while it was read, so it is kept", input.name());
        if removed.is_some() {
            let verified = self.verify(&source, &output.file);
            ensure!(input.is_unchanged(&before), changed());
            verified.with_context(|| {
                format!("{}: not removed: its output fails the check", input.name())
            })?;
        } else if input.path.is_some() && before.is_file() && !input.is_unchanged(&before) {
            let warning = format!("bolz: {}: warning: changed while it was read", input.name());
            self.console.say(Verbosity::Normal, warning);
        }
        converted.output_name = output.is_staged().then(|| output.name.clone());
        output.commit(
            Some(&before).filter(|m| m.is_file() && input.path.is_some()),
            removed.is_some(),
        )?;
        if let Some(path) = removed {
            ensure!(input.is_unchanged(&before), changed());
            fs::remove_file(path)
                .with_context(|| format!("{}: cannot be removed", input.name()))?;
        }
        Ok(converted)
    }

    fn open_output(&self, input: &Input) -> Result<Option<Output>> {
        Ok(Some(match (&self.conversion.destination, &input.path) {
            (Destination::Nowhere, _) => return Ok(None),
            (Destination::Path(path), _) => self.outputs.create(path, true)?,
            (Destination::Stdout, _) | (_, None) => self.outputs.stdout()?,
            (Destination::BesideSource, Some(path)) => self
                .outputs
                .create(&self.output_path(path).with_context(|| input.name())?, false)?,
        }))
    }

    fn output_path(&self, source: &Path) -> Result<PathBuf> {
        let extension = self.conversion.format.extension();
        if self.conversion.encoding.is_some() {
            return Ok(source.with_added_extension(extension));
        } else if source.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
            return Ok(source.with_extension(""));
        }
        // Being told that a file is gzip helps more than being told about its name.
        let start = || bolz_format::list(File::open(source)?.take(6));
        match source.is_file().then(start) {
            Some(Err(foreign @ Error::NotBolz { found: Some(_), .. })) => Err(foreign.into()),
            _ => bail!("the name does not end in .{extension}; name the output with -o, or use -c"),
        }
    }

    fn transfer(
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
    fn verify(&self, mut source: &File, mut output: &File) -> Result<()> {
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

/// Says which option cures an error, where one does.
pub(crate) fn advise(error: Error) -> anyhow::Error {
    match error {
        Error::Io(error) => error.into(),
        Error::BlockExceedsMemory { needed, .. } => {
            OverBudget(format!("{error}; pass --memory {}", size_argument(needed))).into()
        }
        Error::BudgetTooSmall { needed, limit, fitting_block_size, .. } => {
            let (needed, limit) = (size_argument(needed), size_argument(limit));
            let smaller = fitting_block_size.map(|size| size_argument(size as u64));
            let smaller =
                smaller.map_or_else(String::new, |size| format!("--block-size {size} or "));
            OverBudget(format!(
                "the memory budget of {limit} is too small for one block; pass {smaller}--memory {needed}"
            ))
            .into()
        }
        other => other.into(),
    }
}
