//! A fitted model as the parser's prices.

use bolz_codes::price::{self, BIT};
use bolz_sssp::beam::{History, Prices};

use super::cluster::{Clusters, Counts};
use super::model::Model;
use super::tokens::distance_token;
use crate::bolz::fitted::binning::{Binning, Bins};
use crate::bolz::fitted::context::Term;
use crate::bolz::fitted::literals::{Picker, Surroundings};
use crate::bolz::fitted::{DISTANCE, LENGTH, RUN};

/// Lengths with a price of their own. Longer ones are rare, and cost much the same.
const LENGTHS: usize = 512;
/// Each stream is priced as if it had seen this many more tokens, spread as in the whole field. More
/// lets a parse stray further from the last one.
const PRIOR: u64 = 16;
/// A token that the whole field lacks is this many times rarer than one that it has once.
const UNSEEN_RARITY: u64 = 8;
/// No token costs more than this, which is about what adding it to a table would.
const DEAREST_TOKEN: u32 = 20 * BIT;

/// Each stream's price of each token.
struct Table {
    map: [u8; 256],
    rows: Vec<[u16; 256]>,
}

impl Table {
    /// A token that a stream has not seen is priced by how common it is in the whole field, so the
    /// next parse may still take it.
    fn new(clusters: &Clusters, bins: Option<&Bins>) -> Self {
        let overall = overall(clusters).map(|count| UNSEEN_RARITY * u64::from(count) + 1);
        let all: u64 = overall.iter().sum();
        let row = |counts: &Counts| {
            let total = u64::from(counts.iter().sum::<u32>()) + PRIOR;
            std::array::from_fn(|token| {
                let price =
                    price::of(u64::from(counts[token]) * all + PRIOR * overall[token], total * all);
                (price.min(DEAREST_TOKEN)
                    + bins.map_or(0, |bins| u32::from(bins[token].raw_bits) * BIT))
                    as u16
            })
        };
        Self { map: clusters.map, rows: clusters.streams.iter().map(row).collect() }
    }

    #[inline(always)]
    fn stream(&self, context: u8) -> usize {
        self.map[usize::from(context)].into()
    }

    #[inline(always)]
    fn price(&self, context: u8, token: u8) -> u32 {
        self.rows[self.stream(context)][usize::from(token)].into()
    }
}

fn overall(clusters: &Clusters) -> Counts {
    std::array::from_fn(|token| clusters.streams.iter().map(|counts| counts[token]).sum())
}

/// What the parser remembers of the copies before.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    last_distance_token: u8,
    /// The part of each sequence field's next context that is known before the next distance is.
    known: [u8; 3],
}

pub(super) struct ModelPrices<'a> {
    text: &'a [u8],
    binnings: [Binning; 3],
    terms: [[Term; 2]; 3],
    /// The part of each field's context that a sequence's own distance token gives.
    by_distance: [[u8; 256]; 3],
    sequences: [Table; 3],
    lengths: Vec<[u32; LENGTHS]>,
    /// What a run has been charged once it has this token: the price of being at least so long. It
    /// lets arrivals by literal and by copy be compared, and the next copy gives it back.
    advances: [u32; 256],
    short_runs: [u8; 256],
    /// For the first literal of a run, and for the others.
    literals: [(Picker, Table); 2],
}

impl<'a> ModelPrices<'a> {
    pub(super) fn new(text: &'a [u8], model: &Model) -> Self {
        let binnings = model.binnings;
        let bins: [Bins; 3] = std::array::from_fn(|field| binnings[field].bins(field));
        let terms = model.sequences.each_ref().map(|field| field.selector.terms(&bins));
        let by_distance = terms.each_ref().map(|terms| {
            std::array::from_fn(|token| {
                terms.iter().filter(|term| term.lag == 0).map(|term| term.table[token]).sum()
            })
        });
        let sequences: [Table; 3] = std::array::from_fn(|field| {
            Table::new(&model.sequences[field].clusters, Some(&bins[field]))
        });
        let by_length = |row: &[u16; 256]| {
            std::array::from_fn(|length| {
                row[binnings[LENGTH].token(length.max(1) as u32 - 1)].into()
            })
        };
        let lengths = sequences[LENGTH].rows.iter().map(by_length).collect();

        let runs = overall(&model.sequences[RUN].clusters);
        let at_least =
            |token: usize| 1 + runs[token..].iter().map(|&count| u64::from(count)).sum::<u64>();
        let advances = std::array::from_fn(|token| price::of(at_least(token), at_least(0)));
        let short_runs = std::array::from_fn(|run| binnings[RUN].token(run as u32) as u8);
        let literals = [model.leading.as_ref().unwrap_or(&model.literals), &model.literals];
        let literals = literals.map(|field| (field.picker(), Table::new(&field.clusters, None)));
        Self {
            text,
            binnings,
            terms,
            by_distance,
            sequences,
            lengths,
            advances,
            short_runs,
            literals,
        }
    }

    #[inline(always)]
    fn run_token(&self, run: u32) -> u8 {
        self.short_runs
            .get(run as usize)
            .copied()
            .unwrap_or_else(|| self.binnings[RUN].token(run) as u8)
    }

    #[inline(always)]
    fn advance(&self, run: u32) -> u32 {
        self.advances[usize::from(self.run_token(run))]
    }
}

impl Prices for ModelPrices<'_> {
    type Context = Context;
    const HAS_REPEATS: bool = true;

    #[inline(always)]
    fn literal(&self, position: usize, history: &History<Context>) -> u32 {
        let (picker, table) = &self.literals[usize::from(history.run > 0)];
        let around = Surroundings::at(self.text, position, history.repeats.newest());
        let price = table
            .price(picker.context(around), self.text[position].wrapping_sub(picker.base(around)));
        price + self.advance(history.run + 1) - self.advance(history.run)
    }

    #[inline(always)]
    fn copy(&self, distance: u32, history: &History<Context>) -> (u32, &[u32]) {
        let token =
            distance_token(self.binnings[DISTANCE], distance, history.repeats.rank(distance));
        let context = |field: usize| {
            history.context.known[field] | self.by_distance[field][usize::from(token)]
        };
        let price = self.sequences[DISTANCE].price(history.context.known[DISTANCE], token)
            + self.sequences[RUN].price(context(RUN), self.run_token(history.run));
        (
            price.wrapping_sub(self.advance(history.run)),
            &self.lengths[self.sequences[LENGTH].stream(context(LENGTH))],
        )
    }

    #[inline(always)]
    fn floor(&self, distance: u32) -> u32 {
        (distance | 1).ilog2() * BIT
    }

    #[inline(always)]
    fn after_copy(&self, length: u32, distance: u32, history: &History<Context>) -> Context {
        let token =
            distance_token(self.binnings[DISTANCE], distance, history.repeats.rank(distance));
        let length = self.binnings[LENGTH].token(length - 1) as u8;
        // By source. Those of lag 0 are not known yet, and their token 0 adds nothing.
        let sources = [
            0,
            0,
            0,
            token,
            length,
            self.run_token(history.run),
            history.context.last_distance_token,
            0,
        ];
        let part = |term: &Term| term.table[usize::from(sources[(3 * term.lag + term.field) % 8])];
        Context {
            last_distance_token: token,
            known: self.terms.each_ref().map(|[a, b]| part(a) | part(b)),
        }
    }
}
