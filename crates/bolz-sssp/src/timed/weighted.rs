//! The parse with the least weighted sum of bits and time.
//!
//! The sums are too fine to index arrivals by, so this is the paper's plain shortest path, with one
//! cost for each position.

use bolz_fsg::{After, BlockTries, Edge, ForwardStars, Frontier, Generator};
use bolz_index::{Buffer, Index, Symbol};

use crate::drive::drive;
use crate::error::check_edges;
use crate::parse::LITERAL;
use crate::prices::Prices;
use crate::{CostModel, GeneratorKind, Parse, ParseError, Parser};

/// What a bit and a picosecond weigh. Whole numbers keep every comparison exact.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    pub(super) bit: u64,
    pub(super) picosecond: u64,
}

impl Weights {
    /// The fewest bits, and of those parses the quickest. No total of either kind comes near 2^63.
    pub(super) const BITS_FIRST: Self = Self { bit: 1 << 63, picosecond: 1 };
    pub(super) const TIME_FIRST: Self = Self { bit: 1, picosecond: 1 << 63 };

    /// The weights for fetching `rate` bytes a second: a bit takes 10^12 / (8 · `rate`) picoseconds.
    pub(super) fn at_rate(rate: u64) -> Self {
        Self { bit: 1_000_000_000_000 / 8, picosecond: rate }
    }

    #[inline]
    pub(super) fn of(self, bits: u64, picoseconds: u64) -> u128 {
        u128::from(bits) * u128::from(self.bit)
            + u128::from(picoseconds) * u128::from(self.picosecond)
    }
}

pub(super) fn lightest<S: Symbol>(
    parser: &Parser,
    text: &[S],
    model: &CostModel,
    weights: Weights,
) -> Result<Parse, ParseError> {
    let prices = |longest_copy| {
        Prices::new(model, text, parser.history, longest_copy).map(Prices::split_by_time)
    };
    match parser.generator {
        GeneratorKind::Frontier => {
            let frontier = Frontier::on(text, parser.threads)?;
            search(parser, &prices(frontier.longest_copy())?, frontier, weights)
        }
        GeneratorKind::Tries => {
            let index = Index::new(text)?;
            let prices = prices(index.longest_repeat())?;
            let tries = BlockTries::new(text, &index, &prices.reaches())?;
            search(parser, &prices, tries.with_threads(parser.threads), weights)
        }
    }
}

fn search<S: Symbol>(
    parser: &Parser,
    prices: &Prices<S>,
    generator: impl Generator,
    weights: Weights,
) -> Result<Parse, ParseError> {
    let mut generator = After::new(generator, parser.history);
    let len = prices.text.len();
    let times = &prices.model.times;
    // For each position, its least weight so far and the phrase that gives it. Length 0 means
    // unreached.
    let mut least = Buffer::<u128>::zeroed(len + 1)?;
    let mut via = Buffer::<Edge>::zeroed(len + 1)?;
    let mut edges = 0;
    let advance = |stars: &ForwardStars| {
        for (position, star) in stars.positions().zip(stars.iter()) {
            let so_far = least[position];
            // The weight to finish never grows along the text, so the next vertex may dominate this
            // one.
            let is_reached = |position: usize| position == 0 || via[position].length > 0;
            if !is_reached(position) || (is_reached(position + 1) && least[position + 1] <= so_far)
            {
                continue;
            }
            let mut relax = |edge: Edge, bits: u32| {
                let end = position + edge.length as usize;
                let weight = so_far + weights.of(bits.into(), times.phrase(edge));
                if via[end].length == 0 || weight < least[end] {
                    least[end] = weight;
                    via[end] = edge;
                }
                edges += 1;
            };
            relax(LITERAL, prices.literal(position as u32));
            prices.maximal_edges(star, relax);
            check_edges(edges, len, || prices.model.to_string())?;
        }
        Ok(())
    };
    drive(&mut generator, 0..len, parser.threads, parser.observer, advance)?;
    drop((generator, least));

    let mut phrases = Vec::new();
    let mut bits = 0;
    let mut position = len;
    while position > 0 {
        let edge = via[position];
        position -= edge.length as usize;
        bits += prices.model.edge_bits(prices.text, position, edge);
        phrases.push(edge);
    }
    phrases.reverse();
    Ok(Parse::new(phrases, bits, edges, times))
}
