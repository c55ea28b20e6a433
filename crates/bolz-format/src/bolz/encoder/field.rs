//! Fitting codes to one field: its context model, its tables and their size, priced by bits and by
//! decoding time.

use bolz_codes::bits::BitSink;
use bolz_codes::price::{self, BIT};

use super::candidates::{Candidates, ContextModel};
use super::field_tokens::FieldTokens;
use crate::bolz::fitted::context::{ContextFunction, Term, View};
use crate::bolz::fitted::field::{Codes, Lanes, MOST_LOG, most_states};
use crate::bolz::fitted::lanes::EncodeTables;
use crate::bolz::fitted::weights::Weights;
use crate::bolz::section::literals::MOST_STREAMS;
use crate::bolz::timing::{Operation, Tally};
use crate::context_map::{Clusters, Counts, Estimate, Histogram, TableOverhead};
use crate::settings::TimePrice;

/// The rough price of storing a table, and how many states a typical one has.
const TABLE: TableOverhead = TableOverhead { entry: 4 * BIT as u64, table: 60 * BIT as u64 };
const USUAL_STATES: u64 = 1 << 10;
/// How many of the candidates with the best estimates get real tables. An estimate is rough, and
/// clustering is slow.
const FINALISTS: usize = 2;
const THOROUGH_FINALISTS: usize = 6;
/// A finalist's estimate is within one part in this many of the best.
const CLOSE: u64 = 30;
/// A candidate whose estimate is worse than the best by one part in this many is not tried on later parses
/// of a sequence field. Those are estimated in full, and literals only by a sample.
const FAR_BEHIND: u64 = 25;
/// A context model that is estimated to save at most one part in this many is dropped.
const FUTILE: u64 = 1000;
/// Once clustered, contexts save about one part in this many more than their estimate says.
const GROUPING_GAIN: u64 = 4;
/// A context model that saves less than this is not refined, since a grouping would not pay for
/// itself.
const WORTH_REFINING: u64 = 1000 * 8 * BIT as u64;
/// The least price of decoding time that *steers* the encoder's choices, even where only size is
/// asked for. It costs a few bytes in a thousand, and keeps out contexts that save next to nothing.
const LEAST_STEERING: TimePrice = TimePrice(2 << 20);
/// [`LEAST_STEERING`] for byte planes of numbers. Nearly every byte is a literal there, so a slow
/// context costs most, and the filter has gained far more than the context would.
const STEERING_OF_PLANES: TimePrice = TimePrice(8 << 20);
/// [`LEAST_STEERING`] for the fast levels, whose files should be quick to read too.
const STEERING_OF_FAST_LEVELS: TimePrice = TimePrice(4 << 20);
/// The most tables that a field gets in the quickest fit.
const QUICKEST_GROUPS: usize = 16;
/// The most tables that a field gets, except in a thorough fit. Each is one more to try for every
/// context.
const USUAL_GROUPS: usize = 32;
/// The most tables for a field of records. A record is decoded in the time of a few cache misses,
/// so all of its tables should stay in the first-level cache.
const RECORD_GROUPS: usize = 6;
/// The rough price of a lane's first state, beyond the bits that its last token saves.
const LANE: u64 = 6 * BIT as u64;
/// With fewer rounds than this, vectors do too little of the work.
const LEAST_ROUNDS: usize = 16;
/// The rough price of storing the length of one stream of a sorted field.
const STREAM_LENGTH: u64 = 12 * BIT as u64;
/// tANS spreads a table's states not quite evenly. Each token loses about this price, times the
/// square of the ratio of distinct tokens to states.
const UNEVENNESS: u64 = 2 * BIT as u64;

#[derive(Clone, Debug)]
pub(super) struct FieldModel {
    pub(super) is_relative: bool,
    pub(super) codes: Codes,
    /// The token counts behind each table. A field that is stored uncoded has one set too.
    pub(super) counts: Vec<Counts>,
    /// The estimated price of the field's bits and its decoding time.
    pub(super) score: u64,
    /// A bit for each candidate context model that was far behind when it was last estimated.
    pub(super) ruled_out: u32,
    /// The encoding tables, built once, if the codes are a dictionary's.
    pub(super) prebuilt: Option<EncodeTables>,
}

impl FieldModel {
    /// The model of a field with no tokens. Under it, the next parse finds all tokens equally
    /// likely.
    fn empty() -> Self {
        let codes = Codes { map: vec![0], ..Codes::default() };
        Self {
            is_relative: false,
            codes,
            counts: vec![[1; 256]],
            score: 0,
            ruled_out: 0,
            prebuilt: None,
        }
    }

    pub(super) fn context_model(&self) -> ContextModel {
        ContextModel {
            context_fn: self.codes.context_fn,
            groupings: self.codes.groupings.clone(),
            is_relative: self.is_relative,
        }
    }
}

/// Fits codes to fields. It holds the scratch buffers for that, and the price of decoding time.
pub(super) struct Fitter {
    asked: TimePrice,
    least_steering: TimePrice,
    /// The price of time in the current fit.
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

