//! A fitted model as the parser's prices.

use std::hint::select_unpredictable;
use std::sync::Arc;

use bolz_codes::price::{self, BIT};
use bolz_sssp::beam::{History, Prices};

use super::alphabet::{Alphabet, LENGTHS, NewDistances, is_taken, nearest_delta};
use super::decoding_costs::DecodingCosts;
use super::field::FieldModel;
use super::literals::byte_before;
use super::model::Model;
use crate::bolz::fitted::context::{LAST_PLACE, MOST_TERMS, Source};
use crate::bolz::section::binning::{Bins, DISTANCE, LENGTH, REPEATS, RUN};
use crate::bolz::section::literals::MOST_CONTEXTS;
use crate::context_map::Counts;
use crate::search::Alignments;
use crate::settings::TimePrice;

/// Each table is priced as if it had seen this many more tokens, spread as in the whole field. More
/// lets a parse stray further from the last one.
const PRIOR: u64 = 16;
/// A token that the whole field lacks is this many times rarer than one that it has once.
const UNSEEN_RARITY: u64 = 8;
/// No token costs more than this, which is about what adding it to a table would.
pub(super) const DEAREST_TOKEN: u32 = 20 * BIT;
/// The three tokens of a copy from a new distance seldom cost less than this, so a copy that could
/// win only at a lower price is not priced at all.
const LEAST_TOKENS: u32 = 6 * BIT;

/// A field's price of each token in each context.
struct Table {
    /// For each term: the shift of its source within the `bytes` of [`context`](Self::context), and
    /// its value for each byte.
    terms: [(u32, [u16; 256]); MOST_TERMS],
    map: [u8; MOST_CONTEXTS],
    rows: Vec<[u16; 256]>,
}

impl Table {
    /// The prices under `field`. A token that a table has not seen is priced by how common it is in
    /// the whole field, so the next parse may still take it. `place` gives each source's index in
    /// the `bytes` of [`context`](Self::context).
    fn new(
        field: &FieldModel,
        of_sequences: Option<(usize, &[Bins; 3])>,
        place: impl Fn(Source) -> u32,
    ) -> Self {
        let overall = overall(field).map(|count| UNSEEN_RARITY * u64::from(count) + 1);

        let all: u64 = overall.iter().sum();
        let row = |counts: &Counts| {
            let total = u64::from(counts.iter().sum::<u32>()) + PRIOR;
            std::array::from_fn(|token| {
                let fitted =
                    price::of(u64::from(counts[token]) * all + PRIOR * overall[token], total * all);
                let price = if field.codes.is_raw() { 8 * BIT } else { fitted.min(DEAREST_TOKEN) };
                let raw_bits = of_sequences.map_or(0, |(field, bins)| bins[field][token].raw_bits);
                (price + u32::from(raw_bits) * BIT) as u16
            })
        };
        let mut terms = [(0, [0; 256]); MOST_TERMS];
        let values = field.codes.context_fn.values(&field.codes.groupings, of_sequences);
        for (own, (term, shift, values)) in terms.iter_mut().zip(values) {
            *own = (8 * place(term.source), values.map(|value| u16::from(value) << shift));
        }
        let mut map = [0; MOST_CONTEXTS];
        map[..field.codes.map.len()].copy_from_slice(&field.codes.map);
        Self { terms, map, rows: field.counts.iter().map(row).collect() }
    }

    /// The context for the source bytes packed in `bytes`. A byte of 0 adds nothing to it.
    #[inline(always)]
    fn context(&self, bytes: u64) -> u16 {
        let [a, b, c] = self
            .terms
            .each_ref()
            .map(|(shift, values)| values[usize::from((bytes >> (shift % 64)) as u8)]);
        a | b | c
    }

    #[inline(always)]
    fn row(&self, context: u16) -> usize {
        self.map[usize::from(context) % MOST_CONTEXTS].into()
    }

    #[inline(always)]
    fn price(&self, context: u16, token: u8) -> u32 {
        self.rows[self.row(context)][usize::from(token)].into()
    }
}

fn overall(field: &FieldModel) -> Counts {
    std::array::from_fn(|token| field.counts.iter().map(|counts| counts[token]).sum())
}

/// For each run token, what a run is charged in advance on reaching it: the price of being at least
/// so long. That lets the parser compare paths that end in a literal and in a copy. The next copy
/// refunds it, and pays for the real token.
pub(super) fn advances(runs: &Counts) -> [u32; 256] {
    let all = 1 + runs.iter().map(|&count| u64::from(count)).sum::<u64>();
    let mut at_least = all;
    runs.map(|count| {
        let advance = price::of(at_least, all);
        at_least -= u64::from(count);
        advance
    })
}

