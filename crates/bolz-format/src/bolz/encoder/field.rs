//! Fitting codes to one field: its selector, its tables and their size, by bits and by time.

use bolz_codes::bits::BitSink;
use bolz_codes::price::{self, BIT};

use super::cluster::Clusters;
use super::column::Column;
use super::histogram::{Counts, Histogram};
use super::menus::Choice;
use crate::bolz::fitted::field::{Codes, Lanes, MOST_LOG, most_states};
use crate::bolz::fitted::weights::Weights;
use crate::bolz::timing::{Chore, Tally};
use crate::settings::TimePrice;

/// The choices that get tables, of those that promise most. The promise is rough, and grouping is slow.
const FINALISTS: usize = 2;
/// The rough price of a lane's first state, beyond the bits that its last token saves.
const LANE: u64 = 6 * BIT as u64;
/// With fewer rounds than this, vectors do too little of the work.
const LEAST_ROUNDS: usize = 16;
/// The rough price of a sorted field's count of one stream.
const STREAM_LENGTH: u64 = 12 * BIT as u64;
/// A table's states are not spread quite evenly. Each token loses about this price, times the square
/// of the table's entries for each state.
const UNEVENNESS: u64 = 2 * BIT as u64;

#[derive(Clone, Debug)]
pub(super) struct FieldModel {
    pub(super) is_relative: bool,
    pub(super) codes: Codes,
    /// The counts behind each table. Tokens that are stored as they are have one set too.
    pub(super) counts: Vec<Counts>,
    /// The estimated price of its bits and its time.
    pub(super) score: u64,
}

impl FieldModel {
    /// A model to price a parse with, and not to write one.
    pub(super) fn unfitted(counts: Counts) -> Self {
        let codes = Codes { map: vec![0], tables: vec![Weights::fit(&counts)], ..Codes::default() };
        Self { is_relative: false, codes, counts: vec![counts], score: 0 }
    }

    pub(super) fn choice(&self) -> Choice {
        Choice { selector: self.codes.selector, is_relative: self.is_relative }
    }
}

/// The memory for fitting, and what time is worth.
pub(super) struct Fitter {
    pub(super) time: TimePrice,
    histogram: Histogram,
    contexts: Vec<u16>,
}

impl Fitter {
    pub(super) fn new(time: TimePrice) -> Self {
        Self { time, histogram: Histogram::default(), contexts: Vec::new() }
    }

    /// The best of no context and `choices`.
    pub(super) fn fit(
        &mut self,
        column: Column,
        choices: impl Iterator<Item = Choice>,
    ) -> FieldModel {
        if column.len() == 0 {
            return FieldModel { score: 0, ..FieldModel::unfitted([1; 256]) };
        }
        let mut finalists: Vec<Choice> = Vec::new();
        choices.for_each(|choice| {
            finalists.extend(Some(choice).filter(|own| !finalists.contains(own)))
        });
        finalists.retain(|&choice| choice != Choice::default());
        if finalists.len() > FINALISTS {
            finalists.sort_by_cached_key(|&choice| self.promise(column, choice));
            finalists.truncate(FINALISTS);
        }
        let plain = self.without_context(column, false);
        let fitted = finalists.into_iter().filter_map(|choice| self.with_choice(column, choice));
        fitted.fold(plain, |best, model| std::cmp::min_by_key(best, model, |model| model.score))
    }

    /// The lanes that are best for so many tokens.
    fn lanes(&self, column: Column) -> Lanes {
        let price = |lanes: &Lanes| {
            let each = [Chore::LoneToken.picoseconds(), Chore::FewLanesToken.picoseconds(), 0]
                [*lanes as usize];
            LANE * lanes.count() as u64 + self.time.of(each * column.len() as u64)
        };
        let has_work =
            |lanes: &Lanes| *lanes == Lanes::One || column.len() >= LEAST_ROUNDS * lanes.count();
        Lanes::ALL.into_iter().filter(has_work).min_by_key(price).unwrap_or_default()
    }

    fn count(&mut self, column: Column, choice: Choice) {
        column.contexts(choice, self.lanes(column), &mut self.contexts);
        self.histogram.count(
            &self.contexts,
            choice.selector.width(),
            column.tokens(choice.is_relative),
        );
    }

