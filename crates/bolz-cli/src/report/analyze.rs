//! `--analyze`: optimal against greedy.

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
}

#[derive(Serialize)]
struct Totals {
    bits: u64,
    phrases: u64,
    literals: u64,
    edges: u64,
}

impl From<Summary> for Totals {
    fn from(Summary { bits, phrases, literals, edges, .. }: Summary) -> Self {
        Self { bits, phrases, literals, edges }
    }
}

pub(super) fn print<S: Symbol>(subject: &Subject, text: &[S], printer: &mut Printer) -> Result<()> {
    let Subject { study, input, parser, .. } = subject;
    let comparisons: Result<Vec<Comparison>, _> = match &study.models {
        Some(models) => parser.compare(text, models),
        None => study.codes.iter().map(|codes| parser.compare_lz78(text, &codes.first)).collect(),
    };
    let comparisons = comparisons.with_context(|| input.name())?;
    let lines = study.codes.iter().zip(comparisons).map(|(codes, comparison)| Line {
        file: json_name(input),
        bytes: size_of_val(text) as u64,
        symbols: text.len() as u64,
        codes: codes.to_string(),
        dictionary: if study.models.is_some() { "lz77" } else { "lz78" },
        literals: study.models.is_some().then_some(study.literals),
        window: study.window,
        optimal: comparison.optimal.into(),
        greedy: comparison.greedy.into(),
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
            ];
            printer.table(&header, &header[..2], lines.flat_map(|line| rows(&line)).collect())?;
        }
        printer.flush()
    })
}

fn rows(line: &Line) -> [Vec<String>; 2] {
    let saved = line.greedy.bits as f64 - line.optimal.bits as f64;
    let saving = quotient(100.0 * saved, line.greedy.bits, |percent| format!("{percent:.2}%"));
    let row = |codes: &str, parser: &str, totals: &Totals| {
        let rate = quotient(totals.bits as f64, line.symbols, |rate| format!("{rate:.3}"));
        let [bits, phrases, literals] = [totals.bits, totals.phrases, totals.literals].map(grouped);
        vec![codes.to_owned(), parser.to_owned(), bits, rate, phrases, literals]
    };
    let mut optimal = row(&line.codes, "optimal", &line.optimal);
    optimal.extend([saving, grouped(line.optimal.edges)]);
    [optimal, row("", "greedy", &line.greedy)]
}
