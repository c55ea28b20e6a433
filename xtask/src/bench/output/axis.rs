//! An axis that is linear or logarithmic, with ticks at round numbers.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    FromZero,
    Log,
}

#[derive(Clone, Copy)]
pub(super) struct Axis {
    is_log: bool,
    /// The lower end of the axis. On a logarithmic axis, `low` and `high` are logarithms.
    low: f64,
    high: f64,
}

impl Axis {
    pub(super) fn around(values: impl Iterator<Item = f64>, scale: Scale) -> Self {
        let is_log = scale == Scale::Log;
        let places = values.map(|value| if is_log { value.log10() } else { value });
        let ends = places.map(|place| (place, place)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let low = if scale == Scale::FromZero { 0.0 } else { low };
        let margin =
            (0.07 * (high - low)).max(if is_log { 0.2 } else { 0.01 * high.abs().max(1.0) });
        Self {
            is_log,
            low: if scale == Scale::FromZero { 0.0 } else { low - margin },
            high: high + margin,
        }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, &value: &f64, (first, last): (i32, i32)) -> i32 {
        let place = if self.is_log { value.log10() } else { value };
        first
            + ((place - self.low) / (self.high - self.low) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        let round = |factors: &'static [f64]| {
            (-6..19).flat_map(move |e| factors.iter().map(move |f| f * 10_f64.powi(e)))
        };
        let span = self.high - self.low;
        let range = self.range();
        // A logarithmic axis of less than a decade has too few round ticks, and takes evenly spaced ones.
        if self.is_log && span > 0.9 {
            let factors: &[f64] = if span > 3.5 { &[1.0] } else { &[1.0, 2.0, 5.0] };
            return round(factors).filter(|tick| range.contains(tick)).collect();
        }
        let span = range.end - range.start;
        let step = round(&[1.0, 2.0, 5.0]).find(|step| span / step <= 9.0).unwrap_or(span);
        let ticks = (range.start / step).ceil() as i64..=(range.end / step).floor() as i64;
        ticks.map(|tick| tick as f64 * step).collect()
    }

    fn range(&self) -> Range<f64> {
        if self.is_log {
            10_f64.powf(self.low)..10_f64.powf(self.high)
        } else {
            self.low..self.high
        }
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(&value: &f64) -> String {
        let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
        let (unit, prefix) = units.into_iter().find(|unit| value >= unit.0).unwrap_or((1.0, ""));
        format!("{}{prefix}", (value / unit * 1e6).round() / 1e6)
    }
}
