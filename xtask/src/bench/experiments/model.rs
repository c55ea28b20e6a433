//! The model of reading time against a clock, and the constants that would fit best.

use anyhow::{Context, Result};
use bolz_format::{DecodingOperation, Favor, Level, reading_time};

use super::Findings;
use crate::bench::codecs::Codec;
use crate::bench::runner::Runner;
use crate::bench::table::{Row, Table};
use crate::bench::timing::time;

const FAVORS: [Favor; 4] = [Favor::Size, Favor::Rate(16 << 20), Favor::Balance, Favor::Speed];
/// How often each constant is fitted in turn, with the others held still.
const SWEEPS: usize = 5000;
/// The ridge penalty that holds each constant near its present value: doubling a constant costs as much
/// as missing one file's time by √`RIDGE`. It settles the constants that the files cannot tell apart.
const RIDGE: f64 = 0.01;

/// One compressed file, with its decoding operations and its measured decoding time.
struct Case {
    row: Row,
    operations: Vec<DecodingOperation>,
    picoseconds: f64,
}

impl Case {
    /// Each operation's modelled time, as a share of the file's measured time.
    fn shares(&self) -> Vec<f64> {
        self.operations
            .iter()
            .map(|operation| {
                operation.count as f64 * operation.picoseconds as f64 / self.picoseconds
            })
            .collect()
    }
}

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    let mut codecs = Vec::from(FAVORS.map(|favor| Codec::bolz(Level::DEFAULT, favor)));
    codecs.extend(
        [Favor::Size, Favor::Balance].map(|favor| Codec::exact(&runner.args.codes[0], favor)),
    );
    let mut cases = Vec::new();
    for sample in runner.samples.iter().filter(|sample| sample.len > 0) {
        let timings = time(runner, &mut codecs, sample).unwrap_or_default();
        for (codec, timing) in codecs.iter().zip(timings) {
            let time = reading_time(&timing.packed)?.context("the model covers every level")?;
            let row = Row::default().key("file", &*sample.name).key("tool", &*codec.name);
            let row = row.exact("modelled_ms", "modelled ms", 1e3 * time.total().as_secs_f64());
            let row = row.measured("measured_ms", "measured ms", 1e3 * timing.seconds);
            cases.push(Case {
                row,
                operations: time.operations().collect(),
                picoseconds: 1e12 * timing.seconds,
            });
        }
    }
    let Some(first) = cases.first() else {
        return Ok(Findings { tables: Vec::new(), plots: Vec::new() });
    };
    let shares: Vec<_> = cases.iter().map(Case::shares).collect();
    let logs = shares.iter().map(|shares| shares.iter().sum::<f64>().ln());
    let scale = (-logs.sum::<f64>() / cases.len() as f64).exp();
    let factors = fit(&shares, scale);

    let check = |(case, shares): (&Case, &Vec<f64>)| {
        let row = case.row.clone().measured(
            "off_percent",
            "off by %",
            100.0 * (scale * shares.iter().sum::<f64>() - 1.0),
        );
        row.measured(
            "refitted_off_percent",
            "refitted, off by %",
            100.0 * (dot(shares, &factors) - 1.0),
        )
    };
    let constant = |(operation, factor): (&DecodingOperation, &f64)| {
        let row = Row::default().key("operation", operation.name).exact(
            "picoseconds",
            "picoseconds",
            operation.picoseconds,
        );
        row.measured("fitted", "fitted", operation.picoseconds as f64 * factor)
    };
    let title = format!("Modelled against measured time, after scaling the model by {scale:.2}");
    let tables = vec![
        Table::new("model", &title, cases.iter().zip(&shares).map(check).collect()),
        Table::new(
            "model-constants",
            "The model's constants",
            first.operations.iter().zip(&factors).map(constant).collect(),
        ),
    ];
    Ok(Findings { tables, plots: Vec::new() })
}

fn dot(shares: &[f64], factors: &[f64]) -> f64 {
    shares.iter().zip(factors).map(|(share, factor)| share * factor).sum()
}

/// The factors, none negative, that bring each case's `shares` nearest to a sum of 1: least squares,
/// by coordinate descent from `start`.
fn fit(shares: &[Vec<f64>], start: f64) -> Vec<f64> {
    let mut factors = vec![start; shares[0].len()];
    for operation in (0..factors.len()).cycle().take(SWEEPS * factors.len()) {
        let mut slope = RIDGE * (factors[operation] - start);
        let mut curvature = RIDGE;
        for shares in shares {
            slope += shares[operation] * (dot(shares, &factors) - 1.0);
            curvature += shares[operation].powi(2);
        }
        factors[operation] = (factors[operation] - slope / curvature).max(0.0);
    }
    factors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_finds_factors_that_are_there() {
        let shares: Vec<_> = (0..100)
            .map(|case| f64::from(case) / 100.0)
            .map(|part| vec![part / 2.0, (1.0 - part) * 2.0])
            .collect();
        let factors = fit(&shares, 1.0);
        assert!((factors[0] - 2.0).abs() < 0.01 && (factors[1] - 0.5).abs() < 0.01, "{factors:?}");
    }
}
