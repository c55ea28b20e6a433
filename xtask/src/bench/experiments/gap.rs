//! The paper's first lemma: greedy loses by an unbounded factor on the strings S_l.

use anyhow::{Result, ensure};
use bolz_sssp::{CodeLength, CostModel, Parser};

use super::{Findings, lines, series};
use crate::bench::output::Scale;
use crate::bench::runner::Runner;
use crate::bench::table::{Row, Table};
use crate::generated::gap_string;

/// The bits of the paper's parse rOPT, which copies each b a^i from the one just before.
fn ropt_bits(model: &CostModel, l: usize) -> u64 {
    let [a, b, c] = [b'a', b'b', b'c'].map(|symbol| model.literal_bits(symbol));
    let head = b + a + model.copy_bits(l - 1, 1) + c + model.copy_bits((1 << l) - 1, 1) + b + a;
    head + (2..=l).map(|i| model.copy_bits(i, i) + a.min(model.copy_bits(1, 1))).sum::<u64>()
}

/// A bound on greedy's bits over the optimum: the costliest phrase over the cheapest, as greedy has
/// the fewest.
fn upper_bound(model: &CostModel, len: usize) -> f64 {
    let costliest = model.copy_bits(len, len).max(model.literal_bits(b'c'));
    costliest as f64 / model.copy_bits(1, 1).min(model.literal_bits(b'a')) as f64
}

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    const LARGEST_L: usize = 22;
    let mut rows = Vec::new();
    for codes in &runner.args.codes {
        let longest = gap_string(LARGEST_L).len() as u64;
        let is_slow =
            |code: &bolz_sssp::Code| code.largest() <= longest || code.bits(longest) > 256;
        if is_slow(&codes.distance) || is_slow(&codes.length) {
            runner.note(format!(
                "the gap needs codes of logarithmic length, so {codes} is skipped there"
            ));
            continue;
        }
        runner.step(&format!("the gap under {codes}"));
        let model = [runner.args.model(codes)?];
        for l in (2..=LARGEST_L).step_by(2) {
            let text = gap_string(l);
            let compared = Parser::new().compare(&text, &model)?[0];
            let (greedy, optimal) = (compared.greedy.bits, compared.optimal.bits);
            let ratio = greedy as f64 / optimal as f64;
            let lower = greedy as f64 / ropt_bits(&model[0], l) as f64;
            let upper = upper_bound(&model[0], text.len());
            ensure!((lower..=upper).contains(&ratio), "the gap at l = {l} is outside its bounds");
            let row = Row::default().key("codes", codes.to_string()).key("l", l);
            let row =
                row.exact("bytes", "bytes", text.len()).exact("greedy_bits", "greedy bits", greedy);
            let row = row.exact("optimal_bits", "optimal bits", optimal).exact(
                "lower",
                "lower bound",
                lower,
            );
            rows.push(row.exact("ratio", "greedy / optimal", ratio).exact(
                "upper",
                "upper bound",
                upper,
            ));
        }
    }
    let first = rows.chunk_by(|a, b| a.text("codes") == b.text("codes")).next().unwrap_or_default();
    let curves = [
        ("upper", "upper bound"),
        ("ratio", "greedy / optimal"),
        ("lower", "lower bound: greedy / rOPT"),
    ];
    let curves =
        curves.iter().flat_map(|&(column, label)| series(first, "l", column, |_| label.into()));
    let title = format!(
        "Greedy's loss on S_l, {}",
        first.first().map_or(String::new(), |row| row.text("codes"))
    );
    let x = ("l", "l (the string has about 2^l bytes)", Scale::Linear);
    let y = ("", "ratio of bits", Scale::Log);
    let plots = vec![lines("gap", &title, x, y, curves.collect())];
    Ok(Findings {
        tables: vec![Table::new("gap", "Greedy's loss on the strings S_l", rows)],
        plots,
    })
}
