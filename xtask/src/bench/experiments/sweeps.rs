//! The exact mode as one setting grows: the window, or the input.

use anyhow::Result;

use super::{Axis, Findings, largest, lines, series};
use crate::bench::corpus::Sample;
use crate::bench::output::Scale;
use crate::bench::runner::{Runner, Trip};
use crate::bench::table::{Row, Table};
use crate::bench::tools::Tool;
use crate::generated;

const TIME: Axis = ("ns_per_byte", "compression time (ns a byte)", Scale::FromZero);

fn with_costs(row: Row, trip: &Trip) -> Row {
    row.measured(TIME.0, "ns a byte", 1e9 * trip.compress.seconds / trip.bytes as f64).trip(trip)
}

fn findings(
    name: &str,
    title: &str,
    rows: Vec<Row>,
    x: Axis,
    plotted: [(&str, Axis); 2],
) -> Findings {
    let plot = |(which, y): (&str, Axis)| {
        let curves = series(&rows, x.0, y.0, |row| row.text("generator"));
        lines(&format!("{name}-{which}"), &format!("{title}: {which}"), x, y, curves)
    };
    Findings { plots: plotted.map(plot).into(), tables: vec![Table::new(name, title, rows)] }
}

pub(super) fn window(runner: &Runner) -> Findings {
    let args = runner.args;
    let sample = largest(runner);
    let codes = &runner.args.codes[0];
    let windows =
        std::iter::successors(Some(64_u64), |&window| (window < sample.len).then_some(4 * window));
    let mut rows = Vec::new();
    for window in windows {
        for generator in &args.generator {
            let tool =
                Tool::exact(args, codes, &format!("--window {window} --generator {generator}"));
            let row = Row::default().key("file", &*sample.name).key("codes", codes.to_string());
            let row = row.key("generator", &**generator).key("window", window);
            rows.extend(
                runner.round_trip(&tool, sample, args.repeat).map(|trip| with_costs(row, &trip)),
            );
        }
    }
    let size = ("percent", "compressed size (% of input)", Scale::FromZero);
    let title = format!("The window on {}, {codes}", sample.name);
    findings(
        "window",
        &title,
        rows,
        ("window", "window (bytes)", Scale::Log),
        [("size", size), ("time", TIME)],
    )
}

pub(super) fn scaling(runner: &Runner) -> Result<Findings> {
    let args = runner.args;
    let codes = &runner.args.codes[0];
    let text = generated::words(usize::from(args.largest) << 20);
    let mut rows = Vec::new();
    for len in (0..5).rev().map(|step| text.len() >> (2 * step)) {
        let sample =
            Sample::write(&format!("{len}-bytes-of-words"), &text[..len], runner.scratch.path())?;
        // A run of many seconds averages out its own noise, so it is timed once.
        let repeat = if len > 1 << 23 { 1 } else { args.repeat };
        for generator in &args.generator {
            let tool =
                Tool::exact(args, codes, &format!("--block-size 1G --generator {generator}"));
            let Some(trip) = runner.round_trip(&tool, &sample, repeat) else { continue };
            let row = Row::default()
                .key("codes", codes.to_string())
                .key("generator", &**generator)
                .key("bytes", len);
            let row = row.measured(
                "peak_per_byte",
                "peak bytes a byte",
                trip.compress.peak_bytes as f64 / len as f64,
            );
            rows.push(with_costs(row, &trip));
        }
        std::fs::remove_file(sample.path)?;
    }
    let memory = ("peak_per_byte", "peak memory (bytes a byte)", Scale::FromZero);
    let title = format!("One block of generated words, {codes}");
    Ok(findings(
        "scaling",
        &title,
        rows,
        ("bytes", "n (bytes)", Scale::Log),
        [("time", TIME), ("memory", memory)],
    ))
}
