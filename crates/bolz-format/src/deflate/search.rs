//! Alternating parsing, fitting and splitting on one piece.

use std::ops::Range;

use bolz_codes::price::BIT;
use bolz_sssp::beam::{Beam, Effort, Span, Spans};
use bolz_sssp::{Observer, ParseError};

use super::WINDOW;
use super::block::{Coding, Finished};
use super::prices::{SymbolPrices, information};
use super::split::{bytes, split};
use super::symbols::{self, Counts, END_OF_BLOCK, LONGEST, SYMBOLS, Token, count};
use crate::Level;
use crate::encode::spans::Share;

#[derive(Clone, Copy)]
enum Step {
    /// Choose the boundaries anew, from parts of this many tokens.
    Split(usize),
    /// Parse each block under the counts of its last parse.
    Parse,
    /// Parse each block under the real codeword lengths of its best parse.
    Polish,
    /// Parse each block under its best counts with noise, to leave a local optimum.
    Shake,
    /// Keep the blocks as they are, if they are the smallest yet.
    Keep,
}

use Step::{Keep, Parse, Polish, Shake, Split};

/// A level takes the steps of all lower ones first, and each ends by keeping the best, so a higher
/// level cannot write more.
const LEVELS: [&[Step]; 9] = [
    &[Split(8192), Keep],
    &[Parse, Keep],
    &[Split(4096), Keep],
    &[Parse, Keep],
    &[Split(1024), Keep],
    &[Polish, Keep],
    &[Parse, Shake, Parse, Parse, Polish, Keep],
    &[Split(256), Parse, Parse, Polish, Shake, Parse, Parse, Polish, Keep],
    &[
        Shake,
        Parse,
        Parse,
        Shake,
        Parse,
        Parse,
        Keep,
        Split(384),
        Parse,
        Parse,
        Polish,
        Shake,
        Parse,
        Parse,
        Shake,
        Parse,
        Parse,
        Shake,
        Parse,
        Parse,
        Polish,
        Polish,
        Keep,
    ],
];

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
    /// A copy that is tried is tried at every length: costs can fall, and no copy is shorter than 3, so maximal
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

    fn improve(&mut self, block: &mut Block, prices: [u32; SYMBOLS]) {
        let new = self.parse(&block.range, |symbol| prices[symbol]);
        block.latest = new.counts;
        if new.coding.bits < block.coding.bits {
            *block = new;
        }
    }

    fn shaken(&mut self, price: u32) -> u32 {
        self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (price + (self.noise >> 23)).saturating_sub(BIT).max(BIT)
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
            self.improve(
                &mut best,
                std::array::from_fn(|symbol| u32::from(fixed.lengths[symbol]) * BIT),
            );
        }
        best
    }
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
    let bits = |blocks: &[Block]| {
        blocks
            .iter()
            .map(|block| block.coding.bits.min(8 * block.range.len() as u64 + 40))
            .sum::<u64>()
    };
    if bits(&new) < bits(blocks) {
        *blocks = new;
    }
}

/// The blocks for `text[start..]`.
pub(super) fn piece(
    text: &[u8],
    start: usize,
    level: Level,
    observer: &Observer,
) -> Result<Vec<Finished>, ParseError> {
    let mut spans = Spans::new(text, WINDOW, LONGEST)?;
    let span = spans.next_span(start).and_then(|_| spans.next_span(text.len()))?;
    drop(spans);
    let steps = LEVELS[..level.get().into()].concat();
    let mut share = Share::new(observer, text.len() - start, steps.len());
    let mut search = Search { text, span, beam: Beam::new(), noise: 0 };
    let (mut blocks, mut best) = (vec![search.start()], None::<Vec<Finished>>);
    for step in steps {
        match step {
            Split(grain) => resplit(&mut blocks, grain),
            Parse => blocks
                .iter_mut()
                .for_each(|block| search.improve(block, information(&block.latest))),
            Polish => blocks.iter_mut().for_each(|block| {
                let length = |symbol: usize| {
                    Some(block.coding.lengths[symbol]).filter(|&bits| bits > 0).unwrap_or(15)
                };
                search
                    .improve(block, std::array::from_fn(|symbol| u32::from(length(symbol)) * BIT));
            }),
            Shake => blocks.iter_mut().for_each(|block| {
                let prices = information(&block.counts).map(|price| search.shaken(price));
                search.improve(block, prices);
            }),
            Keep => {
                let finish =
                    |block: &Block| Finished::new(block.range.len(), &block.tokens, &block.coding);
                let new: Vec<_> = blocks.iter().map(finish).collect();
                // Stored blocks are padded, so the new ones must win wherever in a byte they start.
                let end = |blocks: &[Finished], start| {
                    blocks.iter().fold(start, |bit, block| block.end(bit))
                };
                if best
                    .as_ref()
                    .is_none_or(|best| (0..8).all(|start| end(&new, start) <= end(best, start)))
                {
                    best = Some(new);
                }
            }
        }
        share.advance()?;
    }
    Ok(best.unwrap_or_default())
}