/// The index of `source` among the packed bytes for the sequence field `own`. They are this
/// sequence's distance token, and then the three tokens of each of the two sequences before.
fn place_for_sequences(source: Source, own: usize) -> u32 {
    let (field, lag) = match source {
        Source::Earlier { field, lag } => (field, lag),
        Source::Own(lag) => (own, lag),
        _ => unreachable!("the context function suits the field"),
    };
    (3 * lag + field).saturating_sub(2) as u32
}

/// The index of `source` among the packed bytes for literals. They are the three bytes of the
/// output, the position or else the place in the run, and the field's last four tokens. No
/// candidate uses both the position and the place.
fn place_for_literals(source: Source) -> u32 {
    match source {
        Source::Output(which) => which.into(),
        Source::Own(lag) => 3 + lag as u32,
        _ => 3,
    }
}

/// The prices of a field of literals.
struct LiteralTable {
    table: Table,
    /// All ones if a token is the literal minus its match byte, and otherwise 0.
    match_mask: u8,
    by_place: bool,
}

impl LiteralTable {
    fn new(field: &FieldModel) -> Self {
        Self {
            table: Table::new(field, None, place_for_literals),
            match_mask: if field.is_relative { u8::MAX } else { 0 },
            by_place: field.codes.context_fn.terms().any(|term| term.source == Source::Place),
        }
    }
}

/// What the parser remembers of the phrases before.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// The last four tokens of the leading literals, and of the others, the newest lowest.
    literals: [u32; 2],
    /// The part of each sequence field's next context that is known before the next distance is.
    known: [u16; 3],
    /// The tokens of the last sequence.
    tokens: [u8; 3],
    /// The token of the run so far.
    run: u8,
}

/// A price list, and the text that it is applied to.
pub(super) struct ModelPrices<'a> {
    pub(super) text: &'a [u8],
    pub(super) list: Arc<PriceList>,
    pub(super) alignments: &'a Alignments,
}

pub(super) struct PriceList {
    alphabet: Alphabet,
    new_distances: NewDistances,
    /// The part of each field's context that a sequence's own distance token gives.
    by_distance: [[u16; 256]; 3],
    sequences: [Table; 3],
    lengths: Vec<[u32; LENGTHS]>,
    advances: [u32; 256],
    /// For each sequence field, the token of each number below 256.
    small: [[u8; 256]; 3],
    /// The prices of a run's leading literal, if that has a field of its own, and of the other
    /// literals.
    literals: [LiteralTable; 2],
    is_parted: bool,
    /// Whether a literal's context holds earlier tokens.
    remembers_literals: bool,
    costs: DecodingCosts,
}

impl PriceList {
    pub(super) fn new(model: &Model, time: TimePrice) -> Self {
        let alphabet = model.alphabet;
        let costs = DecodingCosts::new(model, time);
        let binnings = alphabet.binnings;
        let bins = alphabet.bins();
        let sequences: [Table; 3] = std::array::from_fn(|field| {
            Table::new(&model.sequences[field], Some((field, &bins)), |source| {
                place_for_sequences(source, field)
            })
        });
        let by_distance = sequences
            .each_ref()
            .map(|table| std::array::from_fn(|token| table.context(token as u64)));
        let by_length = |row: &[u16; 256]| {
            std::array::from_fn(|length| {
                let token = binnings[LENGTH].token(length.max(1) as u32 - 1);
                u32::from(row[token]) + costs.length(length as u32)
            })
        };
        Self {
            alphabet,
            new_distances: NewDistances::new(binnings[DISTANCE]),
            by_distance,
            lengths: sequences[LENGTH].rows.iter().map(by_length).collect(),
            sequences,
            advances: advances(&overall(&model.sequences[RUN])),
            small: binnings.map(|own| std::array::from_fn(|number| own.token(number as u32) as u8)),
            literals: [model.leading.as_ref().unwrap_or(&model.literals), &model.literals]
                .map(|field| LiteralTable::new(field)),
            is_parted: model.leading.is_some(),
            remembers_literals: model
                .literal_fields()
                .any(|(_, field)| field.codes.context_fn.own_width() > 0),
            costs,
        }
    }

