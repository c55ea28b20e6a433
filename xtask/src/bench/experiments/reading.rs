//! Reading in memory, beside libzstd.

use bolz_format::{Favor, Level};

use super::{Findings, lines, series};
use crate::bench::codecs::Codec;
use crate::bench::output::Scale;
use crate::bench::runner::Runner;
use crate::bench::table::{Role, Row, Table};
use crate::bench::timing::{Timed, time};

/// The `--favor` rates that the trade-off curve is drawn through, in MiB a second.
const RATES: [u64; 5] = [16, 64, 256, 1024, 2048];

/// The highest of `--levels`.
fn highest_level(runner: &Runner) -> Level {
    runner.args.levels.iter().filter_map(|&level| Level::new(level).ok()).max().unwrap_or_default()
}

/// The `reading` experiment: decoding times for `--favor` size, balance and speed.
pub(super) fn favors(runner: &Runner) -> Findings {
    let mut codecs = vec![Codec::bolz(Level::DEFAULT, Favor::Size), Codec::bolz_on_two_threads()];
    codecs.extend(
        [Favor::Balance, Favor::Speed].map(|favor| Codec::bolz(highest_level(runner), favor)),
    );
    codecs.extend(runner.args.older.as_deref().map(Codec::bolz_written_by));
    codecs.extend([Codec::xz(), Codec::lz4()]);
    Findings {
        tables: measure(runner, "reading", "Reading in memory", codecs).into(),
        plots: Vec::new(),
    }
}

/// Times the files of each of `--levels`, and those of xz.
pub(super) fn of_levels(runner: &Runner) -> [Table; 2] {
    let levels = runner.args.levels.iter().filter_map(|&level| Level::new(level).ok());
    let codecs = levels.map(|level| Codec::bolz(level, Favor::Size)).chain([Codec::xz()]).collect();
    measure(runner, "columns-reading", "Reading tables and logs in memory", codecs)
}

/// Times libzstd on the files that bolz's zstd writer makes.
pub(super) fn of_zstd(runner: &Runner) -> [Table; 2] {
    let levels = runner.args.levels.iter().filter_map(|&level| Level::new(level).ok());
    measure(
        runner,
        "zstd-reading",
        "Reading zstd in memory",
        levels.map(|level| Codec::bolz_as("zstd", level, Codec::zstd(0))).collect(),
    )
}

/// Times libbrotli on the files that bolz's Brotli writer makes.
pub(super) fn of_brotli(runner: &Runner) -> [Table; 2] {
    let levels = runner.args.levels.iter().filter_map(|&level| Level::new(level).ok());
    let codecs = levels.map(|level| Codec::bolz_as("br", level, Codec::brotli())).collect();
    let reference = Reference {
        codec: Codec::brotli(),
        library: "libbrotli".to_owned(),
        columns: ["over_brotli", "time over brotli's", "over_brotli_anew"],
    };
    measure_against(reference, runner, "brotli-reading", "Reading Brotli in memory", codecs)
}

/// Size against reading speed, as `--favor` moves.
pub(super) fn curve(runner: &Runner) -> Findings {
    let favors = [Favor::Size].into_iter().chain(RATES.map(|rate| Favor::Rate(rate << 20)));
    let mut codecs: Vec<_> =
        favors.map(|favor| Codec::bolz(highest_level(runner), favor)).collect();
    codecs.extend([Codec::xz(), Codec::brotli(), Codec::lz4()]);
    codecs.extend([15, 9, 3, 1].map(Codec::zstd));
    let tables = measure(runner, "tradeoff", "Size against reading speed", codecs);
    let speed = ("mb_s", "reading in memory (MB/s)", Scale::Log);
    let size = ("percent", "compressed size (% of input)", Scale::Linear);
    let mut rows = tables[1].rows.clone();
    rows.sort_by(|a, b| a.number("percent").total_cmp(&b.number("percent")));
    let curves = series(&rows, speed.0, size.0, |row| row.text("family"));
    Findings {
        tables: tables.into(),
        plots: vec![lines("tradeoff", "Size against reading speed", speed, size, curves)],
    }
}

/// One codec's sizes and decoding times, summed over files.
#[derive(Clone, Copy, Default)]
struct Sum {
    bytes: u64,
    packed: u64,
    seconds: f64,
    seconds_anew: f64,
}

impl Sum {
    fn and(self, bytes: u64, timing: &Timed) -> Self {
        Self {
            bytes: self.bytes + bytes,
            packed: self.packed + timing.packed.len() as u64,
            seconds: self.seconds + timing.seconds,
            seconds_anew: self.seconds_anew + timing.seconds_anew,
        }
    }

    fn add_to(self, row: Row, reference: Self, [name, title, anew]: [&'static str; 3]) -> Row {
        row.exact("compressed_bytes", "compressed", self.packed)
            .exact("percent", "% of input", 100.0 * self.packed as f64 / self.bytes as f64)
            .measured("mb_s", "MB/s", self.bytes as f64 / 1e6 / self.seconds)
            .measured(name, title, self.seconds / reference.seconds)
            .measured(anew, "with a new buffer", self.seconds_anew / reference.seconds_anew)
    }
}

/// The codec whose times the others' are divided by.
struct Reference {
    codec: Codec,
    library: String,
    /// The name and the title of the column for that ratio, and its name where the buffer is new.
    columns: [&'static str; 3],
}

/// Times `codecs` against `zstd -19`.
fn measure(runner: &Runner, name: &str, title: &str, codecs: Vec<Codec>) -> [Table; 2] {
    let reference = Reference {
        codec: Codec::zstd(19),
        library: format!("libzstd {}", zstd::zstd_safe::version_string()),
        columns: ["over_zstd", "time over zstd's", "over_zstd_anew"],
    };
    measure_against(reference, runner, name, title, codecs)
}

/// Times `codecs` and the `reference`. Returns a table by file and a table of totals.
fn measure_against(
    reference: Reference,
    runner: &Runner,
    name: &str,
    title: &str,
    mut codecs: Vec<Codec>,
) -> [Table; 2] {
    let Reference { codec, library, columns } = reference;
    let chosen = &runner.args.tools;
    codecs.retain(|codec| chosen.is_empty() || chosen.iter().any(|family| family == codec.family));
    codecs.push(codec);
    let mut rows = Vec::new();
    let mut totals = vec![Sum::default(); codecs.len()];
    for sample in &runner.samples {
        let Some(timings) = time(runner, &mut codecs, sample) else { continue };
        let alone = |timing: &Timed| Sum::default().and(sample.len, timing);
        for ((codec, timing), total) in codecs.iter().zip(&timings).zip(&mut totals) {
            let row = Row::default().key("file", &*sample.name).key("tool", &*codec.name);
            rows.push(alone(timing).add_to(row, alone(&timings[timings.len() - 1]), columns));
            *total = total.and(sample.len, timing);
        }
    }
    let total = |(codec, total): (&Codec, &Sum)| {
        let row = Row::default().key("tool", &*codec.name).with(
            Role::Text,
            "family",
            "family",
            codec.family,
        );
        total.add_to(row, totals[totals.len() - 1], columns)
    };
    let all = format!("{title}, all files, against {library}");
    let totals =
        Table::new(&format!("{name}-total"), &all, codecs.iter().zip(&totals).map(total).collect());
    [Table::new(name, &format!("{title}, file by file"), rows), totals]
}
