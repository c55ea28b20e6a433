//! Fitting codes to one field: its selector, its tables and their size, by bits and by time.

use bolz_codes::bits::BitSink;
use bolz_codes::price::{self, BIT};

use super::candidates::{Candidates, Choice};
use super::cluster::Clusters;
use super::column::Column;
use super::histogram::{Counts, Histogram, Promise};
use crate::bolz::fitted::context::{ContextFunction, Term, View};
use crate::bolz::fitted::field::{Codes, Lanes, MOST_LOG, most_states};
use crate::bolz::fitted::lanes::Coders;
use crate::bolz::fitted::weights::Weights;
use crate::bolz::section::literals::MOST_STREAMS;
use crate::bolz::timing::{Operation, Tally};
use crate::settings::TimePrice;

/// The choices that get tables, of those that promise most. The promise is rough, and grouping is slow.
const FINALISTS: usize = 2;
const THOROUGH_FINALISTS: usize = 6;
/// A finalist promises to be within one part in this many of the first.
const CLOSE: u64 = 30;
/// Contexts that promise no more than one part in this many are not tried.
const FUTILE: u64 = 1000;
/// Grouping saves about one part in this many more than contexts promise.
const GROUPING_GAIN: u64 = 4;
/// Contexts that save less than this do not pay for a grouping of their own.
const WORTH_REFINING: u64 = 1000 * 8 * BIT as u64;
/// Where only size is asked for, choices are still steered as if time were worth this much. It costs
/// a few bytes in a thousand, and keeps out contexts that save next to nothing.
const LEAST_STEERING: TimePrice = TimePrice(2 << 20);
/// The same for planes of numbers. Nearly every byte is a literal there, so a slow context costs most,
/// and the filter has gained far more than the context would.
const STEERING_OF_PLANES: TimePrice = TimePrice(8 << 20);
/// The most tables that a field gets, but from a thorough fit. Each is one more to try for every context.
const USUAL_GROUPS: usize = 32;
/// A record is read in the time of a few cache misses, so all of its tables should stay in the first level.
const RECORD_GROUPS: usize = 6;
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
    /// Its tables, built once, if the codes are a dictionary's.
    pub(super) preset: Option<Coders>,
}

impl FieldModel {
    /// That of a field with no tokens, under which the next parse finds all equally likely.
    fn empty() -> Self {
        let codes = Codes { map: vec![0], ..Codes::default() };
        Self { is_relative: false, codes, counts: vec![[1; 256]], score: 0, preset: None }
    }

    pub(super) fn choice(&self) -> Choice {
        Choice {
            selector: self.codes.selector,
            groupings: self.codes.groupings.clone(),
            is_relative: self.is_relative,
        }
    }
}

/// The memory for fitting, and what time is worth.
pub(super) struct Fitter {
    asked: TimePrice,
    least_steering: TimePrice,
    /// Those of the fit in hand.
    time: TimePrice,
    most_groups: usize,
    histogram: Histogram,
    contexts: Vec<u16>,
}

impl Fitter {
    pub(super) fn new(time: TimePrice) -> Self {
        Self {
            asked: time,
            least_steering: LEAST_STEERING,
            time,
            most_groups: USUAL_GROUPS,
            histogram: Histogram::default(),
            contexts: Vec::new(),
        }
    }

    pub(super) fn for_planes(time: TimePrice) -> Self {
        Self { least_steering: STEERING_OF_PLANES, ..Self::new(time) }
    }

    /// What time is worth in the choices that lead up to a fit from `candidates`.
    pub(super) fn steering(&self, candidates: Candidates) -> TimePrice {
        if candidates == Candidates::Thorough {
            self.asked
        } else {
            self.asked.max(self.least_steering)
        }
    }

    /// The best of no context, the choices on `candidates`, and that of an `earlier` model.
    pub(super) fn fit(
        &mut self,
        column: Column,
        candidates: Candidates,
        earlier: Option<&FieldModel>,
    ) -> FieldModel {
        if column.len() == 0 {
            return FieldModel::empty();
        }
        let is_thorough = candidates == Candidates::Thorough;
        self.time = self.steering(candidates);
        self.most_groups = match candidates {
            _ if column.is_of_records() => RECORD_GROUPS,
            Candidates::Thorough => MOST_STREAMS,
            _ => USUAL_GROUPS,
        };
        let plain = self.without_context(column, false);
        let earlier = earlier.map(FieldModel::choice).filter(|choice| *choice != Choice::default());
        let choices = candidates.choices(column.of_sequences().map(|(field, _)| field)).iter();
        let mut finalists: Vec<&Choice> =
            choices.filter(|&choice| Some(choice) != earlier.as_ref()).chain(&earlier).collect();
        finalists.retain(|choice| {
            !column.is_of_records() || (choice.selector.suits_records() && !choice.is_relative)
        });
        if candidates != Candidates::AsBefore && !finalists.is_empty() {
            let sample = column.sample();
            let seen = sample.as_ref().map_or(column, Column::Literals);
            let mut promises: Vec<_> = finalists
                .iter()
                .map(|&choice| (self.promise(seen, column, choice), choice))
                .collect();
            promises.sort_by_key(|(promise, _)| *promise);
            let most = plain.score.min(promises[0].0.saturating_add(promises[0].0 / CLOSE));
            finalists = promises
                .iter()
                .take(if is_thorough { THOROUGH_FINALISTS } else { FINALISTS })
                .filter(|(promise, _)| *promise < most)
                .map(|(_, choice)| *choice)
                .collect();
        }
        let (plain_score, better) = (plain.score, |best, model| {
            std::cmp::min_by_key(best, model, |model: &FieldModel| model.score)
        });
        let best = finalists
            .into_iter()
            .filter_map(|choice| self.with_choice(column, choice))
            .fold(plain, better);
        let may_refine = candidates.is_whole()
            && !column.is_of_records()
            && (is_thorough || plain_score - best.score > WORTH_REFINING);
        let refined =
            best.choice().refined(column.of_sequences().map(|(field, _)| field), is_thorough);
        let mut grouped = |choice| {
            let choice = self.with_groupings(column, choice);
            self.with_choice(column, &choice)
        };
        refined.into_iter().filter(|_| may_refine).filter_map(&mut grouped).fold(best, better)
    }

