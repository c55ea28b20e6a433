//! Brotli's prices for the parser. Its four recent distances are the parser's context.
//!
//! One symbol codes a run of literals and the copy after it. So that a path within a run can be compared with
//! others, each literal is charged in advance what it adds to that symbol on average, and the copy gives that back.

use std::ops::Range;

use bolz_codes::price::{self, BIT};
use bolz_sssp::beam::{CopyPrice, History, Prices};

use super::commands::{COMMAND, DISTANCE, DISTANCE_CONTEXTS, LITERAL};
use super::meta_block::MetaBlock;
use super::prefix_code::count;
use super::symbols::{
    COMMANDS, COPY, Coded, DistanceParameters, INSERT, LastDistances, SHORT_CODES, SHORTEST_COPY,
    command, distance_context, may_be_implicit,
};
use super::window::Window;
use super::words::{Words, id_and_length};
use crate::search::Alignments;

/// The number of runs and of copy lengths that are priced singly. Longer ones are rare, and cost much the same.
const RUNS: usize = 1 << 9;
const LENGTHS: usize = 135;
/// The insert codes with prices of their own. The last stands for the higher ones.
const INSERTS: usize = 18;
/// The rough price of the last distance, where a copy is too long to leave it out.
const EXPLICIT_LAST: u32 = 3 * BIT;

/// The text, and all that a parse of it may use.
#[derive(Clone, Copy)]
pub(super) struct ParseInput<'a> {
    pub(super) window: Window<'a>,
    pub(super) words: &'a Words,
    pub(super) alignments: &'a Alignments,
}

/// The price of each symbol at each position of a meta-block.
pub(super) struct SymbolPrices {
    /// For each position: the price of its literal, and its types of command and of distance.
    places: Vec<(u16, [u8; 2])>,
    /// The price of each symbol, for each type of command, and for each type and context of distance.
    commands: Vec<Vec<u16>>,
    distances: Vec<[Vec<u16>; DISTANCE_CONTEXTS]>,
    distance_parameters: DistanceParameters,
    /// The price of each insert code, whatever the copy.
    inserts: [u32; 24],
}

impl SymbolPrices {
    /// A first guess: literals by their frequencies, and shorter lengths and recent distances as likelier.
    pub(super) fn guess(text: &[u8]) -> Self {
        let counts = count(text.iter().map(|&byte| Coded::plain(byte.into())), 256);
        let literal = |byte: &u8| {
            (price::of(counts[usize::from(*byte)].into(), text.len() as u64) + BIT / 2).max(BIT)
        };
        let inserts: [u32; 24] =
            std::array::from_fn(|code| price::of(1, (2 + code * code / 2 + code) as u64));
        let mut commands = vec![0; COMMANDS];
        for (insert, copy) in (0..24).flat_map(|insert| (0..24).map(move |copy| (insert, copy))) {
            let price = (inserts[usize::from(insert)] + 3 * BIT + u32::from(copy) * BIT / 6) as u16;
            commands[command(insert, copy, false)] = price;
            commands[command(insert, copy, may_be_implicit(insert, copy))] =
                price + 2 * BIT as u16 * u16::from(may_be_implicit(insert, copy));
        }
        let distance_parameters = DistanceParameters::default();
        let distance = |symbol| match symbol {
            ..4 => 4,
            4..SHORT_CODES => 8,
            _ => 5,
        } * BIT as u16;
        let distances = vec![std::array::from_fn(|_| {
            (0..distance_parameters.alphabet()).map(distance).collect()
        })];
        let places = text.iter().map(|byte| (literal(byte) as u16, [0; 2])).collect();
        Self { places, commands: vec![commands], distances, distance_parameters, inserts }
    }

