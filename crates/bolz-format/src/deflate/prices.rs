//! DEFLATE's prices for the parser.

use bolz_codes::price::{self, BIT};
use bolz_sssp::beam::{History, Prices};

use crate::inflate::syntax::{
    Counts, FIRST_DISTANCE, LONGEST, LONGEST_CODEWORD, SHORTEST, SYMBOLS, Token, extra_bits,
};

/// The least total count that an alphabet is priced with, so that no symbol of a rarely used one is
/// free.
const LEAST_TOTAL: u64 = 16;

pub(super) struct SymbolPrices<'a> {
    text: &'a [u8],
    /// The price of each symbol, including its extra bits.
    symbols: [u32; SYMBOLS],
    lengths: [u32; LONGEST as usize + 1],
}

impl<'a> SymbolPrices<'a> {
    /// The prices where each symbol's codeword costs `codewords[symbol]`.
    pub(super) fn new(text: &'a [u8], codewords: [u32; SYMBOLS]) -> Self {
        let symbols: [u32; SYMBOLS] =
            std::array::from_fn(|symbol| codewords[symbol] + BIT * extra_bits(symbol));
        let lengths = std::array::from_fn(|length| {
            symbols[usize::from(Token::length(SHORTEST.max(length as u32)).symbol)]
        });
        Self { text, symbols, lengths }
    }
}

/// Each symbol's −log2 probability within its alphabet, and at least one bit. Unlike whole codeword
/// lengths, these move a little with every parse, so the rounds of parsing and fitting do not
/// stall.
pub(super) fn information(counts: &Counts) -> [u32; SYMBOLS] {
    let (main, distances) = counts.split_at(FIRST_DISTANCE);
    let totals = [main, distances]
        .map(|counts| counts.iter().map(|&count| u64::from(count)).sum::<u64>().max(LEAST_TOTAL));
    std::array::from_fn(|symbol| {
        let total = totals[usize::from(symbol >= FIRST_DISTANCE)];
        price::of((2 * u64::from(counts[symbol])).max(1), 2 * total)
            .clamp(BIT, u32::from(LONGEST_CODEWORD) * BIT)
    })
}

impl Prices for SymbolPrices<'_> {
    type Context = ();
    const SHORTEST: u32 = SHORTEST;
    const LONGEST: u32 = LONGEST;

    #[inline(always)]
    fn literal(&self, position: usize, _: &History<()>) -> u32 {
        self.symbols[usize::from(self.text[position])]
    }

    #[inline(always)]
    fn copy(&self, distance: u32, _: &History<()>) -> (u32, &[u32]) {
        (self.symbols[usize::from(Token::distance(distance).symbol)], &self.lengths)
    }

    fn after_copy(&self, _: u32, _: u32, _: &History<()>) {}
}