    pub(super) fn for_fast_levels(time: TimePrice) -> Self {
        Self { least_steering: STEERING_OF_FAST_LEVELS, ..Self::new(time) }
    }

    /// The price of decoding time in the choices that lead up to a fit from `candidates`.
    pub(super) fn steering(&self, candidates: Candidates) -> TimePrice {
        if candidates == Candidates::Thorough {
            self.asked
        } else {
            self.asked.max(self.least_steering)
        }
    }

    /// The best codes for `field`: with no context, with one of `candidates`, or with the context
    /// model of an `earlier` fit.
    pub(super) fn fit(
        &mut self,
        field: FieldTokens,
        candidates: Candidates,
        earlier: Option<&FieldModel>,
    ) -> FieldModel {
        if field.len() == 0 {
            return FieldModel::empty();
        }
        let is_thorough = candidates == Candidates::Thorough;
        self.time = self.steering(candidates);
        self.most_groups = match candidates {
            _ if field.is_of_records() => RECORD_GROUPS,
            Candidates::Thorough => MOST_STREAMS,
            Candidates::Quickest => QUICKEST_GROUPS,
            _ => USUAL_GROUPS,
        };
        let plain = self.without_context(field, false);
        let mut ruled_out = earlier
            .filter(|_| !is_thorough && field.of_sequences().is_some())
            .map_or(0, |own| own.ruled_out);
        let earlier = earlier
            .map(FieldModel::context_model)
            .filter(|model| *model != ContextModel::default());
        let all = candidates.models(field.of_sequences().map(|(field, _)| field));
        let bit =
            |model: &ContextModel| all.iter().position(|own| own == model).map_or(0, |at| 1 << at);
        let models =
            all.iter().filter(|model| candidates != Candidates::All || ruled_out & bit(model) == 0);
        let mut finalists: Vec<&ContextModel> =
            models.filter(|&model| Some(model) != earlier.as_ref()).chain(&earlier).collect();
        finalists.retain(|model| {
            !field.is_of_records() || (model.context_fn.suits_records() && !model.is_relative)
        });
        if !matches!(candidates, Candidates::AsBefore | Candidates::Quickest)
            && !finalists.is_empty()
        {
            let sample = field.sample();
            let seen = sample.as_ref().map_or(field, FieldTokens::Literals);
            let mut estimates: Vec<_> =
                finalists.iter().map(|&model| (self.estimate(seen, field, model), model)).collect();
            estimates.sort_by_key(|(estimate, _)| *estimate);
            let most = plain.score.min(estimates[0].0.saturating_add(estimates[0].0 / CLOSE));
            let bar = plain.score.min(estimates[0].0) / FAR_BEHIND * (FAR_BEHIND + 1);
            let behind = estimates
                .iter()
                .filter(|(estimate, _)| *estimate > bar && candidates == Candidates::All);
            ruled_out = behind.fold(ruled_out, |bits, (_, model)| bits | bit(model));
            finalists = estimates
                .iter()
                .take(if is_thorough { THOROUGH_FINALISTS } else { FINALISTS })
                .filter(|(estimate, _)| *estimate < most)
                .map(|(_, model)| *model)
                .collect();
        }
        let (plain_score, better) = (plain.score, |best, model| {
            std::cmp::min_by_key(best, model, |model: &FieldModel| model.score)
        });
        let best = finalists
            .into_iter()
            .filter_map(|model| self.with_model(field, model))
            .fold(plain, better);
        let may_refine = candidates.is_whole()
            && !field.is_of_records()
            && (is_thorough || plain_score - best.score > WORTH_REFINING);
        let refined =
            best.context_model().refined(field.of_sequences().map(|(field, _)| field), is_thorough);
        let mut grouped = |model| {
            let model = self.with_groupings(field, model);
            self.with_model(field, &model)
        };
        let best =
            refined.into_iter().filter(|_| may_refine).filter_map(&mut grouped).fold(best, better);
        FieldModel { ruled_out, ..best }
    }

    /// `model` with a grouping for each grouped term, found from what that term's byte alone tells
    /// of the tokens.
    fn with_groupings(&mut self, field: FieldTokens, mut model: ContextModel) -> ContextModel {
        for term in model.context_fn.terms().filter(|term| term.view == View::Grouped) {
            let whole = Term { view: View::High, width: u8::BITS, ..term };
            let context_fn = ContextFunction([Some(whole), None, None]);
            let is_relative = model.is_relative;
            self.count(field, &ContextModel { context_fn, groupings: Vec::new(), is_relative });
            // These groups get no tables. A price on entries still keeps noise from splitting them.
            let overhead = TableOverhead { entry: TABLE.entry / 2, table: 0 };
            let map =
                Clusters::new(&self.histogram.contexts(), u8::BITS, overhead, 1 << term.width).map;
            model.groupings.push(std::array::from_fn(|byte| map[byte]));
        }
        model
    }

    fn count(&mut self, field: FieldTokens, model: &ContextModel) {
        self.contexts.clear();
        field.add_contexts(model, best_lanes(field.len(), self.time), &mut self.contexts);
        let tokens = field.tokens(model.is_relative);
        self.histogram.count(&self.contexts, model.context_fn.width(), tokens);
    }

