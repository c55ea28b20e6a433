//! A round trip in memory through every format in the library's table, so a new format needs no edit here.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use bolz_format::{DecodeOptions, Format, Level, Options, Setting, compress_with};

use super::{Findings, timed};
use crate::bench::corpus::Sample;
use crate::bench::runner::Runner;
use crate::bench::table::{Row, Table};

pub(super) fn run(runner: &Runner) -> Findings {
    let formats = Format::all().filter(|own| own.is_written() && !own.needs(Setting::OldFile));
    let mut rows = Vec::new();
    for sample in &runner.samples {
        for format in formats.clone() {
            for level in levels(runner, format) {
                let what = format!("{format} on {}", sample.name);
                runner.step(&what);
                rows.extend(runner.keep(&what, measure(runner, sample, format, level)));
            }
        }
    }
    let table = Table::new("formats", "Each format in memory, file by file", rows);
    Findings { tables: vec![table], plots: Vec::new() }
}

/// Each of `--levels`, or a single `None` if `format` has no levels.
fn levels(runner: &Runner, format: Format) -> Vec<Option<u8>> {
    match format.takes(Setting::Level) {
        true => runner.args.levels.iter().copied().map(Some).collect(),
        false => vec![None],
    }
}

/// Writes `sample` in `format` and reads it back, `--repeat` times. The least times count.
fn measure(runner: &Runner, sample: &Sample, format: Format, level: Option<u8>) -> Result<Row> {
    let method = format.method(level.map(Level::new).transpose()?.unwrap_or_default(), None);
    let threads = runner.args.threads.into();
    let options = Options::new(method.context("the format is not written")?).threads(threads);
    let decoding = DecodeOptions::new().threads(threads);
    let content = sample.read()?;
    let mut restored = Vec::with_capacity(content.len());
    let (mut size, mut writing, mut reading) = (0, f64::INFINITY, f64::INFINITY);
    for _ in 0..runner.args.repeat {
        let (packed, seconds) = timed(|| Ok(compress_with(&content, &options)?))?;
        (size, writing) = (packed.len(), writing.min(seconds));
        restored.clear();
        let read = || Ok(format.reader(&packed[..], &decoding)?.read_to_end(&mut restored)?);
        reading = reading.min(timed(read)?.1);
        ensure!(restored == content, "it does not give the input back");
    }
    let megabytes = content.len() as f64 / 1e6;
    Ok(Row::default()
        .key("file", &*sample.name)
        .key("format", format.name())
        .key("level", level)
        .exact("bytes", "bytes", content.len())
        .exact("compressed_bytes", "compressed", size)
        .exact("percent", "% of input", 100.0 * size as f64 / content.len() as f64)
        .measured("compress_mb_s", "compress MB/s", megabytes / writing)
        .measured("decompress_mb_s", "decompress MB/s", megabytes / reading))
}