    /// For the literal at `position`: the index of its field, its token there, and its match byte.
    #[inline(always)]
    fn literal_token(
        &self,
        text: &[u8],
        position: usize,
        history: &History<Context>,
    ) -> (usize, u8, u8) {
        let field = usize::from(history.run > 0 || !self.is_parted);
        let match_byte = byte_before(text, position, history.repeats.newest() as usize);
        (
            field,
            text[position].wrapping_sub(match_byte & self.literals[field].match_mask),
            match_byte,
        )
    }

    #[inline(always)]
    fn distance_token(&self, distance: u32, history: &History<Context>) -> u8 {
        let new = self.new_distances.token(distance);
        if self.alphabet.delta_octaves == 0 {
            let rank = history.repeats.rank(distance);
            return select_unpredictable(rank < REPEATS, rank as u8, new);
        }
        self.alphabet.delta_or(new, distance, nearest_delta(distance, &history.repeats))
    }

    #[inline(always)]
    fn count_token(&self, field: usize, number: u32) -> u8 {
        let small = self.small[field].get(number as usize).copied();
        small.unwrap_or_else(|| self.alphabet.binnings[field].token(number) as u8)
    }

    #[inline(always)]
    fn advance(&self, run_token: u8) -> u32 {
        self.advances[usize::from(run_token)]
    }
}

impl Prices for ModelPrices<'_> {
    type Context = Context;
    const HAS_REPEATS: bool = true;

    #[inline(always)]
    fn literal(&self, position: usize, history: &History<Context>) -> u32 {
        let (field, token, match_byte) = self.list.literal_token(self.text, position, history);
        let LiteralTable { table, by_place, .. } = &self.list.literals[field];
        let place = if *by_place { LAST_PLACE.min(history.run as usize) } else { position };
        let back = |distance| byte_before(self.text, position, distance);
        let around = u32::from_le_bytes([back(1), back(2), match_byte, place as u8]);
        let context =
            table.context(u64::from(history.context.literals[field]) << 32 | u64::from(around));
        table.price(context, token)
            + self.list.costs.literal(history.run)
            + self.list.advance(self.list.count_token(RUN, history.run + 1))
            - self.list.advance(history.context.run)
    }

    #[inline(always)]
    fn after_literal(&self, position: usize, history: &History<Context>) -> Context {
        let mut context =
            Context { run: self.list.count_token(RUN, history.run + 1), ..history.context };
        if self.list.remembers_literals {
            let (field, token, _) = self.list.literal_token(self.text, position, history);
            context.literals = std::array::from_fn(|own| {
                let tokens = context.literals[own];
                if own == field { tokens << 8 | u32::from(token) } else { tokens }
            });
        }
        context
    }

    #[inline(always)]
    fn copy(&self, distance: u32, history: &History<Context>) -> (u32, &[u32]) {
        let token = self.list.distance_token(distance, history);
        let context = |field: usize| {
            history.context.known[field] | self.list.by_distance[field][usize::from(token)]
        };
        let price = self.list.sequences[DISTANCE].price(history.context.known[DISTANCE], token)
            + self.list.sequences[RUN].price(context(RUN), history.context.run)
            + self.list.costs.copy(distance);
        (
            price.wrapping_sub(self.list.advance(history.context.run)),
            &self.list.lengths[self.list.sequences[LENGTH].row(context(LENGTH))],
        )
    }

    #[inline(always)]
    fn floor_after(&self, distance: u32, history: &History<Context>) -> u32 {
        let octaves = self.list.alphabet.delta_octaves;
        let is_delta =
            octaves > 0 && is_taken(nearest_delta(distance, &history.repeats), distance, octaves);
        u32::from(!is_delta) * (distance | 1).ilog2() * BIT
            + LEAST_TOKENS
            + self.list.costs.any_copy()
    }

    #[inline(always)]
    fn hints(&self, position: usize, _: &History<Context>) -> [u32; 2] {
        self.alignments.around(position)
    }

    #[inline(always)]
    fn after_copy(&self, length: u32, distance: u32, history: &History<Context>) -> Context {
        let token = self.list.distance_token(distance, history);
        let length = self.list.count_token(LENGTH, length - 1);
        let tokens = [token, length, history.context.run];
        let ([a, b, c], [d, e, f]) = (tokens, history.context.tokens);
        let bytes = u64::from_le_bytes([0, a, b, c, d, e, f, 0]);
        let known = self.list.sequences.each_ref().map(|table| table.context(bytes));
        Context { known, tokens, literals: history.context.literals, run: 0 }
    }
}
