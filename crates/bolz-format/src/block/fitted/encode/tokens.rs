//! A parse as the tokens of the five fields.

use std::ops::Range;

use bolz_codes::ans;
use bolz_codes::bits::BitSink;
use bolz_codes::price::BIT;
use bolz_sssp::beam::{Repeats, Sequence};

use crate::block::fitted::binning::{Binning, Bins};
use crate::block::fitted::context::{MOST_LAG, Selector};
use crate::block::fitted::literals::{Picker, Surroundings};
use crate::block::fitted::{DISTANCE, FIRST_REPEATS, LENGTH, REPEATS, RUN};

/// The binnings tried for distances, and for lengths and runs. Each of the latter holds any number
/// that a section allows.
const FOR_DISTANCES: [Binning; 7] = [
    Binning::new(1, 0, 0),
    Binning::new(2, 1, 0),
    Binning::new(4, 2, 0),
    Binning::new(4, 3, 0),
    Binning::new(4, 2, 1),
    Binning::new(4, 1, 2),
    Binning::new(4, 0, 3),
];
const FOR_COUNTS: [Binning; 5] = [
    Binning::new(2, 0, 0),
    Binning::new(3, 1, 0),
    Binning::new(4, 2, 0),
    Binning::new(5, 3, 0),
    Binning::new(7, 3, 0),
];

/// The literals of a field, with all that their contexts could be made of.
#[derive(Default)]
pub(super) struct LiteralTokens {
    bytes: Vec<u8>,
    surroundings: Vec<Surroundings>,
}

impl LiteralTokens {
    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Each literal's context and token.
    pub(super) fn pairs(&self, picker: Picker) -> impl Iterator<Item = (u8, u8)> {
        let literals = self.bytes.iter().zip(&self.surroundings);
        literals.map(move |(byte, &around)| {
            (picker.context(around), byte.wrapping_sub(picker.base(around)))
        })
    }

    fn push(&mut self, text: &[u8], position: usize, distance: u32) {
        self.bytes.push(text[position]);
        self.surroundings.push(Surroundings::at(text, position, distance));
    }
}

pub(super) struct Tokens {
    /// For each sequence field, its numbers. A distance that repeats is given by its rank.
    numbers: [Vec<u32>; 3],
    ranks: Vec<u8>,
    pub(super) binnings: [Binning; 3],
    pub(super) bins: [Bins; 3],
    /// For each sequence field, its tokens after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
    pub(super) literals: LiteralTokens,
    /// The same literals, parted into the first of each run and the rest.
    pub(super) leading: LiteralTokens,
    pub(super) trailing: LiteralTokens,
}

impl Tokens {
    /// The tokens of a parse of `range`, under `binnings` or else under the best ones.
    pub(super) fn new(
        text: &[u8],
        range: Range<usize>,
        sequences: &[Sequence],
        binnings: Option<[Binning; 3]>,
    ) -> Self {
        let (mut literals, mut leading, mut trailing) =
            <(LiteralTokens, LiteralTokens, LiteralTokens)>::default();
        let mut add_run = |run: Range<usize>, distance: u32| {
            for position in run.clone() {
                literals.push(text, position, distance);
                if position == run.start { &mut leading } else { &mut trailing }
                    .push(text, position, distance);
            }
        };
        let (mut repeats, mut position) = (Repeats(FIRST_REPEATS), range.start);
        let mut ranks = Vec::with_capacity(sequences.len());
        for &Sequence { run, length, distance } in sequences {
            add_run(position..position + run as usize, repeats.0[0]);
            position += (run + length) as usize;
            ranks.push(repeats.rank(distance) as u8);
            repeats = repeats.after(distance);
        }
        add_run(position..range.end, repeats.0[0]);

        let column = |number: fn(&Sequence) -> u32| sequences.iter().map(number).collect();
        let numbers: [Vec<u32>; 3] =
            [column(|s| s.distance), column(|s| s.length - 1), column(|s| s.run)];
        let tokens_of = |field: usize, binning: Binning| {
            numbers[field].iter().zip(&ranks).map(move |(&number, &rank)| match field {
                DISTANCE => distance_token(binning, number, rank.into()),
                _ => binning.token(number) as u8,
            })
        };
        let price = |field: usize, binning: Binning| {
            let mut counts = [0; 256];
            tokens_of(field, binning).for_each(|token| counts[usize::from(token)] += 1);
            let raw = counts
                .iter()
                .zip(binning.bins(field))
                .map(|(&n, bin)| u64::from(n) * u64::from(bin.raw_bits));
            ans::estimate(&counts) + raw.sum::<u64>() * u64::from(BIT)
        };
        let best = |field: usize| {
            let menu = if field == DISTANCE { &FOR_DISTANCES[..] } else { &FOR_COUNTS };
            let holds_all = |binning: &Binning| {
                field != DISTANCE || REPEATS + binning.token(range.end as u32 | 7) < 256
            };
            menu.iter()
                .copied()
                .filter(holds_all)
                .min_by_key(|&binning| price(field, binning))
                .unwrap_or(menu[0])
        };
        let binnings = binnings.unwrap_or_else(|| [DISTANCE, LENGTH, RUN].map(best));
        let tokens = std::array::from_fn(|field| {
            [0; MOST_LAG].into_iter().chain(tokens_of(field, binnings[field])).collect()
        });
        let bins = std::array::from_fn(|field| binnings[field].bins(field));
        Self { numbers, ranks, binnings, bins, tokens, literals, leading, trailing }
    }

    pub(super) fn sequences(&self) -> usize {
        self.ranks.len()
    }

    /// The context and the token of each sequence in `field`.
    pub(super) fn pairs(&self, field: usize, selector: Selector) -> impl Iterator<Item = (u8, u8)> {
        let [first, second] = selector.terms(&self.bins);
        let known = self.tokens[first.field][MOST_LAG - first.lag..]
            .iter()
            .zip(&self.tokens[second.field][MOST_LAG - second.lag..]);
        let contexts =
            known.map(move |(&a, &b)| first.table[usize::from(a)] | second.table[usize::from(b)]);
        contexts.zip(self.tokens[field][MOST_LAG..].iter().copied())
    }

    pub(super) fn write_raw_bits(&self, sink: &mut BitSink) {
        for at in 0..self.sequences() {
            for field in [DISTANCE, LENGTH, RUN] {
                let bits = u32::from(
                    self.bins[field][usize::from(self.tokens[field][MOST_LAG + at])].raw_bits,
                );
                sink.put(
                    (self.numbers[field][at] >> self.binnings[field].low & ((1 << bits) - 1))
                        .into(),
                    bits,
                );
            }
        }
    }
}

#[inline(always)]
pub(super) fn distance_token(binning: Binning, distance: u32, rank: usize) -> u8 {
    std::hint::select_unpredictable(rank < REPEATS, rank, REPEATS + binning.token(distance)) as u8
}
