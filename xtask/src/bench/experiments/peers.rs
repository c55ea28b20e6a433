//! Several compressors on the same files, in the same run.

use super::{Findings, lines, series, size_against_speed, total};
use crate::bench::corpus::Sample;
use crate::bench::output::Scale;
use crate::bench::runner::Runner;
use crate::bench::table::{Role, Row, Table};
use crate::bench::tools::{self, Tool};

pub(super) fn run(runner: &Runner, name: &str, title: &str, tools: Vec<Tool>) -> Findings {
    run_on(runner, &runner.samples, name, title, tools)
}

/// Every level of each family, with a curve through them.
pub(super) fn levels(runner: &Runner) -> Findings {
    let Findings { tables, .. } = run(runner, "levels", "Levels", tools::every_level(runner.args));
    let speed = ("compress_mb_s", "writing (MB/s)", Scale::Log);
    let size = ("percent", "compressed size (% of input)", Scale::Linear);
    let family = |row: &Row| row.text("tool").split(' ').next().unwrap_or_default().to_owned();
    let curves = series(&tables[1].rows, speed.0, size.0, family);
    Findings {
        tables,
        plots: vec![lines("levels", "Size against writing speed", speed, size, curves)],
    }
}

pub(super) fn run_on(
    runner: &Runner,
    samples: &[Sample],
    name: &str,
    title: &str,
    tools: Vec<Tool>,
) -> Findings {
    let chosen = &runner.args.tools;
    let is_chosen =
        |tool: &Tool| chosen.is_empty() || tool.family.is_empty() || chosen.contains(&tool.family);
    let installed = tools.into_iter().filter(is_chosen).filter_map(|tool| {
        let version = tool.version();
        if version.is_none() {
            runner.note(format!("{} is not installed, and is skipped", tool.family));
        }
        Some((tool, version?, Vec::new()))
    });
    let mut tools: Vec<_> = installed.collect();

    // File by file, so that the tools are timed close together.
    let mut rows = Vec::new();
    for sample in samples {
        for (tool, _, trips) in &mut tools {
            let trip = runner.round_trip(tool, sample, runner.args.repeat);
            let row = Row::default().key("file", &*sample.name).key("tool", &*tool.name);
            rows.extend(trip.map(|trip| row.exact("bytes", "bytes", trip.bytes).trip(&trip)));
            trips.push(trip);
        }
    }
    let totals = tools.iter().filter_map(|(tool, version, trips)| {
        let row = Row::default().key("tool", &*tool.name).with(
            Role::Text,
            "version",
            "version",
            &**version,
        );
        total(trips).map(|trip| row.exact("bytes", "bytes", trip.bytes).trip(&trip))
    });
    let totals: Vec<_> = totals.collect();
    let plots = size_against_speed(name, title, &totals, |row| row.text("tool"));
    let by_file = Table::new(name, &format!("{title}, file by file"), rows);
    let totals = Table::new(&format!("{name}-total"), &format!("{title}, all files"), totals);
    Findings { tables: vec![by_file, totals], plots }
}