    /// The prices in the codes of `block`, which holds `range` of the text. See [`Codes::prices`](super::codes::Codes::prices).
    pub(super) fn of(
        block: &MetaBlock,
        window: Window,
        range: &Range<usize>,
        are_codewords: bool,
    ) -> Self {
        let [literals, commands, distances] =
            block.codes.each_ref().map(|codes| codes.prices(are_codewords));
        let types = [LITERAL, COMMAND, DISTANCE].map(|stream| block.types(stream, range.len()));
        let places = range.clone().enumerate().map(|(at, position)| {
            let (codes, kind) = (&block.codes[LITERAL], usize::from(types[LITERAL][at]));
            let context = window.contexts(position)[usize::from(codes.draft.modes[kind])];
            let price =
                literals[codes.code_of(kind, context.into())][usize::from(window.text[position])];
            (price, [types[COMMAND][at], types[DISTANCE][at]])
        });
        let codes = &block.codes[DISTANCE];
        let of_type =
            |kind| std::array::from_fn(|context| distances[codes.code_of(kind, context)].clone());
        let counts = count(block.commands.commands.iter().map(|own| own.insert), 24);
        let total = 2 * block.commands.commands.len() as u64 + 24;
        Self {
            places: places.collect(),
            commands,
            distances: (0..codes.types()).map(of_type).collect(),
            distance_parameters: block.commands.distance_parameters,
            inserts: std::array::from_fn(|code| price::of(2 * u64::from(counts[code]) + 1, total)),
        }
    }
}

/// The price of a distance symbol for a copy of 5 bytes or more, and what each shorter length adds to it.
#[derive(Clone, Copy)]
struct DistancePrice {
    usual: u32,
    by_short_length: [u32; 6],
}

pub(super) struct BrotliPrices<'a> {
    input: ParseInput<'a>,
    first: usize,
    places: Vec<(u16, [u8; 2])>,
    /// For each type and insert code, the price of each length: with a distance symbol, and with the last distance.
    lengths: Vec<[[[u32; LENGTHS]; 2]; INSERTS]>,
    /// For each type, each symbol's price.
    distances: Vec<Vec<DistancePrice>>,
    distance_parameters: DistanceParameters,
    /// For each number of bits in a distance, the least price of one that has no short code.
    floors: [u32; 32],
    /// For each run, its insert code, and what one more literal adds to its price. That may be less than 0, and wraps.
    runs: [(u8, u32); RUNS],
}

impl<'a> BrotliPrices<'a> {
    /// The prices for the meta-block that starts at position `first`.
    pub(super) fn new(input: ParseInput<'a>, first: usize, prices: SymbolPrices) -> Self {
        let SymbolPrices { places, commands, distances, distance_parameters, inserts } = prices;
        let copies: [Coded; LENGTHS] =
            std::array::from_fn(|length| COPY.code(SHORTEST_COPY.max(length as u32)));
        let by_length = |prices: &[u16], insert: u16, is_last: bool| {
            copies.map(|copy| {
                let is_implicit = is_last && may_be_implicit(insert, copy.symbol);
                let price = u32::from(prices[command(insert, copy.symbol, is_implicit)])
                    + u32::from(copy.bits) * BIT;
                let last = if is_last && !is_implicit { EXPLICIT_LAST } else { 0 };
                (price + last + inserts[0]).wrapping_sub(inserts[usize::from(insert)])
            })
        };
        let lengths = commands.iter().map(|prices| {
            std::array::from_fn(|insert| {
                [false, true].map(|is_last| by_length(prices, insert as u16, is_last))
            })
        });
        let distances = Vec::from_iter(distances.iter().map(|by_context| {
            Vec::from_iter((0..distance_parameters.alphabet()).map(|symbol| {
                let price = |length: usize| {
                    u32::from(
                        by_context[usize::from(distance_context(length.max(2) as u32))][symbol],
                    )
                };
                DistancePrice {
                    usual: price(5),
                    by_short_length: std::array::from_fn(|length| {
                        price(length).wrapping_sub(price(5))
                    }),
                }
            }))
        }));
        let run = |run: usize| {
            let coded = INSERT.code(run.min(RUNS - 1) as u32);
            (coded.symbol, inserts[usize::from(coded.symbol)] + u32::from(coded.bits) * BIT)
        };
        let floor = |log: usize| {
            let bits =
                distance_parameters.code((1_u32 << log).min(DistanceParameters::FARTHEST)).bits;
            (u32::from(bits) + distance_parameters.postfix + 2) * BIT
        };
        Self {
            input,
            first,
            places,
            lengths: lengths.collect(),
            distances,
            distance_parameters,
            floors: std::array::from_fn(floor),
            runs: std::array::from_fn(|len| {
                (run(len).0.min(INSERTS as u16 - 1) as u8, run(len + 1).1.wrapping_sub(run(len).1))
            }),
        }
    }

