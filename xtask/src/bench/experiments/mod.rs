//! The experiments. Each gives tables, and plots of those tables.

mod codes;
mod dictionaries;
mod edges;
mod formats;
mod gap;
mod model;
mod patches;
mod peers;
mod reading;
mod seeking;
mod settling;
mod sweeps;

use std::time::Instant;

use anyhow::Result;

use super::args::Experiment;
use super::corpus::Sample;
use super::output::{Plot, Scale, Series};
use super::runner::{Runner, Trip};
use super::table::{Row, Table};
use super::tools;
use crate::stopwatch::Cost;

const MIB: f64 = (1 << 20) as f64;

pub(super) struct Findings {
    pub(super) tables: Vec<Table>,
    pub(super) plots: Vec<Plot>,
}

pub(super) fn run(experiment: Experiment, runner: &Runner) -> Result<Findings> {
    let args = runner.args;
    Ok(match experiment {
        Experiment::Codes => codes::run(runner)?,
        Experiment::Peers => peers::run(runner, "peers", "Compressors", tools::general(args)),
        Experiment::Levels => peers::levels(runner),
        Experiment::Large => {
            peers::run(runner, "large", "Large files", tools::for_large_files(args))
        }
        Experiment::Columns => {
            let mut findings =
                peers::run(runner, "columns", "Tables and logs", tools::for_tables(args));
            findings.tables.extend(reading::of_levels(runner));
            findings
        }
        Experiment::Reading => reading::favors(runner),
        Experiment::Tradeoff => reading::curve(runner),
        Experiment::Model => model::run(runner)?,
        Experiment::Patches => patches::run(runner)?,
        Experiment::Dictionaries => dictionaries::run(runner)?,
        Experiment::Seeking => seeking::run(runner),
        Experiment::Zstd => {
            let mut findings =
                peers::run(runner, "zstd", "zstd writers", tools::zstd_writers(args));
            findings.tables.extend(reading::of_zstd(runner));
            findings
        }
        Experiment::Brotli => {
            let mut findings =
                peers::run(runner, "brotli", "Brotli writers", tools::brotli_writers(args));
            findings.tables.extend(reading::of_brotli(runner));
            findings
        }
        Experiment::Gzip => peers::run(runner, "gzip", "gzip writers", tools::gzip_writers(args)),
        Experiment::Snappy => {
            peers::run(runner, "snappy", "Snappy writers", tools::snappy_writers(args))
        }
        Experiment::Formats => formats::run(runner),
        Experiment::Gap => gap::run(runner)?,
        Experiment::Edges => edges::run(runner)?,
        Experiment::Settling => settling::run(runner)?,
        Experiment::Window => sweeps::window(runner),
        Experiment::Scaling => sweeps::scaling(runner)?,
    })
}

fn largest<'a>(runner: &'a Runner) -> &'a Sample {
    runner.samples.iter().max_by_key(|sample| sample.len).expect("a corpus is never empty")
}

/// Runs `job`, and returns its result and the seconds that it took.
fn timed<T>(job: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let started = Instant::now();
    job().map(|result| (result, started.elapsed().as_secs_f64()))
}

impl Row {
    /// Adds the size, speeds and memory of a round trip.
    fn trip(self, trip: &Trip) -> Self {
        let megabytes = trip.bytes as f64 / 1e6;
        self.exact("compressed_bytes", "compressed", trip.compressed_bytes)
            .exact(
                "percent",
                "% of input",
                100.0 * trip.compressed_bytes as f64 / trip.bytes as f64,
            )
            .measured("compress_mb_s", "compress MB/s", megabytes / trip.compress.seconds)
            .measured("decompress_mb_s", "decompress MB/s", megabytes / trip.decompress.seconds)
            .measured("compress_peak_mib", "compress MiB", trip.compress.peak_bytes as f64 / MIB)
            .measured(
                "decompress_peak_mib",
                "decompress MiB",
                trip.decompress.peak_bytes as f64 / MIB,
            )
    }
}

/// An axis: the column it shows, its title with the unit, and its scale.
type Axis = (&'static str, &'static str, Scale);

/// One series for each label that `label` gives the rows, in order of first appearance.
fn series(rows: &[Row], x: &str, y: &str, label: impl Fn(&Row) -> String) -> Vec<Series> {
    let mut all: Vec<Series> = Vec::new();
    for row in rows {
        let label = label(row);
        let point = (row.number(x), row.number(y));
        match all.iter_mut().find(|series| series.label == label) {
            Some(series) => series.points.push(point),
            None => all.push(Series { label, points: vec![point] }),
        }
    }
    all
}

fn lines(name: &str, title: &str, x: Axis, y: Axis, series: Vec<Series>) -> Plot {
    let (name, title) = (name.to_owned(), title.to_owned());
    Plot { name, title, x: (x.1, x.2), y: (y.1, y.2), series, is_scatter: false }
}

/// Two scatter plots, of size against compression and decompression speed, with one point for each row.
fn size_against_speed(
    name: &str,
    title: &str,
    rows: &[Row],
    label: impl Fn(&Row) -> String,
) -> Vec<Plot> {
    let size = ("percent", "compressed size (% of input)", Scale::Linear);
    let plot = |(which, speed): (&str, Axis)| {
        let name = format!("{name}-{which}");
        let title = format!("{title}: size against {which} speed");
        Plot {
            is_scatter: true,
            ..lines(&name, &title, speed, size, series(rows, speed.0, size.0, &label))
        }
    };
    let compression = ("compression", ("compress_mb_s", "compression speed (MB/s)", Scale::Log));
    let decompression =
        ("decompression", ("decompress_mb_s", "decompression speed (MB/s)", Scale::Log));
    [compression, decompression].map(plot).into()
}

/// The round trips of all files summed into one, or `None` if any failed.
fn total(trips: &[Option<Trip>]) -> Option<Trip> {
    let add = |a: Cost, b: Cost| Cost {
        seconds: a.seconds + b.seconds,
        peak_bytes: a.peak_bytes.max(b.peak_bytes),
    };
    trips.iter().copied().collect::<Option<Vec<_>>>()?.into_iter().reduce(|a, b| Trip {
        bytes: a.bytes + b.bytes,
        compressed_bytes: a.compressed_bytes + b.compressed_bytes,
        compress: add(a.compress, b.compress),
        decompress: add(a.decompress, b.decompress),
    })
}
