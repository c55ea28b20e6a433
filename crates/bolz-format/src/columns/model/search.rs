//! The search for a column's plan. It changes one choice at a time, and keeps what makes a sample cheaper.

use bolz_codes::price::BIT;

use super::estimate::{self, STREAM};
use super::routes::{Context, Routing, Tokens, best_contexts};
use super::screen::{Screen, lowest, neighbours};
use super::trace::{Entries, ParsedColumn, Plan, TEXT, Trace};
use super::{Effort, Fitted};
use crate::columns::description::{Base, FILL, FIRST_PICTURE, FORM, RESIDUAL};
use crate::columns::lists::MOST_WAYS;
use crate::columns::split::{Table, Values};
use crate::context_map::Histogram;

/// A sample is in this many parts, each of neighbouring values.
const SAMPLE_PARTS: usize = 4;
const SHORTEST_SAMPLE: usize = 1 << 10;
/// The rough price of a picture's description.
const PICTURE: u64 = 60 * BIT as u64;
/// The contexts from other columns that each trial may use.
const SIGHTS: usize = 2;

/// About `len` of `values`.
fn sample(values: &Values, len: usize) -> Values {
    let (all, len) = (values.ids.len(), len.max(SHORTEST_SAMPLE));
    if all <= len + len / 4 {
        return values.clone();
    }
    let parts = |whole: &[u32]| {
        Vec::from_iter(
            whole
                .chunks(all.div_ceil(SAMPLE_PARTS))
                .flat_map(|part| &part[part.len().saturating_sub(len / SAMPLE_PARTS)..])
                .copied(),
        )
    };
    Values { ids: parts(&values.ids), times: parts(&values.times) }
}

pub(super) struct Search<'a> {
    table: &'a Table,
    all: &'a [ParsedColumn<'a>],
    index: usize,
    effort: Effort,
    sample: Values,
    candidates: Vec<Context>,
    histogram: &'a mut Histogram,
    /// The plans that have been tried, with their prices.
    tried: Vec<(Plan, u64)>,
    /// The last text that was priced, and its price.
    text: (Vec<u8>, u64),
}

