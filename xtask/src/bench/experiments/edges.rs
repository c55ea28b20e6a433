//! How many edges the parser relaxes, against the paper's bound and the whole graph.

use anyhow::{Result, ensure};
use bolz_codes::CostClasses;
use bolz_fsg::{ForwardStars, Frontier, Generator};
use bolz_sssp::{CodeLength, CostModel};

use super::{Findings, largest, lines, series};
use crate::bench::args::Codes;
use crate::bench::output::Scale;
use crate::bench::runner::Runner;
use crate::bench::table::{Row, Table};

/// Counts the edges of the whole graph: a literal and each allowed length of copy, at every position.
fn whole_graph(text: &[u8], model: &CostModel, longest: u64) -> Result<u64> {
    let mut frontier = Frontier::new(text)?.with_window(model.reach());
    let mut stars = ForwardStars::new();
    let mut edges = text.len() as u64;
    while frontier.fill(&mut stars, 1 << 12) {
        edges += stars
            .iter()
            .filter_map(<[_]>::last)
            .map(|edge| longest.min(edge.length.into()))
            .sum::<u64>();
    }
    Ok(edges)
}

fn count(runner: &Runner, name: &str, text: &[u8], codes: &Codes) -> Result<Row> {
    let model = runner.args.model(codes)?;
    let n = text.len() as u64;
    let relaxed = bolz_sssp::optimal(text, &model)?.summary().edges;
    let classes =
        CostClasses::of(&codes.distance, n)?.len() + CostClasses::of(&codes.length, n)?.len();
    let bound = n * classes as u64;
    ensure!(relaxed <= bound, "{relaxed} edges are more than the bound");
    let row = Row::default().key("file", name).key("codes", codes.to_string()).key("bytes", n);
    let row = row.exact("relaxed", "edges relaxed", relaxed).exact(
        "per_byte",
        "a byte",
        relaxed as f64 / n as f64,
    );
    let row = row.exact("bound", "n (Q(f) + Q(g))", bound);
    Ok(row.exact("whole_graph", "whole graph", whole_graph(text, &model, codes.length.largest())?))
}

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    let row = |name: &str, text: &[u8], codes| {
        let what = format!("counting the edges of {} bytes of {name} under {codes}", text.len());
        runner.step(&what);
        runner.keep(&what, count(runner, name, text, codes))
    };
    let mut rows = Vec::new();
    for sample in &runner.samples {
        let text = sample.read()?;
        rows.extend(runner.args.codes.iter().filter_map(|codes| row(&sample.name, &text, codes)));
    }

    // On most files the whole graph is below the bound. On a run of one byte it is quadratic.
    let sample = largest(runner);
    let codes = &runner.args.codes[0];
    let text = sample.read()?;
    let lengths = || {
        std::iter::successors(Some(text.len()), |len| Some(len / 4)).take_while(|&len| len >= 64)
    };
    let prefixes: Vec<_> =
        lengths().filter_map(|len| row(&sample.name, &text[..len], codes)).collect();
    let runs: Vec<_> =
        lengths().filter_map(|len| row("a run of one byte", &vec![0; len], codes)).collect();
    let mut curves = series(&prefixes, "bytes", "bound", |_| "n (Q(f) + Q(g))".into());
    let growth = [prefixes, runs].concat();
    for (column, label) in [("whole_graph", "whole graph"), ("relaxed", "relaxed")] {
        curves.extend(series(&growth, "bytes", column, |row| {
            format!("{label}: {}", row.text("file"))
        }));
    }
    let x = ("bytes", "n (bytes)", Scale::Log);
    let y = ("", "edges", Scale::Log);
    let plots = vec![lines("edges", &format!("Edges against n, {codes}"), x, y, curves)];
    let tables = vec![
        Table::new("edges", "Edges, file by file", rows),
        Table::new("edges-growth", "Edges against n", growth),
    ];
    Ok(Findings { tables, plots })
}