    /// `choice` with a grouping for each term, by what that byte alone tells of the tokens.
    fn with_groupings(&mut self, column: Column, mut choice: Choice) -> Choice {
        for term in choice.selector.terms().filter(|term| term.view == View::Grouped) {
            let whole = ContextFunction([
                Some(Term { view: View::High, width: u8::BITS, ..term }),
                None,
                None,
            ]);
            self.count(
                column,
                &Choice { selector: whole, groupings: Vec::new(), is_relative: choice.is_relative },
            );
            choice.groupings.push(Clusters::grouping(&self.histogram.contexts(), term.width));
        }
        choice
    }

    fn count(&mut self, column: Column, choice: &Choice) {
        self.contexts.clear();
        column.add_contexts(choice, best_lanes(column.len(), self.time), &mut self.contexts);
        self.histogram.count(
            &self.contexts,
            choice.selector.width(),
            column.tokens(choice.is_relative),
        );
    }

    /// The rough price of `column` under `choice`, from the part of it that is `seen`.
    fn promise(&mut self, seen: Column, column: Column, choice: &Choice) -> u64 {
        self.count(seen, choice);
        let mut tally = Tally::default();
        tally.add_contexts(choice.selector, column.len(), column.role(choice.is_relative));
        tally.add(Operation::Token, column.len());
        let Promise { pooled, saving } = self.histogram.promise(column.len());
        let is_futile = saving <= pooled / FUTILE && !choice.is_relative;
        if is_futile {
            u64::MAX
        } else {
            pooled.saturating_sub(saving + saving / GROUPING_GAIN)
                + self.time.of(tally.picoseconds())
        }
    }

    /// One table, or else none.
    fn without_context(&self, column: Column, is_relative: bool) -> FieldModel {
        let mut counts = [0; 256];
        column.tokens(is_relative).iter().for_each(|&token| counts[usize::from(token)] += 1);
        let choice = Choice { is_relative, ..Choice::default() };
        let coded = self.with_tables(column, &choice, Clusters::single(counts));
        let codes = Codes { map: vec![0], ..Codes::default() };
        let score =
            8 * u64::from(BIT) * column.len() as u64 + self.time_price(&codes, column, is_relative);
        let raw = FieldModel { is_relative, codes, counts: vec![counts], score, preset: None };
        coded.filter(|coded| coded.score < raw.score).unwrap_or(raw)
    }

    fn with_choice(&mut self, column: Column, choice: &Choice) -> Option<FieldModel> {
        if choice.selector.width() == 0 {
            return Some(self.without_context(column, choice.is_relative));
        }
        self.count(column, choice);
        let clusters = Clusters::new(
            &self.histogram.contexts(),
            choice.selector.width(),
            self.time,
            self.most_groups,
        );
        match clusters.groups.len() {
            1 => choice.is_relative.then(|| self.without_context(column, true)),
            _ => self.with_tables(column, choice, clusters),
        }
    }

    /// The model with the best size of table, unless the format allows so few tokens none.
    fn with_tables(
        &self,
        column: Column,
        choice: &Choice,
        clusters: Clusters,
    ) -> Option<FieldModel> {
        let Clusters { map, groups } = clusters;
        let tables: Vec<_> = groups.iter().map(Weights::fit).collect();
        let least_log = tables.iter().map(Weights::present).max()?.next_power_of_two().ilog2();
        let most_log = (most_states(column.len()) / tables.len()).checked_ilog2()?.min(MOST_LOG);
        let mut codes = Codes {
            selector: choice.selector,
            groupings: choice.groupings.clone(),
            map,
            tables,
            log: 0,
            lanes: best_lanes(column.len(), self.time),
        };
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
        let lengths = if choice.selector.is_sorted() {
            STREAM_LENGTH * (groups.len() * column.fields()) as u64
        } else {
            0
        };
        let score = price + header.bits() * u64::from(BIT) + lengths;
        Some(FieldModel {
            is_relative: choice.is_relative,
            codes,
            counts: groups,
            score,
            preset: None,
        })
    }

    fn time_price(&self, codes: &Codes, column: Column, is_relative: bool) -> u64 {
        let mut tally = Tally::default();
        tally.add_field(codes, column.len(), column.role(is_relative));
        self.time.of(tally.picoseconds())
    }
}

/// The lanes that are best for so many tokens.
pub(super) fn best_lanes(tokens: usize, time: TimePrice) -> Lanes {
    let price = |lanes: &Lanes| {
        let each = [Operation::LoneToken.picoseconds(), Operation::FewLanesToken.picoseconds(), 0]
            [*lanes as usize];
        LANE * lanes.count() as u64 + time.of(each * tokens as u64)
    };
    let has_work = |lanes: &Lanes| *lanes == Lanes::One || tokens >= LEAST_ROUNDS * lanes.count();
    Lanes::ALL.into_iter().filter(has_work).min_by_key(price).unwrap_or_default()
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
