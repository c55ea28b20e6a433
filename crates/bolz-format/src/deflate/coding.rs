//! DEFLATE's implementation of [`Coding`]. Each section of the search is one DEFLATE block.

use std::ops::Range;

use bolz_codes::price::BIT;
use bolz_sssp::Sequence;

use super::block::{Block, stored_end};
use super::codes::Codes;
use super::prices::{SymbolPrices, information};
use super::schedule::{EFFORT, Source};
use super::split::{best_cut, bytes, split};
use super::symbols::{count, tokens};
use crate::inflate::syntax::{Counts, END_OF_BLOCK, LONGEST_CODEWORD, SYMBOLS, Token};
use crate::search::{Coding, Fit, Round, Section, SpanParser, Start};

/// A block's counts, and the best codes found for them.
pub(super) struct Model {
    counts: Counts,
    codes: Codes,
}

pub(super) struct DeflateCoding<'a> {
    text: &'a [u8],
    /// The state of a linear congruential generator, the same on every machine.
    noise: u32,
}

impl<'a> DeflateCoding<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, noise: 0 }
    }

    fn tokens(&self, range: &Range<usize>, sequences: &[Sequence]) -> Vec<Token> {
        tokens(&self.text[range.clone()], sequences)
    }

    /// `price`, moved by up to a bit either way.
    fn perturbed(&mut self, price: u32) -> u32 {
        self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let below_two_bits = self.noise >> (u32::BITS - (2 * BIT).ilog2());
        (price + below_two_bits).saturating_sub(BIT).max(BIT)
    }
}

/// The price of each codeword. A symbol that has none would get one of the longest.
fn codeword_prices(codes: &Codes) -> [u32; SYMBOLS] {
    std::array::from_fn(|symbol| match codes.lengths[symbol] {
        0 => u32::from(LONGEST_CODEWORD) * BIT,
        bits => u32::from(bits) * BIT,
    })
}

impl<'a> Coding for DeflateCoding<'a> {
    type Model = Model;
    type Prices = SymbolPrices<'a>;
    type Pricing = Source;
    /// There is one way to fit codes.
    type Fitting = ();
    type Written = Vec<Block>;

    /// The first parse prices literals by their byte frequencies and copies by the fixed codes.
    /// Literals cost a bit more and copy symbols a bit less, since copies have not been counted
    /// yet.
    fn start(&mut self, parser: &mut SpanParser) -> Start<()> {
        let counts = count(&self.tokens(&parser.positions(), &[]));
        let by_byte = information(&counts);
        let fixed = codeword_prices(&Codes::fixed(&counts));
        let prices = std::array::from_fn(|symbol| match symbol {
            ..END_OF_BLOCK => by_byte[symbol] + BIT,
            _ => fixed[symbol] - BIT,
        });
        let sequences =
            parser.parse(&parser.positions(), &SymbolPrices::new(self.text, prices), EFFORT);
        Start { sequences, fitting: (), literal_floor: 0 }
    }

    fn prices(
        &mut self,
        block: &Section<Model>,
        round: &Round<Source, ()>,
    ) -> Option<Self::Prices> {
        let best = &block.best.model;
        let codewords = match round.pricing {
            Source::Latest => information(&block.latest().counts),
            Source::Codewords => codeword_prices(&best.codes),
            Source::Fixed => codeword_prices(&Codes::fixed(&best.counts)),
            Source::Perturbed => information(&best.counts).map(|price| self.perturbed(price)),
        };
        Some(SymbolPrices::new(self.text, codewords))
    }

    fn fit(
        &mut self,
        range: &Range<usize>,
        sequences: Vec<Sequence>,
        (): (),
        _: Option<&Model>,
    ) -> Fit<Model> {
        let counts = count(&self.tokens(range, &sequences));
        let codes = Codes::thorough(&counts);
        Fit { sequences, bits: codes.bits, model: Model { counts, codes } }
    }

    fn stored_bits(len: usize) -> Option<u64> {
        Some(stored_end(0, len))
    }

    fn middle(&mut self, block: &Section<Model>) -> Option<usize> {
        let tokens = self.tokens(&block.range, &block.best.sequences);
        Some(block.range.start + bytes(&tokens[..best_cut(&tokens)?]))
    }

    fn boundaries(
        &mut self,
        range: &Range<usize>,
        sequences: &[Sequence],
        grain: usize,
    ) -> Vec<usize> {
        let tokens = self.tokens(range, sequences);
        let ends = split(&tokens, grain).into_iter().scan(range.start, |end, block| {
            *end += bytes(&tokens[block]);
            Some(*end)
        });
        ends.filter(|&end| end < range.end).collect()
    }

    fn write(&self, blocks: &[Section<Model>], kept: Option<Vec<Block>>) -> Vec<Block> {
        let finish = |Section { range, best, .. }: &Section<Model>| Block {
            range: range.clone(),
            sequences: best.sequences.clone(),
            codes: best.model.codes.clone(),
        };
        let new: Vec<_> = blocks.iter().map(finish).collect();
        // Stored blocks are padded, so the new ones must win wherever in a byte they start.
        let end = |blocks: &[Block], start| blocks.iter().fold(start, |bit, own| own.end(bit));
        kept.filter(|kept| (0..8).any(|start| end(kept, start) < end(&new, start))).unwrap_or(new)
    }
}
