//! A parse as Brotli's commands, and as its three streams of symbols: literals, commands and distances.

use std::ops::Range;

use bolz_codes::price::{self, BIT};
use bolz_sssp::Sequence;
use bolz_sssp::beam::WORD;

use super::prefix_code::count;
use super::symbols::{
    COMMANDS, COPY, Coded, DistanceParameters, INSERT, LITERALS, LastDistances, MODES, command,
    distance_context, may_be_implicit,
};
use super::window::Window;
use super::words::id_and_length;

/// The indexes of the three streams, in the order of a meta-block's header.
pub(super) const LITERAL: usize = 0;
pub(super) const COMMAND: usize = 1;
pub(super) const DISTANCE: usize = 2;
const LITERAL_CONTEXTS: usize = 64;
pub(super) const DISTANCE_CONTEXTS: usize = 4;
/// The rough price of a distance symbol in the descriptions of the codes, and how many distances share one code.
const ENTRY: u64 = 4 * BIT as u64;
const DISTANCES_A_CODE: u64 = 1 << 12;

/// A symbol, and its context in each mode.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub(super) symbol: u16,
    contexts: [u8; MODES],
}

impl Item {
    /// Its context in `mode`, of so many `contexts`: 1 ignores it.
    #[inline(always)]
    pub(super) fn context(self, mode: u8, contexts: usize) -> usize {
        usize::from(self.contexts[usize::from(mode) % MODES]) & (contexts - 1)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Stream<'a> {
    pub(super) items: &'a [Item],
    pub(super) alphabet: usize,
    /// The number of contexts.
    pub(super) contexts: usize,
}

impl Stream<'_> {
    /// Whether a block type has a choice of context modes.
    pub(super) fn has_modes(&self) -> bool {
        self.contexts == LITERAL_CONTEXTS
    }
}

/// What a command writes beside its symbols.
#[derive(Clone, Copy)]
pub(super) struct Command {
    pub(super) run: u32,
    pub(super) insert: Coded,
    pub(super) copy: Coded,
    pub(super) has_distance: bool,
}

/// A distance that is written, and its short code if it takes one.
#[derive(Clone, Copy)]
struct Distance {
    value: u32,
    short: Option<u8>,
}

#[derive(Default)]
pub(super) struct Commands {
    pub(super) commands: Vec<Command>,
    distances: Vec<Distance>,
    pub(super) distance_parameters: DistanceParameters,
    items: [Vec<Item>; 3],
    /// For each item, its position counted from the start of the meta-block.
    pub(super) positions: [Vec<u32>; 3],
}

impl Commands {
    /// The commands for this parse of `range`, after the `recent` distances. `takes_short` decides between
    /// a short code and the explicit distance, given a position, a context and those two.
    pub(super) fn new(
        window: Window,
        range: &Range<usize>,
        sequences: &[Sequence],
        mut recent: LastDistances,
        takes_short: impl Fn(u32, u8, usize, u32) -> bool,
    ) -> Self {
        let (mut all, mut position) = (Self::default(), range.start);
        for sequence in sequences {
            let insert =
                all.add_literals(window, range.start, position..position + sequence.run as usize);
            let start = (position - range.start) as u32;
            position += sequence.run as usize;
            let is_word = sequence.distance >= WORD;
            let (value, length) = match id_and_length(sequence.distance & !WORD) {
                (id, length) if is_word => (window.word(position, id), length),
                _ => (window.copy(position, sequence.distance).0, sequence.length),
            };
            let (copy, context, at) =
                (COPY.code(length), distance_context(length), start + sequence.run);
            let short = recent
                .code(value)
                .filter(|&code| !is_word && (code == 0 || takes_short(at, context, code, value)));
            let is_implicit = short == Some(0) && may_be_implicit(insert.symbol, copy.symbol);
            all.add(COMMAND, start, command(insert.symbol, copy.symbol, is_implicit), [0; MODES]);
            all.commands.push(Command {
                run: sequence.run,
                insert,
                copy,
                has_distance: !is_implicit,
            });
            if !is_implicit {
                all.add(DISTANCE, at, 0, [context; MODES]);
                all.distances.push(Distance { value, short: short.map(|code| code as u8) });
            }
            recent = if is_word { recent } else { recent.after(value) };
            position += sequence.length as usize;
        }
        if position < range.end {
            all.add_last(window, range.start, position..range.end);
        }
        all
    }

