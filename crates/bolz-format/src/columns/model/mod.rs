//! Fitting a model to each column of a table, and writing the table's streams.
//!
//! | step | where |
//! | --- | --- |
//! | which values are numbers, and how they are printed | [`numbers`] |
//! | a plan for each column alone, and then with the help of others | [`search`], after a [`screen`] |
//! | the tokens that a plan gives | [`trace`] and [`residuals`] |
//! | the contexts of those tokens | [`routes`] |
//! | which tokens and texts share a stream | [`streams`] |
//!
//! All prices come from an [`estimate`], so nothing here depends on how the streams are then coded.

mod estimate;
mod numbers;
mod residuals;
mod routes;
mod screen;
mod search;
mod streams;
mod trace;

use bolz_codes::bits::BitSink;
use bolz_codes::price::BIT;

use self::estimate::TimePrices;
use self::numbers::Numbers;
use self::search::Search;
pub(crate) use self::streams::{Stream, StreamKind};
use self::trace::{ParsedColumn, Plan, Trace};
use super::description::MOST_PLACES;
use super::split::Table;
use crate::context_map::Histogram;
use crate::error::Error;
use crate::settings::Work;

/// The columns are searched in this many batches, side by side.
const BATCHES: usize = 8;

/// How hard the search tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effort {
    /// A table's samples have one value for this many bytes, and a column's has at most so many.
    bytes_a_sample: usize,
    longest_sample: usize,
    /// How many other columns are screened for each, and how many of them get a trial.
    neighbours: usize,
    finalists: usize,
    /// How often the columns are searched with each other's help.
    rounds: usize,
    time: TimePrices,
}

impl Effort {
    /// For comparing ways to split a sample.
    pub(super) const QUICK: Self = Self {
        bytes_a_sample: 48,
        longest_sample: 1 << 12,
        neighbours: 8,
        finalists: 1,
        rounds: 1,
        time: TimePrices::at(4),
    };
    pub(crate) const USUAL: Self = Self {
        bytes_a_sample: 24,
        longest_sample: 1 << 15,
        neighbours: 12,
        finalists: 2,
        rounds: 1,
        time: TimePrices::at(4),
    };
    pub(crate) const THOROUGH: Self = Self {
        bytes_a_sample: 8,
        longest_sample: 1 << 17,
        neighbours: 32,
        finalists: 4,
        rounds: 2,
        time: TimePrices::at(2),
    };
}

/// A column's plan, and its trace over the whole table.
struct Fitted {
    plan: Plan,
    trace: Trace,
}

/// A table as the reader needs it, but for the coding of its streams.
#[derive(Clone)]
pub(crate) struct Packed {
    /// The description, and then the raw bits.
    pub(crate) head: Vec<u8>,
    pub(crate) streams: Vec<Stream>,
    pub(crate) values: usize,
    /// The bytes that all of it may take.
    pub(crate) estimate: usize,
}

/// What `job` gives for each of `count` columns.
fn for_each_column<T: Send>(
    count: usize,
    work: &Work,
    job: impl Fn(usize, &mut Histogram) -> T + Sync,
) -> Result<Vec<T>, Error> {
    let batches = Vec::from_iter(0..if work.threads.count() > 1 { BATCHES.min(count) } else { 1 });
    let done = work.map(&batches, |&first, work| {
        let mut histogram = Histogram::default();
        (first..count)
            .step_by(batches.len())
            .map(|index| Ok(work.report(0).map(|()| job(index, &mut histogram))?))
            .collect::<Result<Vec<_>, Error>>()
    })?;
    let mut done = Vec::from_iter(done.into_iter().map(Vec::into_iter));
    Ok((0..count).filter_map(|index| done[index % batches.len()].next()).collect())
}

pub(super) fn pack(table: &Table, effort: Effort, work: &Work) -> Result<Packed, Error> {
    let count = table.columns.len();
    let places = table.len.min(MOST_PLACES).saturating_sub(table.steps) as u64;
    let mut all = for_each_column(count, work, |index, _| {
        let column = &table.columns[index];
        let numbers = if index == 0 { Numbers::default() } else { Numbers::new(column) };
        let places = (places * column.values.ids.len() as u64 / table.order.len() as u64) as usize;
        ParsedColumn::new(column, numbers, places)
    })?;
    let fit = |all: &[ParsedColumn], index: usize, plan| Fitted {
        plan,
        trace: Trace::new(all, index, &table.columns[index].values, plan, true),
    };
    let mut fitted = for_each_column(count, work, |index, histogram| {
        fit(&all, index, Search::new(table, &all, index, effort, histogram).alone())
    })?;
    for (parsed, _) in all.iter_mut().zip(&fitted).filter(|(_, own)| !own.plan.has_numbers) {
        *parsed = ParsedColumn::new(parsed.column, Numbers::default(), parsed.places);
    }
    for _ in 0..effort.rounds {
        let changed = for_each_column(count, work, |index, histogram| {
            let plan = Search::new(table, &all, index, effort, histogram).with_others(&fitted);
            (plan != fitted[index].plan).then(|| fit(&all, index, plan))
        })?;
        fitted = fitted
            .into_iter()
            .zip(changed)
            .map(|(before, after)| after.unwrap_or(before))
            .collect();
    }
    let routed = for_each_column(count, work, |index, histogram| {
        Search::new(table, &all, index, effort, histogram).routings(&fitted)
    })?;
    let (prices, routings): (Vec<u64>, Vec<_>) = routed.into_iter().unzip();

    let (description, kinds_of_streams) = streams::describe(table, &fitted, &routings);
    let (mut head, mut bytes) = (BitSink::new(), vec![Vec::new(); kinds_of_streams.len()]);
    let order = description.write(&mut head);
    streams::fill(table, &fitted, &description.columns, &mut bytes, &mut head);
    let streams =
        Vec::from_iter(order.into_iter().map(|at| Stream {
            kind: kinds_of_streams[at],
            bytes: std::mem::take(&mut bytes[at]),
        }));
    let texts = streams
        .iter()
        .filter(|own| own.kind == StreamKind::Text)
        .map(|own| estimate::text(&own.bytes));
    let price = head.bits() + prices.into_iter().chain(texts).sum::<u64>() / u64::from(BIT);
    Ok(Packed {
        head: head.into_bytes(),
        streams,
        values: description.values,
        estimate: (price / 8) as usize,
    })
}