impl<'a> Search<'a> {
    pub(super) fn new(
        table: &'a Table,
        all: &'a [ParsedColumn<'a>],
        index: usize,
        effort: Effort,
        histogram: &'a mut Histogram,
    ) -> Self {
        let values = &table.columns[index].values;
        let share = values.ids.len() as u64 * (table.len / effort.bytes_a_sample) as u64
            / table.order.len() as u64;
        let sample = sample(values, (share as usize).min(effort.longest_sample));
        Self {
            table,
            all,
            index,
            effort,
            sample,
            candidates: Vec::new(),
            histogram,
            tried: Vec::new(),
            text: Default::default(),
        }
    }

    fn values(&self) -> &'a Values {
        &self.table.columns[self.index].values
    }

    /// How many of something the column has, if the sample has `count`.
    fn scaled(&self, count: u64) -> u64 {
        count * self.values().ids.len() as u64 / self.sample.ids.len().max(1) as u64
    }

    fn best(&self) -> Plan {
        self.tried
            .iter()
            .min_by_key(|(_, price)| *price)
            .map_or_else(Plan::default, |&(plan, _)| plan)
    }

    /// Tries the best plan so far, after `change`.
    fn try_with(&mut self, change: impl FnOnce(&mut Plan)) {
        let mut plan = self.best();
        change(&mut plan);
        self.price(plan);
    }

    fn price(&mut self, mut plan: Plan) {
        plan.keys = if plan.ways == 0 { [None; 2] } else { plan.keys };
        // A template that came twice would take the reader's memory twice.
        if self.index == 0 && plan.entries == Entries::None {
            plan.entries = Entries::ByIndex;
        }
        if self.tried.iter().any(|(own, _)| *own == plan) {
            return;
        }
        let trace = Trace::new(self.all, self.index, &self.sample, plan, false);
        let mut price = PICTURE * trace.model.pictures.len() as u64;
        for tokens in Tokens::all(&trace, self.effort.time) {
            let (own, whole) = (
                Context::of_own(self.index, &trace, tokens.kind),
                self.scaled(tokens.tokens.len() as u64),
            );
            price +=
                tokens.price(own.iter().chain(&self.candidates), whole as usize, self.histogram);
        }
        let raw = u64::from(BIT) * (trace.raw[0].bits() + trace.raw[1].bits());
        if self.text.0 != trace.text {
            self.text = (trace.text, 0);
            self.text.1 = estimate::text(&self.text.0);
        }
        let forms = trace
            .steps
            .iter()
            .filter(|step| step.has(RESIDUAL))
            .map(|step| step.registers[FORM] - FIRST_PICTURE);
        let groups: usize =
            forms.map(|picture| trace.model.pictures[usize::from(picture)].groups.len()).sum();
        let new_texts = trace.steps.iter().filter(|step| step.has(TEXT)).count() as u64;
        let time = self.effort.time;
        let lists = usize::from(plan.ways > 0) + trace.model.keys.len();
        let text = self.text.1 + time.text * new_texts + time.text_byte * self.text.0.len() as u64;
        let choices = trace.model.keys.len()
            + usize::from(plan.entries != Entries::None)
            + usize::from(plan.related > 0);
        price += self.scaled(raw + text + time.group * groups as u64)
            + time.list * (lists * self.values().ids.len()) as u64
            + choices as u64 * STREAM / 3;
        self.tried.push((plan, price));
    }

    fn try_memories(&mut self) {
        let values = self.values().ids.len();
        if self.all[self.index].column.prints.len() < values - values / 100 {
            self.try_with(|plan| plan.entries = Entries::ByIndex);
            self.try_with(|plan| plan.ways = MOST_WAYS);
            self.try_with(|plan| plan.ways = 1);
            self.try_with(|plan| (plan.ways, plan.entries) = (MOST_WAYS, Entries::ByRecency));
            self.try_with(|plan| plan.entries = Entries::None);
        }
    }

    /// The best plan that needs no other column.
    pub(super) fn alone(mut self) -> Plan {
        let has_numbers = self.index > 0 && !self.all[self.index].numbers.pictures.is_empty();
        self.try_with(|plan| plan.has_numbers = has_numbers);
        if has_numbers {
            self.try_with(|plan| plan.base = Base::Previous);
        }
        self.try_memories();
        if has_numbers {
            self.try_with(|plan| {
                plan.base = if plan.base == Base::Zero { Base::Previous } else { Base::Zero }
            });
            self.try_with(|plan| (plan.has_numbers, plan.base) = (false, Base::Zero));
        }
        if self.index > 0 {
            self.try_with(|plan| plan.shares_starts = true);
        }
        self.best()
    }

    fn contexts_of(&self, neighbours: &[usize], traces: &[Fitted], times: &[u32]) -> Vec<Context> {
        let of = |&other: &usize| {
            Context::of_other(
                other,
                (&traces[other].trace, &self.table.columns[other].values.times),
                times,
            )
        };
        neighbours.iter().flat_map(of).collect()
    }

    /// The best plan with the help of other columns, whose plans so far are `fitted`. It leaves `has_numbers` as it is,
    /// since they may count on that.
    pub(super) fn with_others(mut self, fitted: &[Fitted]) -> Plan {
        let (start, Effort { finalists, .. }, index) =
            (fitted[self.index].plan, self.effort, self.index);
        let neighbours = neighbours(self.table, index, self.values(), self.effort.neighbours);
        let few = sample(&self.sample, self.sample.ids.len() / 2);
        let tokens = Vec::from_iter(Tokens::all(
            &Trace::new(self.all, index, &self.sample, start, false),
            self.effort.time,
        ));
        let (candidates, scale) =
            (self.contexts_of(&neighbours, fitted, &self.sample.times), self.scaled(1 << 10));
        let saving = |context: &Context| {
            tokens
                .iter()
                .map(|own| {
                    own.saving(
                        context,
                        ((own.tokens.len() as u64 * scale) >> 10) as usize,
                        self.histogram,
                    )
                })
                .sum()
        };
        self.candidates = best_contexts(candidates, SIGHTS, saving);
        self.try_with(|plan| *plan = start);

        let (screen, len) = (Screen::new(self.all, index, &few), few.ids.len() as u64);
        let (unkeyed, others) =
            (screen.key(&[]), neighbours.iter().copied().filter(|&other| other > 0 && index > 0));
        for other in lowest(
            others.clone().map(|other| (other, screen.differing(other))),
            finalists.div_ceil(2),
            len - len / 50,
        ) {
            self.try_with(|plan| (plan.related, plan.copies) = (other, true));
        }
        if start.has_numbers {
            let bases = others
                .filter(|&other| fitted[other].plan.has_numbers)
                .flat_map(|other| [(other, Base::Related), (other, Base::Following)]);
            let scored =
                bases.map(|(other, base)| ((other, base), screen.residual_bits(other, base)));
            for (other, base) in lowest(scored, finalists, unkeyed.bits + len / 2) {
                self.try_with(|plan| {
                    (plan.copies, plan.related, plan.base) =
                        (plan.copies && plan.related == other, other, base)
                });
            }
        } else if index > 0 && self.all[index].column.prints.len() > few.ids.len() / 4 {
            for other in lowest(
                others.map(|other| (other, screen.unshared_bytes(other))),
                1,
                screen.unshared_bytes(0) * 9 / 10,
            ) {
                self.try_with(|plan| {
                    (plan.related, plan.base, plan.shares_starts, plan.copies) =
                        (other, Base::Related, true, true)
                });
            }
        }

        let candidates = neighbours.iter().copied().chain([index]);
        let scores = Vec::from_iter(candidates.clone().map(|other| (other, screen.key(&[other]))));
        let by_misses = lowest(
            scores.iter().map(|&(other, score)| (other, score.misses)),
            finalists,
            unkeyed.misses,
        );
        for &key in &by_misses {
            self.try_with(|plan| (plan.ways, plan.keys) = (MOST_WAYS, [Some(key), None]));
        }
        for key in lowest(
            scores.iter().map(|&(other, score)| (other, score.bits)),
            finalists.div_ceil(2),
            unkeyed.bits - unkeyed.bits / 100,
        ) {
            self.try_with(|plan| {
                (plan.ways, plan.keys, plan.base) =
                    (plan.ways.max(1), [Some(key), None], Base::Previous)
            });
        }
        if let Some(first) = self.best().keys[0].or(by_misses.first().copied()) {
            let pairs = candidates
                .filter(|&other| other != first)
                .map(|other| (other, screen.key(&[first, other]).misses));
            for second in lowest(pairs, finalists.div_ceil(2), screen.key(&[first]).misses) {
                self.try_with(|plan| {
                    (plan.ways, plan.keys) = (MOST_WAYS, [Some(first), Some(second)])
                });
            }
        }
        if self.best() != start {
            self.try_memories();
            self.try_with(|plan| plan.ways = plan.ways.min(3));
            self.try_with(|plan| plan.shares_starts = false);
        }
        self.best()
    }

    /// The routings of the column, once all columns are `fitted`, and their price.
    pub(super) fn routings(self, fitted: &[Fitted]) -> (u64, [Option<Routing>; FILL]) {
        let (index, trace) = (self.index, &fitted[self.index].trace);
        let neighbours = neighbours(self.table, index, self.values(), self.effort.neighbours);
        let candidates = self.contexts_of(&neighbours, fitted, &self.sample.times);
        let of_sample = trace.at(&self.values().times, &self.sample.times);
        let samples = Vec::from_iter(Tokens::all(&of_sample, self.effort.time));
        let (mut total, mut routings) = (0, [None, None, None]);
        for tokens in Tokens::all(trace, self.effort.time) {
            let (kind, whole) = (tokens.kind, tokens.tokens.len());
            let all = [Context::of_own(index, &of_sample, kind), candidates.clone()].concat();
            let sample = samples.iter().find(|own| own.kind == kind);
            let best = best_contexts(all, 1 + self.effort.finalists, |context| {
                sample.map_or(0, |own| own.saving(context, whole, self.histogram))
            });
            let in_full = |context: &Context| {
                let all = match context.column() {
                    other if other == index => Context::of_own(index, trace, kind),
                    other => self.contexts_of(&[other], fitted, &self.values().times),
                };
                all.into_iter().find(|own| own.register == context.register)
            };
            let (price, routing) =
                tokens.route(&Vec::from_iter(best.iter().filter_map(in_full)), self.histogram);
            (total, routings[kind]) = (total + price, Some(routing));
        }
        (total, routings)
    }
}
