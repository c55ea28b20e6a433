//! Choosing the contexts that send a column's tokens to their streams.

use std::cmp::Reverse;

use bolz_codes::bits::BitSink;
use bolz_codes::price::BIT;

use super::estimate::{self, ENTRY, STREAM, TimePrices};
use super::trace::{Trace, align};
use crate::columns::description::{FILL, MOST_CELLS, REGISTERS, Term};
use crate::context_map::{Clusters, Counts, Histogram, TableOverhead, runs};

/// Copies of tokens are looked for by this many at once.
const HASHED: usize = 8;
/// Fewer tokens cannot pay for a context.
const FEWEST_TOKENS: usize = 200;
/// The most groups of the second term. The first has the rest of a route's contexts.
const SECOND_GROUPS: usize = 8;

/// What a register holds when each of some values is read.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) register: usize,
    bytes: Vec<u8>,
}

/// A column's tokens of one kind, and the values that they belong to.
pub(super) struct Tokens {
    pub(super) kind: usize,
    places: Vec<u32>,
    pub(super) tokens: Vec<u8>,
    time: TimePrices,
}

/// A route, before its streams have numbers.
#[derive(Default)]
pub(super) struct Routing {
    pub(super) terms: Vec<Term>,
    /// Each context's channel, which becomes a stream or a part of one.
    pub(super) cells: Vec<u8>,
    pub(super) channels: Vec<Counts>,
    /// Whether its one channel has copies, which sharing a stream would spoil.
    pub(super) has_copies: bool,
}

impl Context {
    pub(super) fn column(&self) -> usize {
        self.register / REGISTERS
    }

    /// The registers of another `column` that ever change. That column has `trace`, at `own_times`.
    pub(super) fn of_other(
        column: usize,
        (trace, own_times): (&Trace, &[u32]),
        times: &[u32],
    ) -> Vec<Self> {
        let last = |count: usize| {
            trace.steps.get(count.wrapping_sub(1)).map_or([0; REGISTERS], |step| step.registers)
        };
        let seen = Vec::from_iter(align(times, own_times).map(last));
        let context = |kind: usize| Self {
            register: REGISTERS * column + kind,
            bytes: seen.iter().map(|own| own[kind]).collect(),
        };
        (0..REGISTERS)
            .filter(|&kind| varies(seen.iter().skip(1).map(|own| own[kind])))
            .map(context)
            .collect()
    }

    /// The registers of the `column` itself that ever change, as they stand when a token of this `kind` is read.
    pub(super) fn of_own(column: usize, trace: &Trace, kind: usize) -> Vec<Self> {
        let context = |own: usize| {
            let is_from_before = own >= kind && own != FILL;
            let after = trace.steps.iter().map(|step| step.registers[own]);
            Self {
                register: REGISTERS * column + own,
                bytes: is_from_before.then_some(0).into_iter().chain(after).collect(),
            }
        };
        (0..REGISTERS)
            .filter(|&own| own == kind || own == FILL || own + 1 == kind)
            .filter(|&own| varies(trace.steps.iter().map(|step| step.registers[own])))
            .map(context)
            .collect()
    }
}

fn varies(mut bytes: impl Iterator<Item = u8>) -> bool {
    bytes.next().is_some_and(|first| bytes.any(|byte| byte != first))
}

impl Tokens {
    /// The tokens of each kind that `trace` needs a stream for.
    pub(super) fn all(trace: &Trace, time: TimePrices) -> impl Iterator<Item = Self> {
        let read = |kind| {
            (0..)
                .zip(&trace.steps)
                .filter(move |(_, step)| step.has(kind))
                .map(move |(place, step)| (place, step.registers[kind]))
        };
        (0..FILL).filter(move |&kind| varies(read(kind).map(|(_, token)| token))).map(move |kind| {
            let (places, tokens) = read(kind).unzip();
            Self { kind, places, tokens, time }
        })
    }

    fn contexts(&self, context: &Context) -> Vec<u16> {
        self.places.iter().map(|&place| context.bytes[place as usize].into()).collect()
    }

    /// What `context` saves on `whole` tokens like these.
    pub(super) fn saving(&self, context: &Context, whole: usize, histogram: &mut Histogram) -> u64 {
        if whole < FEWEST_TOKENS {
            return 0;
        }
        histogram.count(&self.contexts(context), 8, &self.tokens);
        histogram.estimate(whole).saving.saturating_sub(2 * STREAM + self.time.token * whole as u64)
    }