    fn add(&mut self, stream: usize, position: u32, symbol: usize, contexts: [u8; MODES]) {
        self.items[stream].push(Item { symbol: symbol as u16, contexts });
        self.positions[stream].push(position);
    }

    /// Adds the literals at `run` of a meta-block that begins at `first`, and returns their insert code.
    fn add_literals(&mut self, window: Window, first: usize, run: Range<usize>) -> Coded {
        for at in run.clone() {
            self.add(LITERAL, (at - first) as u32, window.text[at].into(), window.contexts(at));
        }
        INSERT.code(run.len() as u32)
    }

    /// Adds a last command of literals alone. Its copy is never made, so it takes the cheapest symbol.
    fn add_last(&mut self, window: Window, first: usize, run: Range<usize>) {
        let insert = self.add_literals(window, first, run.clone());
        let counts = count(
            self.items[COMMAND].iter().map(|item| Coded::plain(item.symbol.into())),
            COMMANDS,
        );
        let ways =
            (0..16).flat_map(|copy| [(copy, may_be_implicit(insert.symbol, copy)), (copy, false)]);
        let ways =
            ways.map(|(copy, is_implicit)| (command(insert.symbol, copy, is_implicit), copy));
        let price = |&(symbol, copy): &(usize, u16)| {
            price::of((8 * u64::from(counts[symbol])).max(1), 1 << 30)
                + u32::from(COPY.bits[usize::from(copy)]) * BIT
        };
        let (symbol, copy) = ways.min_by_key(price).expect("there are ways");
        self.add(COMMAND, (run.start - first) as u32, symbol, [0; MODES]);
        let copy = COPY.code(COPY.firsts[usize::from(copy)]);
        self.commands.push(Command { run: run.len() as u32, insert, copy, has_distance: false });
    }

    /// The distances as they are written in `code`.
    pub(super) fn coded_distances(&self, code: DistanceParameters) -> impl Iterator<Item = Coded> {
        self.distances.iter().map(move |own| {
            own.short.map_or_else(|| code.code(own.value), |short| Coded::plain(short.into()))
        })
    }

    /// For each number of postfix bits, the distance code that is smallest by an estimate. The best comes first.
    pub(super) fn likely_distance_codes(&self) -> Vec<DistanceParameters> {
        let entry = ENTRY * (1 + self.distances.len() as u64 / DISTANCES_A_CODE).min(16);
        let estimate = |code: DistanceParameters| {
            let (mut counts, mut extra_bits) = (vec![0; code.alphabet()], 0);
            for coded in self.coded_distances(code) {
                counts[usize::from(coded.symbol)] += 1;
                extra_bits += u64::from(coded.bits);
            }
            let entries = counts.iter().filter(|&&count| count > 0).count() as u64;
            (price::entropy(&counts) + extra_bits * u64::from(BIT) + entry * entries, code)
        };
        let best = |postfix: u32| {
            let codes =
                (0..16).map(|direct| DistanceParameters { postfix, direct: direct << postfix });
            codes.map(estimate).min_by_key(|own| own.0)
        };
        let mut codes = Vec::from_iter((0..4).filter_map(best));
        codes.sort_by_key(|own| own.0);
        codes.into_iter().map(|own| own.1).collect()
    }

    /// Writes the distances in `code` from now on.
    pub(super) fn set_distance_code(&mut self, code: DistanceParameters) {
        let symbols = Vec::from_iter(self.coded_distances(code).map(|coded| coded.symbol));
        self.items[DISTANCE]
            .iter_mut()
            .zip(symbols)
            .for_each(|(item, symbol)| item.symbol = symbol);
        self.distance_parameters = code;
    }

    pub(super) fn stream(&self, stream: usize) -> Stream<'_> {
        let shapes = [
            (LITERALS, LITERAL_CONTEXTS),
            (COMMANDS, 1),
            (self.distance_parameters.alphabet(), DISTANCE_CONTEXTS),
        ];
        Stream {
            items: &self.items[stream],
            alphabet: shapes[stream].0,
            contexts: shapes[stream].1,
        }
    }

    /// The extra bits of the lengths and the distances.
    pub(super) fn extra_bits(&self) -> u64 {
        let lengths = self.commands.iter().flat_map(|own| [own.insert, own.copy]);
        lengths
            .chain(self.coded_distances(self.distance_parameters))
            .map(|coded| u64::from(coded.bits))
            .sum()
    }
}
