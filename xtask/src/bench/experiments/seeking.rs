//! Random reads from a file in memory, beside zstd's seekable format as the `zeekstd` crate has it.
//! The two take turns on the same offsets, and the least time of each counts.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use anyhow::{Result, ensure};
use bolz_format::{Options, compress, compress_with, seek};

use super::{Findings, timed};
use crate::bench::corpus::Sample;
use crate::bench::runner::Runner;
use crate::bench::table::{Row, Table};

const BLOCK: usize = Options::DEFAULT_SEEKABLE_SIZE;
const RANGE: usize = 4 << 10;
const READS: usize = 1000;

/// The measurements of one file or several. Each pair is bolz's figure and then zstd's, except `writing`.
#[derive(Clone, Copy, Default)]
struct Figures {
    bytes: [u64; 2],
    reading: [f64; 2],
    /// The seconds to open a file and read one range. Over several files, the worst.
    opening: [f64; 2],
    /// The seconds that bolz takes to write with `--seekable`, and without.
    writing: [f64; 2],
}

impl Figures {
    fn row(self, name: &str, files: usize) -> Row {
        let micros = |seconds: f64| 1e6 * seconds / (READS * files) as f64;
        Row::default()
            .key("file", name)
            .exact("compressed_bytes", "bolz", self.bytes[0])
            .exact("zstd_bytes", "zstd -19", self.bytes[1])
            .measured("read_us", "read µs", micros(self.reading[0]))
            .measured("zstd_read_us", "zstd's", micros(self.reading[1]))
            .measured("over_zstd", "time over zstd's", self.reading[0] / self.reading[1])
            .measured("open_ms", "open and read ms", 1e3 * self.opening[0])
            .measured(
                "writing_over_default",
                "writing over the default's",
                self.writing[0] / self.writing[1],
            )
    }

    fn and(self, other: Self) -> Self {
        let both = |a: [f64; 2], b: [f64; 2], join: fn(f64, f64) -> f64| {
            [0, 1].map(|at| join(a[at], b[at]))
        };
        Self {
            bytes: [0, 1].map(|at| self.bytes[at] + other.bytes[at]),
            reading: both(self.reading, other.reading, std::ops::Add::add),
            opening: both(self.opening, other.opening, f64::max),
            writing: both(self.writing, other.writing, std::ops::Add::add),
        }
    }
}

pub(super) fn run(runner: &Runner) -> Findings {
    let samples = runner.samples.iter().filter(|sample| sample.len > RANGE as u64);
    let measured: Vec<_> = samples
        .filter_map(|sample| Some((sample, runner.keep(&sample.name, measure(runner, sample))?)))
        .collect();
    let total = measured.iter().map(|(_, figures)| *figures).reduce(Figures::and);
    let rows = measured.iter().map(|(sample, figures)| figures.row(&sample.name, 1));
    let rows = rows.chain(total.map(|total| total.row("all", measured.len()))).collect();
    Findings {
        tables: vec![Table::new("seeking", "Reading 4 KiB at random from blocks of 64 KiB", rows)],
        plots: Vec::new(),
    }
}

fn zstd_seekable(content: &[u8]) -> Result<Vec<u8>> {
    let policy = zeekstd::FrameSizePolicy::Uncompressed(BLOCK as u32);
    let options = zeekstd::EncodeOptions::new()
        .frame_size_policy(policy)
        .checksum_flag(true)
        .compression_level(19);
    let mut packed = Vec::new();
    let mut encoder = options.into_encoder(&mut packed)?;
    encoder.write_all(content)?;
    encoder.finish()?;
    Ok(packed)
}

/// The seconds for reading a range at each of `offsets`.
fn read_all(reader: &mut (impl Read + Seek), offsets: &[usize], content: &[u8]) -> Result<f64> {
    let mut range = [0; RANGE];
    let read = |&offset: &usize| {
        reader.seek(SeekFrom::Start(offset as u64))?;
        reader.read_exact(&mut range)?;
        ensure!(range == content[offset..][..RANGE], "a range does not hold the input");
        Ok(())
    };
    Ok(timed(|| offsets.iter().try_for_each(read))?.1)
}

fn measure(runner: &Runner, sample: &Sample) -> Result<Figures> {
    runner.step(&format!("seeking in {}", sample.name));
    let content = sample.read()?;
    let (ours, seekable) =
        timed(|| Ok(compress_with(&content, &Options::default().seekable(BLOCK))?))?;
    let theirs = zstd_seekable(&content)?;
    let plain = timed(|| Ok(compress(&content)?))?.1;
    let mut figures = Figures {
        bytes: [&ours, &theirs].map(|packed| packed.len() as u64),
        reading: [f64::INFINITY; 2],
        opening: [f64::INFINITY; 2],
        writing: [seekable, plain],
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let offsets: Vec<_> = (0..=READS).map(|_| rng.usize(..content.len() - RANGE)).collect();
    let (first, others) = offsets.split_at(1);
    for _ in 0..3 * runner.args.repeat {
        let (mut bolz, bolz_opening) = timed(|| Ok(seek::Decoder::new(Cursor::new(&ours))?))?;
        let bolz = [
            bolz_opening + read_all(&mut bolz, first, &content)?,
            read_all(&mut bolz, others, &content)?,
        ];
        let (mut zstd, zstd_opening) = timed(|| Ok(zeekstd::Decoder::new(Cursor::new(&theirs))?))?;
        let zstd = [
            zstd_opening + read_all(&mut zstd, first, &content)?,
            read_all(&mut zstd, others, &content)?,
        ];
        for (at, [opening, reading]) in [bolz, zstd].into_iter().enumerate() {
            figures.opening[at] = figures.opening[at].min(opening);
            figures.reading[at] = figures.reading[at].min(reading);
        }
    }
    Ok(figures)
}