    fn promise(&mut self, column: Column, choice: Choice) -> u64 {
        self.count(column, choice);
        let mut tally = Tally::default();
        tally.add_contexts(choice.selector, column.len(), column.role(choice.is_relative));
        self.histogram.promise() + self.time.of(tally.picoseconds())
    }

    /// One table, or else none.
    fn without_context(&self, column: Column, is_relative: bool) -> FieldModel {
        let mut counts = [0; 256];
        column.tokens(is_relative).iter().for_each(|&token| counts[usize::from(token)] += 1);
        let choice = Choice { is_relative, ..Choice::default() };
        let coded = self.with_tables(column, choice, Clusters::single(counts));
        let codes = Codes { map: vec![0], ..Codes::default() };
        let score =
            8 * u64::from(BIT) * column.len() as u64 + self.time_price(&codes, column, is_relative);
        let raw = FieldModel { is_relative, codes, counts: vec![counts], score };
        coded.filter(|coded| coded.score < raw.score).unwrap_or(raw)
    }

    fn with_choice(&mut self, column: Column, choice: Choice) -> Option<FieldModel> {
        if choice.selector.width() == 0 {
            return Some(self.without_context(column, choice.is_relative));
        }
        self.count(column, choice);
        let clusters =
            Clusters::new(&self.histogram.contexts(), choice.selector.width(), self.time);
        match clusters.groups.len() {
            1 => choice.is_relative.then(|| self.without_context(column, true)),
            _ => self.with_tables(column, choice, clusters),
        }
    }

    /// The model with the best size of table, unless the format allows so few tokens none.
    fn with_tables(
        &self,
        column: Column,
        choice: Choice,
        clusters: Clusters,
    ) -> Option<FieldModel> {
        let Clusters { map, groups } = clusters;
        let tables: Vec<_> = groups.iter().map(Weights::fit).collect();
        let least_log = tables.iter().map(Weights::present).max()?.next_power_of_two().ilog2();
        let most_log = (most_states(column.len()) / tables.len()).checked_ilog2()?.min(MOST_LOG);
        let mut codes =
            Codes { selector: choice.selector, map, tables, log: 0, lanes: self.lanes(column) };
        let mut best = None;
        for log in (least_log..=most_log).rev() {
            codes.log = log;
            let tables = codes.tables.iter().zip(&groups);
            let price =
                tables.map(|(weights, counts)| tokens_price(weights, counts, log)).sum::<u64>()
                    + u64::from(log * BIT)
                    + self.time_price(&codes, column, choice.is_relative);
            // Smaller tables gain ever less, and lose ever more.
            if best.is_some_and(|(least, _)| price > least) {
                break;
            }
            best = Some((price, log));
        }
        let (price, log) = best?;
        codes.log = log;
        let mut header = BitSink::new();
        codes.write(&mut header);
        let lengths =
            if choice.selector.is_sorted() { STREAM_LENGTH * groups.len() as u64 } else { 0 };
        let score = price + header.bits() * u64::from(BIT) + lengths;
        Some(FieldModel { is_relative: choice.is_relative, codes, counts: groups, score })
    }

    fn time_price(&self, codes: &Codes, column: Column, is_relative: bool) -> u64 {
        let mut tally = Tally::default();
        tally.add_field(codes, column.len(), column.role(is_relative));
        self.time.of(tally.picoseconds())
    }
}

/// The price of the tokens that `counts` counts, in a table of 2^`log` states.
fn tokens_price(weights: &Weights, counts: &Counts, log: u32) -> u64 {
    let (mut sum, mut total) = (0, 0);
    for (frequency, &count) in weights.frequencies(log).zip(counts).filter(|(_, count)| **count > 0)
    {
        // A price is coarse beside that of a very likely token, so all of them are priced at once.
        let count = u64::from(count);
        sum += (count * u64::from(log * BIT))
            .saturating_sub(price::weighted_log(frequency) * count / u64::from(frequency));
        total += count;
    }
    let others = weights.present() as u64 - 1;
    sum + ((total * others * others * UNEVENNESS) >> (2 * log))
}