    /// The tables of lengths for a copy at `position` after `run` literals, and the prices of distances there.
    #[inline(always)]
    fn tables(&self, position: usize, run: u32) -> (&[[u32; LENGTHS]; 2], &[DistancePrice]) {
        let at = position - self.first;
        let insert = self.runs[(run as usize).min(RUNS - 1)].0;
        let [commands, distances] =
            [self.places[at - run as usize].1[0], self.places[at].1[1]].map(usize::from);
        (&self.lengths[commands][usize::from(insert)], &self.distances[distances])
    }

    /// The last distances of a path. Its `context` is `None` before the meta-block's first copy.
    #[inline(always)]
    fn recent(&self, context: Option<LastDistances>) -> LastDistances {
        context.unwrap_or_else(|| self.input.recent_at(self.first))
    }
}

impl ParseInput<'_> {
    /// The recent distances that are known at the start of a meta-block at `position`.
    #[inline(always)]
    pub(super) fn recent_at(&self, position: usize) -> LastDistances {
        if self.window.content_before(position) == 0 {
            LastDistances::START
        } else {
            LastDistances::default()
        }
    }
}

impl Prices for BrotliPrices<'_> {
    type Context = Option<LastDistances>;
    const HAS_REPEATS: bool = true;
    const REPEAT_RADIUS: u32 = LastDistances::RADIUS;
    const HAS_WORDS: bool = true;
    const SHORTEST: u32 = SHORTEST_COPY;

    #[inline(always)]
    fn literal(&self, position: usize, history: &History<Self::Context>) -> u32 {
        u32::from(self.places[position - self.first].0)
            .wrapping_add(self.runs[(history.run as usize).min(RUNS - 1)].1)
    }

    /// The price in the first block types, of a distance that has no short code.
    fn copy(&self, distance: u32, _: &History<Self::Context>) -> (u32, &[u32]) {
        (self.floor(distance), &self.lengths[0][0][0])
    }

    #[inline(always)]
    fn copy_at(
        &self,
        position: usize,
        distance: u32,
        history: &History<Self::Context>,
    ) -> CopyPrice<'_> {
        let (lengths, distances) = self.tables(position, history.run);
        let (written, _) = self.input.window.copy(position, distance);
        let short = self.recent(history.context).code(distance).filter(|_| written == distance);
        if short == Some(0) && history.run < INSERT.firsts[8] {
            return CopyPrice::new(0, &lengths[1]);
        }
        let coded = self.distance_parameters.code(written);
        let explicit = (&distances[usize::from(coded.symbol)], u32::from(coded.bits) * BIT);
        let is_cheaper =
            |&code: &usize| code == 0 || distances[code].usual <= explicit.0.usual + explicit.1;
        let (price, extra) =
            short.filter(is_cheaper).map_or(explicit, |code| (&distances[code], 0));
        CopyPrice::new(price.usual + extra, &lengths[0]).with_short_lengths(&price.by_short_length)
    }

    #[inline(always)]
    fn longest_at(&self, position: usize, distance: u32) -> u32 {
        self.input.window.copy(position, distance).1
    }

    #[inline(always)]
    fn words(
        &self,
        position: usize,
        history: &History<Self::Context>,
        mut offer: impl FnMut(u32, u32, u32),
    ) {
        for word in self.input.words.at(position) {
            let ((id, length), (lengths, distances)) =
                (id_and_length(word.number), self.tables(position, history.run));
            let distance = self.input.window.word(position, id);
            if distance <= DistanceParameters::FARTHEST {
                let coded = self.distance_parameters.code(distance);
                let DistancePrice { usual, by_short_length } = distances[usize::from(coded.symbol)];
                let price = (usual + u32::from(coded.bits) * BIT)
                    .wrapping_add(by_short_length[length.min(5) as usize]);
                offer(word.covers, word.number, price.wrapping_add(lengths[0][length as usize]));
            }
        }
    }

    #[inline(always)]
    fn floor(&self, distance: u32) -> u32 {
        self.floors[(distance | 1).ilog2() as usize]
    }

    #[inline(always)]
    fn hints(&self, position: usize, _: &History<Self::Context>) -> [u32; 2] {
        self.input.alignments.around(position)
    }

    #[inline(always)]
    fn after_copy(&self, _: u32, distance: u32, history: &History<Self::Context>) -> Self::Context {
        Some(self.recent(history.context).after(distance))
    }
}
