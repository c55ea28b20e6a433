//! Alternating parsing, fitting and splitting on one piece.

use std::ops::Range;

use bolz_codes::price::BIT;
use bolz_sssp::ParseError;
use bolz_sssp::beam::{Beam, Effort, Span, Spans};

use super::WINDOW;
use super::codes::{Coding, Finished, stored_end};
use super::prices::{SymbolPrices, information};
use super::schedule::{self, Source, Step};
use super::split::{best_cut, bytes, split};
use super::symbols::{self, Counts, END_OF_BLOCK, LONGEST, SYMBOLS, Token, count};
use crate::search::Share;
use crate::settings::{Level, Work};

struct Block {
    range: Range<usize>,
    tokens: Vec<Token>,
    counts: Counts,
    coding: Coding,
    /// The counts of the last parse, which need not be the best.
    latest: Counts,
}

impl Block {
    fn new(range: Range<usize>, tokens: Vec<Token>) -> Self {
        let counts = count(&tokens);
        Self { range, tokens, counts, coding: Coding::thorough(&counts), latest: counts }
    }
}

struct Search<'a> {
    text: &'a [u8],
    span: Span<'a>,
    beam: Beam,
    noise: u32,
}

impl Search<'_> {
    /// A copy is tried at every length: costs can fall, and no copy is shorter than 3, so maximal
    /// edges would miss the best parse.
    fn parse(&mut self, range: &Range<usize>, codeword: impl FnMut(usize) -> u32) -> Block {
        let mut effort = Effort::QUICK;
        (effort.slack, effort.margin) = (8 * BIT, 8 * BIT);
        (effort.every_length, effort.long_copy) = (LONGEST, LONGEST + 1);
        let sequences = self.beam.parse(
            &self.span,
            range.clone(),
            &SymbolPrices::new(self.text, codeword),
            effort,
        );
        Block::new(range.clone(), symbols::tokens(&self.text[range.clone()], &sequences))
    }

    fn improve(&mut self, block: &mut Block, source: Source) {
        let prices = self.prices(block, source);
        let new = self.parse(&block.range, |symbol| prices[symbol]);
        block.latest = new.counts;
        if new.coding.bits < block.coding.bits {
            *block = new;
        }
    }

    fn prices(&mut self, block: &Block, source: Source) -> [u32; SYMBOLS] {
        match source {
            Source::Latest => information(&block.latest),
            Source::Codewords => std::array::from_fn(|symbol| match block.coding.lengths[symbol] {
                0 => 15 * BIT,
                bits => u32::from(bits) * BIT,
            }),
            Source::Fixed => {
                let fixed = Coding::fixed(&block.counts);
                std::array::from_fn(|symbol| u32::from(fixed.lengths[symbol]) * BIT)
            }
            Source::Shaken => information(&block.counts).map(|price| {
                self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                (price + (self.noise >> 23)).saturating_sub(BIT).max(BIT)
            }),
        }
    }

    /// A parse adapts to its block's codes, so a cut that loses on these tokens may win on new ones.
    fn halve(&mut self, block: Block) -> Vec<Block> {
        let Some(at) = best_cut(&block.tokens) else { return vec![block] };
        let (before, after) = block.tokens.split_at(at);
        let middle = block.range.start + bytes(before);
        let halves = [(block.range.start..middle, before), (middle..block.range.end, after)];
        let halves = halves.map(|(range, tokens)| {
            let mut half = Block::new(range, tokens.to_vec());
            for source in [Source::Latest, Source::Latest, Source::Codewords] {
                self.improve(&mut half, source);
            }
            half
        });
        if bits(&halves) < bits(std::slice::from_ref(&block)) { halves.into() } else { vec![block] }
    }

    /// The better of a parse under literals as frequent as bytes are, and no copies at all.
    fn start(&mut self) -> Block {
        let range = self.span.positions();
        let literals = Block::new(range.clone(), symbols::tokens(&self.text[range.clone()], &[]));
        let (by_byte, fixed) = (information(&literals.counts), Coding::fixed(&literals.counts));
        let guess = |s: usize| {
            if s < END_OF_BLOCK {
                by_byte[s] + BIT
            } else {
                (u32::from(fixed.lengths[s]) - 1) * BIT
            }
        };
        let mut best =
            std::cmp::min_by_key(self.parse(&range, guess), literals, |block| block.coding.bits);
        // A short text may be best in the fixed codes, and needs a parse of its own for them.
        if range.len() < 1 << 12 {
            self.improve(&mut best, Source::Fixed);
        }
        best
    }
}

fn bits(blocks: &[Block]) -> u64 {
    blocks.iter().map(|block| block.coding.bits.min(stored_end(0, block.range.len()))).sum()
}

fn resplit(blocks: &mut Vec<Block>, grain: usize) {
    let tokens: Vec<Token> = blocks.iter().flat_map(|block| &block.tokens).copied().collect();
    let mut end = blocks[0].range.start;
    let block = |range: Range<usize>| {
        let start = end;
        end += bytes(&tokens[range.clone()]);
        Block::new(start..end, tokens[range].to_vec())
    };
    let new: Vec<_> =
        split(&tokens, grain.min(tokens.len() / 64).max(32)).into_iter().map(block).collect();
    if bits(&new) < bits(blocks) {
        *blocks = new;
    }
}

fn keep_if_smaller(blocks: &[Block], best: &mut Option<Vec<Finished>>) {
    let finish = |block: &Block| Finished::new(block.range.len(), &block.tokens, &block.coding);
    let new: Vec<_> = blocks.iter().map(finish).collect();
    // Stored blocks are padded, so the new ones must win wherever in a byte they start.
    let end = |blocks: &[Finished], start| blocks.iter().fold(start, |bit, block| block.end(bit));
    if best.as_ref().is_none_or(|best| (0..8).all(|start| end(&new, start) <= end(best, start))) {
        *best = Some(new);
    }
}

/// The blocks for `text[start..]`.
pub(super) fn piece(
    text: &[u8],
    start: usize,
    level: Level,
    work: &Work,
) -> Result<Vec<Finished>, ParseError> {
    let mut spans = Spans::new(text, WINDOW, LONGEST)?;
    spans.skip(start);
    let span = spans.next_span(text.len())?;
    drop(spans);
    let steps = schedule::steps(level);
    let mut share = Share::new(work, text.len() - start, steps.len());
    let mut search = Search { text, span, beam: Beam::new(), noise: 0 };
    let (mut blocks, mut best) = (vec![search.start()], None);
    for step in steps {
        match step {
            Step::Split(grain) => resplit(&mut blocks, grain),
            Step::Keep => keep_if_smaller(&blocks, &mut best),
            Step::Halve => blocks = blocks.into_iter().flat_map(|b| search.halve(b)).collect(),
            Step::Parse(source) => blocks.iter_mut().for_each(|b| search.improve(b, source)),
        }
        share.advance()?;
    }
    Ok(best.unwrap_or_default())
}
