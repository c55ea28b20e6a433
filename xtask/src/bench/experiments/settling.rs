//! How far gzip's beam search is from the exact parse, and how soon parsing and fitting reach a fixed point.

use anyhow::Result;
use bolz_format::{Level, Method, Options};
use bolz_sssp::{Parser, PriceTable, Strategy};

use super::{Findings, timed};
use crate::bench::runner::Runner;
use crate::bench::table::{Row, Table};

/// DEFLATE's classes, with the prices of its fixed codes, but for distances whose prices rise and fall.
fn deflate_prices() -> Result<PriceTable> {
    let classes = |first: u64, count: u32, a_power: u32| {
        (0..count).scan(first, move |first, class| {
            let extra_bits = (class / a_power).saturating_sub(1);
            let start = std::mem::replace(first, *first + (1 << extra_bits));
            Some((start..=*first - 1, class, extra_bits))
        })
    };
    let lengths = classes(3, 28, 4)
        .map(|(own, class, bits)| (*own.start()..=257.min(*own.end()), 7 + class % 2 + bits));
    let distances = classes(1, 30, 2).map(|(own, class, bits)| (own, 1 + class * 7 % 15 + bits));
    Ok(PriceTable::new(
        (0..256).map(|byte| Some(8 + byte / 144)),
        lengths.chain([(258..=258, 8)]),
        distances,
    )?)
}

fn measure(name: &str, text: &[u8]) -> Result<Row> {
    let explanation = bolz_format::explain(text, &Options::new(Method::Gzip(Level::SMALLEST)))?;
    let blocks = explanation.settlings();
    // Each block's sizes are those of the beam, and then of each exact parse and each fit in turn.
    let total =
        |step: usize| blocks.iter().map(|sizes| sizes[step.min(sizes.len() - 1)]).sum::<u64>();
    let above = |step: usize, base: usize| {
        100.0 * (total(step) - total(base)) as f64 / total(base).max(1) as f64
    };
    let parses = || blocks.iter().map(|sizes| sizes.len() as u64 / 2);
    let prices = deflate_prices()?;
    let (_, seconds) =
        timed(|| Ok(Parser::new().parse_priced(text, &prices, Strategy::Optimal)?))?;
    Ok(Row::default()
        .key("file", name)
        .exact("blocks", "coded blocks", blocks.len())
        .exact("beam_over_exact", "beam over exact parse, %", above(0, 1))
        .exact("beam_over_settled", "over the fixed point, %", above(0, usize::MAX))
        .exact(
            "mean_parses",
            "parses a block",
            parses().sum::<u64>() as f64 / blocks.len().max(1) as f64,
        )
        .exact("most_parses", "at most", parses().max().unwrap_or(0))
        .measured("parse_mb_s", "one parse, MB/s", text.len() as f64 / 1e6 / seconds))
}

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    let mut rows = Vec::new();
    for sample in &runner.samples {
        let what = format!("settling the gzip blocks of {}", sample.name);
        runner.step(&what);
        rows.extend(runner.keep(&what, measure(&sample.name, &sample.read()?)));
    }
    Ok(Findings {
        tables: vec![Table::new("settling", "The beam against the exact parse, in gzip -9", rows)],
        plots: Vec::new(),
    })
}