    /// The rough price of `field` under `model`, from `seen`, which is the field or a sample of it.
    fn estimate(&mut self, seen: FieldTokens, field: FieldTokens, model: &ContextModel) -> u64 {
        self.count(seen, model);
        let mut tally = Tally::default();
        tally.add_contexts(model.context_fn, field.len(), field.role(model.is_relative));
        tally.add(Operation::Token, field.len());
        let Estimate { pooled, saving } = self.histogram.estimate(field.len());
        let is_futile = saving <= pooled / FUTILE && !model.is_relative;
        if is_futile {
            u64::MAX
        } else {
            pooled.saturating_sub(saving + saving / GROUPING_GAIN)
                + self.time.of(tally.picoseconds())
        }
    }

    /// The cheaper of coding `field` with one table, and storing it uncoded.
    fn without_context(&self, field: FieldTokens, is_relative: bool) -> FieldModel {
        let mut counts = [0; 256];
        field.tokens(is_relative).iter().for_each(|&token| counts[usize::from(token)] += 1);
        let model = ContextModel { is_relative, ..ContextModel::default() };
        let coded = self.with_tables(field, &model, Clusters::single(counts));
        let codes = Codes { map: vec![0], ..Codes::default() };
        let score =
            8 * u64::from(BIT) * field.len() as u64 + self.time_price(&codes, field, is_relative);
        let raw = FieldModel {
            is_relative,
            codes,
            counts: vec![counts],
            score,
            ruled_out: 0,
            prebuilt: None,
        };
        coded.filter(|coded| coded.score < raw.score).unwrap_or(raw)
    }

    fn with_model(&mut self, field: FieldTokens, model: &ContextModel) -> Option<FieldModel> {
        let width = model.context_fn.width();
        if width == 0 {
            return Some(self.without_context(field, model.is_relative));
        }
        self.count(field, model);
        let overhead = TableOverhead {
            entry: TABLE.entry + self.time.of(Operation::Entry.picoseconds()),
            table: TABLE.table + self.time.of(USUAL_STATES * Operation::State.picoseconds()),
        };
        let clusters = Clusters::new(&self.histogram.contexts(), width, overhead, self.most_groups);
        match clusters.groups.len() {
            1 => model.is_relative.then(|| self.without_context(field, true)),
            _ => self.with_tables(field, model, clusters),
        }
    }

    /// Codes for `clusters`, with the best size of table. `None` if the format allows so few tokens
    /// no tables that large.
    fn with_tables(
        &self,
        field: FieldTokens,
        model: &ContextModel,
        clusters: Clusters,
    ) -> Option<FieldModel> {
        let Clusters { map, groups } = clusters;
        let tables: Vec<_> = groups.iter().map(Weights::fit).collect();
        let least_log = tables.iter().map(Weights::present).max()?.next_power_of_two().ilog2();
        let most_log = (most_states(field.len()) / tables.len()).checked_ilog2()?.min(MOST_LOG);
        let mut codes = Codes {
            context_fn: model.context_fn,
            groupings: model.groupings.clone(),
            map,
            tables,
            log: 0,
            lanes: best_lanes(field.len(), self.time),
        };
        let mut best = None;
        for log in (least_log..=most_log).rev() {
            codes.log = log;
            let tables = codes.tables.iter().zip(&groups);
            let price =
                tables.map(|(weights, counts)| tokens_price(weights, counts, log)).sum::<u64>()
                    + u64::from(log * BIT)
                    + self.time_price(&codes, field, model.is_relative);
            // Each halving saves less time and costs more bits than the last, so the first rise
            // ends the search.
            if best.is_some_and(|(least, _)| price > least) {
                break;
            }
            best = Some((price, log));
        }
        let (price, log) = best?;
        codes.log = log;
        let mut header = BitSink::new();
        codes.write(&mut header);
        let streams = if model.context_fn.is_sorted() { groups.len() * field.fields() } else { 0 };
        let score = price + header.bits() * u64::from(BIT) + STREAM_LENGTH * streams as u64;
        let is_relative = model.is_relative;
        Some(FieldModel { is_relative, codes, counts: groups, score, ruled_out: 0, prebuilt: None })
    }

    fn time_price(&self, codes: &Codes, field: FieldTokens, is_relative: bool) -> u64 {
        let mut tally = Tally::default();
        tally.add_field(codes, field.len(), field.role(is_relative));
        self.time.of(tally.picoseconds())
    }
}

/// The number of lanes with the lowest price in bits and time for so many `tokens`.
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
        // Price units are too coarse for one very likely token, so all its occurrences are priced
        // at once.
        let count = u64::from(count);
        sum += (count * u64::from(log * BIT))
            .saturating_sub(price::weighted_log(frequency) * count / u64::from(frequency));
        total += count;
    }
    let others = weights.present() as u64 - 1;
    sum + ((total * others * others * UNEVENNESS) >> (2 * log))
}
