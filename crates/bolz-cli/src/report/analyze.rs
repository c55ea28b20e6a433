//! `--analyze`: optimal against greedy.

use std::ops::ControlFlow;

use anyhow::{Context, Result};
use bolz_sssp::{Comparison, Summary, Symbol};
use serde::Serialize;

use super::printer::{Printer, grouped, json_name, quotient};
use super::subject::Subject;
use crate::args::Literals;

#[derive(Serialize)]
struct Line {
    file: String,
    bytes: u64,
    symbols: u64,
    codes: String,
    dictionary: &'static str,
    literals: Option<Literals>,
    window: Option<u64>,
    optimal: Totals,
    greedy: Totals,
    /// The totals of the parse for `--favor` or `--time-budget`.
    #[serde(skip_serializing_if = "Option::is_none")]
    timed: Option<Totals>,
}

#[derive(Serialize)]
struct Totals {
    bits: u64,
    phrases: u64,
    literals: u64,
    edges: u64,
    /// The modelled decoding time, or `None` for LZ78.
    picoseconds: Option<u64>,
}

pub(super) fn print<S: Symbol>(
    subject: &Subject,
    whole: &[S],
    printer: &mut Printer,
) -> Result<()> {
    let Subject { study, input, parser, .. } = subject;
    let text = &whole[subject.start..];
    let comparisons: Result<Vec<Comparison>, _> = match &study.models {
        Some(models) => parser.compare(whole, models),
        None => study.codes.iter().map(|codes| parser.compare_lz78(text, &codes.first)).collect(),
    };
    let comparisons = comparisons.with_context(|| input.name())?;
    let totals = |Summary { bits, phrases, literals, edges, picoseconds, .. }| Totals {
        bits,
        phrases,
        literals,
        edges,
        picoseconds: study.models.is_some().then_some(picoseconds),
    };
    // The comparison has already moved the progress bar over this file.
    let quiet = parser.observer(&|_| ControlFlow::Continue(()));
    let timed = study
        .models
        .iter()
        .flatten()
        .filter_map(|model| Some(quiet.parse_timed(whole, model, study.goal?)));
    let timed: Result<Vec<_>, _> =
        timed.map(|parse| parse.map(|parse| totals(parse.summary()))).collect();
    let mut timed = timed.with_context(|| input.name())?.into_iter();
    let lines = study.codes.iter().zip(comparisons).map(|(codes, comparison)| Line {
        file: json_name(input),
        bytes: size_of_val(text) as u64,
        symbols: text.len() as u64,
        codes: codes.to_string(),
        dictionary: if study.models.is_some() { "lz77" } else { "lz78" },
        literals: study.models.is_some().then_some(study.literals),
        window: study.window,
        optimal: totals(comparison.optimal),
        greedy: totals(comparison.greedy),
        timed: timed.next(),
    });
    subject.console.bar.suspend(|| {
        if study.json {
            lines.into_iter().try_for_each(|line| printer.json(&line))?;
        } else {
            let unit =
                if S::BITS == 8 { "bytes".to_owned() } else { format!("{}-bit symbols", S::BITS) };
            printer.line(format_args!(
                "{}: {} {unit}",
                input.name(),
                grouped(text.len() as u64)
            ))?;
            let header = [
                "codes",
                "parser",
                "bits",
                "bits/symbol",
                "phrases",
                "literals",
                "saving",
                "edges relaxed",
                "modelled ms",
            ];
            printer.table(&header, &header[..2], lines.flat_map(|line| rows(&line)).collect())?;
        }
        printer.flush()
    })
}

fn rows(line: &Line) -> Vec<Vec<String>> {
    let row = |codes: &str, parser: &str, totals: &Totals| {
        let rate = quotient(totals.bits as f64, line.symbols, |rate| format!("{rate:.3}"));
        let [bits, phrases, literals, edges] =
            [totals.bits, totals.phrases, totals.literals, totals.edges].map(grouped);
        let saved = line.greedy.bits as f64 - totals.bits as f64;
        let saving = quotient(100.0 * saved, line.greedy.bits, |percent| format!("{percent:.2}%"));
        let [saving, edges] = if parser == "greedy" { Default::default() } else { [saving, edges] };
        let time =
            totals.picoseconds.map_or("-".to_owned(), |time| format!("{:.3}", time as f64 / 1e9));
        vec![
            codes.to_owned(),
            parser.to_owned(),
            bits,
            rate,
            phrases,
            literals,
            saving,
            edges,
            time,
        ]
    };
    let timed = line.timed.as_ref().map(|timed| row("", "timed", timed));
    [row(&line.codes, "optimal", &line.optimal), row("", "greedy", &line.greedy)]
        .into_iter()
        .chain(timed)
        .collect()
}
