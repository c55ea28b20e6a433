//! Counting a field's tokens by context.
//!
//! Most pairs of context and token never occur, and a short field has very few. So the pairs that do
//! occur are listed as they are met, and no step looks at the others.

use bolz_codes::price::{self, BIT, weighted_log};

use crate::bolz::section::literals::MOST_CONTEXTS;

/// The rough price of a pair's entry in a table. It is less than an entry's own, since contexts will
/// share tables.
const SHARED_ENTRY: u64 = 2 * BIT as u64;
/// The rough price of a context's entry in the map.
const MAP_ENTRY: u64 = 5 * BIT as u64;

pub(super) type Counts = [u32; 256];

/// A context that occurs, with the tokens that occur in it.
pub(super) struct Context {
    pub(super) number: usize,
    pub(super) total: u32,
    pub(super) counts: Vec<(u8, u32)>,
}

#[derive(Default)]
pub(super) struct Histogram {
    /// By context, and then by token. All are 0 but those in `pairs`.
    counts: Vec<u32>,
    pairs: Vec<u32>,
}

impl Histogram {
    /// Counts `tokens` anew, in their `contexts` of `width` bits.
    pub(super) fn count(&mut self, contexts: &[u16], width: u32, tokens: &[u8]) {
        self.pairs.iter().for_each(|&pair| self.counts[pair as usize] = 0);
        if self.counts.len() < 256 << width {
            self.counts = vec![0; 256 << width];
        }
        self.pairs.resize(tokens.len().min(256 << width) + 1, 0);
        let (counts, pairs, mut met) = (&mut self.counts[..], &mut self.pairs[..], 0);
        for (&context, &token) in contexts.iter().zip(tokens) {
            let pair = u32::from(context) << 8 | u32::from(token);
            let count = &mut counts[pair as usize];
            pairs[met] = pair;
            met += usize::from(*count == 0);
            *count += 1;
        }
        self.pairs.truncate(met);
    }

    /// Each pair that occurs, with its count.
    fn pairs(&self) -> impl Iterator<Item = (usize, u8, u32)> {
        self.pairs.iter().map(|&pair| (pair as usize >> 8, pair as u8, self.counts[pair as usize]))
    }

    /// A quick guess at the price of the tokens once the contexts are grouped: each context has
    /// either its own counts, or those of the whole field.
    pub(super) fn promise(&self) -> u64 {
        #[derive(Clone, Copy, Default)]
        struct Sums {
            total: u32,
            /// What its own counts save on a flat price of each token, and what their entries cost.
            saving: u64,
            entries: u64,
            pooled: u64,
        }
        let mut overall = [0; 256];
        self.pairs().for_each(|(_, token, count)| overall[usize::from(token)] += count);
        let all = overall.iter().sum::<u32>().into();
        let prices = overall.map(|count| price::of(count.into(), all));
        let mut contexts = [Sums::default(); MOST_CONTEXTS];
        for (context, token, count) in self.pairs() {
            let sums = &mut contexts[context % MOST_CONTEXTS];
            sums.total += count;
            sums.saving += weighted_log(count);
            sums.entries += SHARED_ENTRY;
            sums.pooled += u64::from(count) * u64::from(prices[usize::from(token)]);
        }
        let own = |sums: &Sums| {
            weighted_log(sums.total).saturating_sub(sums.saving) + sums.entries + MAP_ENTRY
        };
        contexts.iter().filter(|sums| sums.total > 0).map(|sums| own(sums).min(sums.pooled)).sum()
    }

    /// In the order of their numbers.
    pub(super) fn contexts(&mut self) -> Vec<Context> {
        self.pairs.sort_unstable();
        let context = |pairs: &[u32]| {
            let counts: Vec<_> =
                pairs.iter().map(|&pair| (pair as u8, self.counts[pair as usize])).collect();
            let total = counts.iter().map(|(_, count)| count).sum();
            Context { number: pairs[0] as usize >> 8, total, counts }
        };
        self.pairs.chunk_by(|a, b| a >> 8 == b >> 8).map(context).collect()
    }
}