    /// The price of `whole` tokens like these, with copies or with the best of `candidates`.
    pub(super) fn price<'a>(
        &self,
        candidates: impl Iterator<Item = &'a Context>,
        whole: usize,
        histogram: &mut Histogram,
    ) -> u64 {
        let counts = estimate::counts(&self.tokens);
        let table = ENTRY * counts.iter().filter(|&&count| count > 0).count() as u64;
        let scaled = |price: u64| {
            price.saturating_sub(table) * whole as u64 / self.tokens.len() as u64 + table
        };
        // Tokens that take next to nothing as they are need no search for a context.
        let (plain, least) =
            (scaled(estimate::order_0(&counts)), self.time.token * whole as u64 + 2 * STREAM);
        let candidates = candidates.filter(|_| plain > 2 * least);
        let saving =
            candidates.map(|context| self.saving(context, whole, histogram)).max().unwrap_or(0);
        let with_context = plain.saturating_sub(saving).max(table);
        STREAM / 2
            + self.time.token * whole as u64
            + with_context.min(scaled(estimate::with_copies::<HASHED>(&self.tokens)))
    }

    /// The cheapest routing with one or two of `candidates`, of which the first is the best alone, or with none.
    pub(super) fn route(
        &self,
        candidates: &[Context],
        histogram: &mut Histogram,
    ) -> (u64, Routing) {
        let counts = estimate::counts(&self.tokens);
        let (plain, with_copies) = (
            estimate::order_0(&counts),
            estimate::with_copies::<HASHED>(&self.tokens) + 2 * STREAM,
        );
        let single = Routing {
            cells: vec![0],
            channels: vec![counts],
            has_copies: with_copies < plain,
            terms: Vec::new(),
        };
        let mut all = vec![(plain.min(with_copies) + STREAM / 2, single)];
        let mut grouped = |context: &Context, overhead, most| {
            let contexts = self.contexts(context);
            histogram.count(&contexts, 8, &self.tokens);
            let Clusters { map, groups } = Clusters::new(&histogram.contexts(), 8, overhead, most);
            let contexts = Vec::from_iter(
                contexts.iter().map(|&context| u16::from(map[usize::from(context)])),
            );
            (
                Term {
                    register: context.register,
                    map: std::array::from_fn(|byte| map[byte]),
                    groups: groups.len(),
                },
                contexts,
                groups,
            )
        };
        let overhead = TableOverhead { entry: ENTRY, table: STREAM };
        let Some((first, others)) = candidates.split_first() else { return all.remove(0) };
        let (term, _, channels) = grouped(first, overhead, MOST_CELLS);
        let cells = (0..=u8::MAX).take(term.groups).collect();
        let mut mapped = vec![Routing { terms: vec![term], cells, channels, has_copies: false }];

        // The groups of a term that is one of two must pay for several channels each.
        let overhead_of_pairs = TableOverhead { entry: ENTRY, table: 4 * STREAM };
        let (first, high, _) = grouped(first, overhead_of_pairs, MOST_CELLS / SECOND_GROUPS);
        let seconds =
            Vec::from_iter(others.iter().map(|own| grouped(own, overhead_of_pairs, SECOND_GROUPS)));
        for (second, low, _) in
            seconds.into_iter().filter(|(second, ..)| second.groups > 1 && first.groups > 1)
        {
            let contexts = Vec::from_iter(
                high.iter().zip(low).map(|(high, low)| high * second.groups as u16 + low),
            );
            histogram.count(&contexts, 8, &self.tokens);
            let Clusters { mut map, groups } =
                Clusters::new(&histogram.contexts(), 8, overhead, MOST_CELLS);
            map.truncate(first.groups * second.groups);
            mapped.push(Routing {
                terms: vec![first.clone(), second],
                cells: map,
                channels: groups,
                has_copies: false,
            });
        }
        all.extend(mapped.into_iter().map(|routing| (routing.price(self), routing)));
        all.into_iter().min_by_key(|(price, _)| *price).expect("one stream will do")
    }
}

impl Routing {
    fn price(&self, tokens: &Tokens) -> u64 {
        let mut maps = BitSink::new();
        self.terms.iter().for_each(|term| runs::write(&term.map, &mut maps));
        let description = maps.bits() + 8 * (self.terms.len() + self.cells.len()) as u64;
        let channels: u64 =
            self.channels.iter().map(|counts| estimate::order_0(counts) + STREAM).sum();
        channels
            + description * u64::from(BIT)
            + tokens.time.token * (self.terms.len() * tokens.tokens.len()) as u64
    }
}

/// The `count` best of `candidates`, by their `saving`. Those that save nothing are left out.
pub(super) fn best_contexts(
    candidates: Vec<Context>,
    count: usize,
    mut saving: impl FnMut(&Context) -> u64,
) -> Vec<Context> {
    let mut ranked = Vec::from_iter(
        candidates
            .into_iter()
            .map(|context| (saving(&context), context))
            .filter(|(saving, _)| *saving > 0),
    );
    ranked.sort_by_key(|(saving, _)| Reverse(*saving));
    ranked.into_iter().take(count).map(|(_, context)| context).collect()
}
