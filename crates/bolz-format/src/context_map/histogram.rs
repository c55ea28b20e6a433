//! Counting a field's tokens by context.
//!
//! Most pairs of context and token never occur, and a short field has very few. So the pairs that
//! do occur are listed, and no later step looks at the others.

use bolz_codes::price::{self, BIT};

use super::MOST_CONTEXTS;

/// The rough price of a pair's entry in a table. It is less than a real entry costs, since contexts
/// will share tables.
const SHARED_ENTRY: u64 = BIT as u64 / 2;
/// The rough price of a context's entry in the context map.
const MAP_ENTRY: u64 = 5 * BIT as u64;

/// Each context is taken to have this many more tokens, spread as in the whole field.
const PRIOR: u64 = 24;
/// The fixed-point scale for counting fractions of a token.
const ONE: u64 = 1 << 10;

/// Listing a token's pair while counting takes as long as scanning this many counts afterwards.
const CELLS_A_TOKEN: usize = 4;
/// The scan skips this many counts at once if all are 0.
const SCANNED: usize = 16;

/// The price of a field's tokens in one table (`pooled`), and how much of it their contexts may
/// save.
pub(crate) struct Estimate {
    pub(crate) pooled: u64,
    pub(crate) saving: u64,
}

pub(crate) type Counts = [u32; 256];

/// A context that occurs, with the tokens that occur in it.
pub(crate) struct Context {
    pub(crate) number: usize,
    pub(crate) total: u32,
    pub(crate) counts: Vec<(u8, u32)>,
}

#[derive(Default)]
pub(crate) struct Histogram {
    /// The counts, by context and then by token. All are 0 but those that `pairs` lists.
    counts: Vec<u32>,
    pairs: Vec<u32>,
}

impl Histogram {
    /// Counts `tokens` anew, in their `contexts` of `width` bits.
    pub(crate) fn count(&mut self, contexts: &[u16], width: u32, tokens: &[u8]) {
        self.pairs.iter().for_each(|&pair| self.counts[pair as usize] = 0);
        if self.counts.len() < 256 << width {
            self.counts = vec![0; 256 << width];
        }
        let counts = &mut self.counts[..256 << width];
        let pairs = contexts.iter().zip(tokens);
        let pairs = pairs.map(|(&context, &token)| u32::from(context) << 8 | u32::from(token));
        self.pairs.resize(tokens.len().min(counts.len()) + 1, 0);
        let list = &mut self.pairs[..];
        let mut met = 0;
        if tokens.len() < counts.len() / CELLS_A_TOKEN {
            for pair in pairs {
                let count = &mut counts[pair as usize];
                list[met] = pair;
                met += usize::from(*count == 0);
                *count += 1;
            }
        } else {
            pairs.for_each(|pair| counts[pair as usize] += 1);
            let cells = (0..).step_by(SCANNED).zip(counts.as_chunks::<SCANNED>().0);
            for (first, cells) in
                cells.filter(|(_, cells)| cells.iter().fold(0, |any, count| any | count) > 0)
            {
                for (pair, &count) in (first..).zip(cells) {
                    list[met] = pair;
                    met += usize::from(count > 0);
                }
            }
        }
        self.pairs.truncate(met);
    }

    /// Each pair that occurs, with its count.
    fn pairs(&self) -> impl Iterator<Item = (usize, u8, u32)> {
        self.pairs.iter().map(|&pair| (pair as usize >> 8, pair as u8, self.counts[pair as usize]))
    }

    /// A quick estimate of what the contexts will save, once clustered, over one table for all. The
    /// counted tokens may be a sample of a field of `whole` tokens.
    ///
    /// Counts overfit their own tokens, the more so the fewer they are. So each token is priced by
    /// the *others* of its context (leave-one-out), and a context that then loses to the whole
    /// field is left out.
    pub(crate) fn estimate(&self, whole: usize) -> Estimate {
        let (mut overall, mut totals) = ([0; 256], [0; MOST_CONTEXTS]);
        for (context, token, count) in self.pairs() {
            overall[usize::from(token)] += count;
            totals[context % MOST_CONTEXTS] += count;
        }
        let all: u64 = overall.iter().sum::<u32>().into();
        let priors = overall.map(|count| (u64::from(count) * PRIOR * ONE).div_ceil(all));
        let mut savings = [(0, 0); MOST_CONTEXTS];
        for (context, token, count) in self.pairs() {
            let (token, (saving, entries)) =
                (usize::from(token), &mut savings[context % MOST_CONTEXTS]);
            *saving += u64::from(count)
                * u64::from(price::of(priors[token], u64::from(count - 1) * ONE + priors[token]));
            *entries += 1;
        }
        let scaled = |price: u64| price * whole as u64 / all;
        let saving = |(&total, &(saving, entries)): (&u32, &(u64, u64))| {
            let dilution =
                u64::from(total) * u64::from(price::of(PRIOR, u64::from(total) - 1 + PRIOR));
            scaled(saving.saturating_sub(dilution))
                .saturating_sub(entries * SHARED_ENTRY + MAP_ENTRY)
        };
        let saving = totals.iter().zip(&savings).filter(|(total, _)| **total > 0).map(saving).sum();
        Estimate { pooled: scaled(price::entropy(&overall)), saving }
    }

    /// The contexts that occur, in ascending order.
    pub(crate) fn contexts(&mut self) -> Vec<Context> {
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
