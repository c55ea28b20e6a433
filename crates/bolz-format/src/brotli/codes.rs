//! The codes of one stream of symbols: its blocks and their types, its context map, and its prefix codes.

use std::ops::Range;

use bolz_codes::bits::BitSink;
use bolz_codes::price::{self, BIT};

use super::cluster::{Histogram, cluster};
use super::commands::{Item, Stream};
use super::context_map::{describe, put_count};
use super::prefix_code::{Encoder, PrefixCode, count};
use super::symbols::{BLOCK_COUNT, Coded, MODES};

/// What a symbol adds to a code's description, roughly. Its uses share that price.
const ENTRY: u32 = 3 * BIT / 2;
/// What a symbol that a code lacks costs beside its codeword.
const NEW_ENTRY: u32 = 2 * BIT;
const DEAREST_PREDICTED: u32 = 12 * BIT;
/// In a prediction, each context is taken to have this many more symbols, spread as in all contexts together.
const PRIOR: u64 = 40;

/// Consecutive items of a stream that have one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block {
    pub(super) kind: u8,
    pub(super) len: u32,
}

/// Each block's type, and its part of the stream.
pub(super) fn ranges(blocks: &[Block]) -> impl Iterator<Item = (usize, Range<usize>)> {
    blocks.iter().scan(0, |end, block| {
        *end += block.len as usize;
        Some((block.kind.into(), *end - block.len as usize..*end))
    })
}

/// What [`Codes::new`] starts from. Empty lists stand for no choice yet.
#[derive(Clone, Default)]
pub(super) struct Draft {
    pub(super) blocks: Vec<Block>,
    /// Each type's context mode.
    pub(super) modes: Vec<u8>,
    /// The prefix code of each type and context.
    pub(super) map: Vec<u8>,
}

impl Draft {
    /// Drops the blocks and types that are empty, and numbers the types in order of first appearance.
    fn tidy(mut self, contexts: usize) -> (Self, usize) {
        self.blocks.retain(|block| block.len > 0);
        self.blocks.dedup_by(|next, last| {
            last.len += if next.kind == last.kind { next.len } else { 0 };
            next.kind == last.kind
        });
        self.blocks.resize(self.blocks.len().max(1), Block { kind: 0, len: 0 });
        let mut order = Vec::new();
        for block in &mut self.blocks {
            let number = order.iter().position(|&own| own == block.kind).unwrap_or(order.len());
            order.extend((number == order.len()).then_some(block.kind));
            block.kind = number as u8;
        }
        let rows = |list: &[u8], len: usize| {
            Vec::from_iter(
                order
                    .iter()
                    .filter_map(|&kind| list.chunks(len).nth(kind.into()))
                    .flatten()
                    .copied(),
            )
        };
        (Self { modes: rows(&self.modes, 1), map: rows(&self.map, contexts), ..self }, order.len())
    }
}

#[derive(Clone)]
pub(super) struct Codes {
    pub(super) draft: Draft,
    /// The number of contexts of each type.
    pub(super) contexts: usize,
    pub(super) counts: Vec<Vec<u32>>,
    pub(super) codes: Vec<PrefixCode>,
    /// The codes for block types and block counts, if there are several types.
    switch_codes: Option<[PrefixCode; 2]>,
    /// The number of prefix codes, and the context map.
    pub(super) map_description: BitSink,
    /// The bits for switching blocks. `bits` has those too, and all else but the symbols' extra bits.
    pub(super) switch_bits: u64,
    pub(super) bits: u64,
}

/// Counts the items of one type by context and symbol.
struct Counter {
    /// All are 0 between two calls.
    counts: Vec<u32>,
    alphabet: usize,
    contexts: usize,
}

impl Counter {
    fn histograms(&mut self, blocks: &[&[Item]], mode: u8) -> Vec<Histogram> {
        let mut histograms = vec![Histogram::default(); self.contexts];
        for item in blocks.iter().copied().flatten() {
            let context = item.context(mode, self.contexts);
            let count = &mut self.counts[context * self.alphabet + usize::from(item.symbol)];
            if *count == 0 {
                histograms[context].counts.push((item.symbol, 0));
            }
            *count += 1;
        }
        for (histogram, counts) in histograms.iter_mut().zip(self.counts.chunks_mut(self.alphabet))
        {
            for (symbol, count) in &mut histogram.counts {
                *count = std::mem::take(&mut counts[usize::from(*symbol)]);
                histogram.total += *count;
            }
        }
        histograms
    }

    /// The context mode under which each item is best predicted by all the others.
    fn best_mode(&mut self, blocks: &[&[Item]]) -> u8 {
        let pooled = count(
            blocks.iter().copied().flatten().map(|item| Coded::plain(item.symbol.into())),
            self.alphabet,
        );
        let whole = pooled.iter().map(|&count| u64::from(count)).sum::<u64>();
        let price = |own: &Histogram| -> u64 {
            let symbol = |&(symbol, count): &(u16, u32)| {
                let part =
                    u64::from(count - 1) * whole + PRIOR * u64::from(pooled[usize::from(symbol)]);
                u64::from(count)
                    * u64::from(
                        price::of(part, (u64::from(own.total - 1) + PRIOR) * whole).max(BIT),
                    )
            };
            own.counts.iter().map(symbol).sum()
        };
        (0..MODES as u8)
            .min_by_key(|&mode| self.histograms(blocks, mode).iter().map(price).sum::<u64>())
            .unwrap_or(0)
    }
}

impl Codes {
    /// Fits prefix codes to `stream`, and chooses what `draft` leaves open.
    pub(super) fn new(stream: Stream, draft: Draft) -> Self {
        let Stream { items, alphabet, contexts } = stream;
        let (mut draft, types) = draft.tidy(contexts);
        let mut by_type = vec![Vec::new(); types];
        ranges(&draft.blocks).for_each(|(kind, range)| by_type[kind].push(&items[range]));
        let mut counter = Counter { counts: vec![0; contexts * alphabet], alphabet, contexts };
        for blocks in &by_type[draft.modes.len()..] {
            draft.modes.push(if stream.has_modes() { counter.best_mode(blocks) } else { 0 });
        }
        let histograms = Vec::from_iter(
            by_type
                .iter()
                .zip(&draft.modes)
                .flat_map(|(blocks, &mode)| counter.histograms(blocks, mode)),
        );
        draft.map = match contexts {
            1 => (0..types).map(|kind| kind as u8).collect(),
            _ => cluster(&histograms, alphabet, &draft.map),
        };
        let mapped = Self::of_histograms(stream, draft, &histograms);
        if types > 1 || mapped.codes.len() == 1 {
            return mapped;
        }
        // The estimates know little of the price of having a context map at all.
        let plain = Self::of_histograms(
            stream,
            Draft { map: vec![0; contexts], ..mapped.draft.clone() },
            &histograms,
        );
        std::cmp::min_by_key(plain, mapped, |own| own.bits)
    }

    fn of_histograms(stream: Stream, draft: Draft, histograms: &[Histogram]) -> Self {
        let mut counts = vec![
            vec![0; stream.alphabet];
            draft.map.iter().max().map_or(0, |&last| usize::from(last) + 1)
        ];
        for (histogram, &code) in histograms.iter().zip(&draft.map) {
            histogram.counts.iter().for_each(|&(symbol, count)| {
                counts[usize::from(code)][usize::from(symbol)] += count
            });
        }
        let codes = Vec::from_iter(counts.iter().map(|counts| PrefixCode::new(counts)));
        let map_description =
            if stream.contexts > 1 { describe(&draft.map, codes.len()) } else { BitSink::new() };
        let (types, mut type_count) = (draft.modes.len(), BitSink::new());
        put_count(types, &mut type_count);
        let switches = switches(&draft.blocks, types);
        let switch_codes = (types > 1).then(|| {
            let kinds = count(switches[1..].iter().map(|own| own[0]), types + 2);
            [kinds, count(switches.iter().map(|own| own[1]), BLOCK_COUNT.bits.len())]
                .map(|own| PrefixCode::new(&own))
        });
        let switch_bits = switch_codes.as_ref().map_or(0, |[kinds, lens]| {
            kinds.bits + lens.bits + switches.iter().map(|own| u64::from(own[1].bits)).sum::<u64>()
        });
        let mode_bits = if stream.has_modes() { 2 * types as u64 } else { 0 };
        let bits = type_count.bits()
            + switch_bits
            + mode_bits
            + map_description.bits()
            + codes.iter().map(|code| code.bits).sum::<u64>();
        Self {
            draft,
            contexts: stream.contexts,
            counts,
            codes,
            switch_codes,
            map_description,
            switch_bits,
            bits,
        }
    }

    /// Replaces each prefix code with a [thorough](PrefixCode::thorough) one.
    pub(super) fn smooth_codes(&mut self) {
        for (code, counts) in self.codes.iter_mut().zip(&self.counts) {
            let new = PrefixCode::thorough(counts);
            if new.bits < code.bits {
                self.bits -= code.bits - new.bits;
                *code = new;
            }
        }
    }

    pub(super) fn types(&self) -> usize {
        self.draft.modes.len()
    }

    /// The number of the prefix code for `context` in a block of type `kind`.
    #[inline]
    pub(super) fn code_of(&self, kind: usize, context: usize) -> usize {
        self.draft.map[kind * self.contexts + context].into()
    }

    /// For each prefix code, the price of each symbol as the other symbols of that code predict it. Real prices
    /// flatter the code that a symbol is in, and so would keep every block in its type.
    pub(super) fn predicted_prices(&self) -> Vec<Vec<u16>> {
        let pooled = self.pooled();
        let whole = pooled.iter().sum::<u64>() + pooled.len() as u64;
        let of_code = |counts: &Vec<u32>| {
            let total = counts.iter().map(|&count| u64::from(count)).sum::<u64>();
            let price = |(&count, &pooled): (&u32, &u64)| {
                let part =
                    (4 * u64::from(count)).saturating_sub(1) * whole + 4 * PRIOR * (pooled + 1);
                let least = if u64::from(count) == total { 0 } else { BIT };
                price::of(part, 4 * (total + PRIOR) * whole).clamp(least, DEAREST_PREDICTED) as u16
            };
            counts.iter().zip(&pooled).map(price).collect()
        };
        self.counts.iter().map(of_code).collect()
    }

    /// Each symbol's count in all codes together.
    fn pooled(&self) -> Vec<u64> {
        let mut pooled = vec![0; self.counts[0].len()];
        self.counts.iter().for_each(|counts| {
            pooled.iter_mut().zip(counts).for_each(|(sum, &count)| *sum += u64::from(count))
        });
        pooled
    }

    /// For each prefix code, the price of each symbol. With `are_codewords` it is that of its codeword.
    /// Otherwise it follows from its count, and so moves a little with every parse.
    pub(super) fn prices(&self, are_codewords: bool) -> Vec<Vec<u16>> {
        let pooled = self.pooled();
        let whole = pooled.iter().sum::<u64>();
        let of_code = |(counts, code): (&Vec<u32>, &PrefixCode)| {
            let total = counts.iter().map(|&count| u64::from(count)).sum::<u64>().max(1);
            let largest = u64::from(counts.iter().copied().max().unwrap_or(0));
            let price = |((&count, &length), &pooled): ((&u32, &u8), &u64)| match u64::from(count) {
                0 => {
                    price::of(1, total + 1).max(price::of(2 * pooled + 1, 2 * whole + 32))
                        + NEW_ENTRY
                }
                _ if are_codewords => u32::from(length) * BIT + ENTRY / count,
                own if own == total => 0,
                own if 5 * largest <= 2 * total => price::of(own, total) + ENTRY / count,
                own if own == largest => BIT + ENTRY / count,
                own => BIT + price::of(own, total - largest) + ENTRY / count,
            } as u16;
            counts.iter().zip(&code.lengths).zip(&pooled).map(price).collect()
        };
        self.counts.iter().zip(&self.codes).map(of_code).collect()
    }

    /// Writes the number of types, the codes for switching and the first block's count. The returned writer
    /// goes on with the symbols.
    pub(super) fn begin(&self, sink: &mut BitSink) -> SymbolWriter<'_> {
        put_count(self.types(), sink);
        let switch_encoders =
            self.switch_codes.as_ref().map(|codes| codes.each_ref().map(PrefixCode::encoder));
        let switches = switches(&self.draft.blocks, self.types());
        self.switch_codes.iter().flatten().for_each(|code| sink.append(&code.description));
        switch_encoders.iter().for_each(|[_, lens]| lens.put(switches[0][1], sink));
        let encoders = self.codes.iter().map(PrefixCode::encoder).collect();
        SymbolWriter {
            codes: self,
            encoders,
            switch_encoders,
            switches,
            block: 0,
            left: self.draft.blocks[0].len,
        }
    }
}

/// The coded type and count of each of `blocks`.
fn switches(blocks: &[Block], types: usize) -> Vec<[Coded; 2]> {
    // The first block, whose type is 0 and is not written, turns this into the RFC's start: last 0, second-to-last 1.
    let mut recent = [1, 0];
    let switch = |block: &Block| {
        let kind = usize::from(block.kind);
        let symbol = match kind {
            _ if kind == (recent[0] + 1) % types && types > 2 => 1,
            _ if kind == recent[1] => 0,
            _ => kind + 2,
        };
        recent = [kind, recent[0]];
        [Coded::plain(symbol), BLOCK_COUNT.code(block.len.max(1))]
    };
    blocks.iter().map(switch).collect()
}

/// Writes a stream's symbols, and a switch before each new block.
pub(super) struct SymbolWriter<'a> {
    codes: &'a Codes,
    encoders: Vec<Encoder<'a>>,
    switch_encoders: Option<[Encoder<'a>; 2]>,
    switches: Vec<[Coded; 2]>,
    /// The current block, and how many of its symbols are still to come.
    block: usize,
    left: u32,
}

impl SymbolWriter<'_> {
    #[inline]
    pub(super) fn put(&mut self, item: Item, sink: &mut BitSink) {
        let Draft { blocks, modes, .. } = &self.codes.draft;
        if self.left == 0 {
            self.block += 1;
            self.left = blocks[self.block].len;
            let encoders = self.switch_encoders.iter().flatten();
            encoders
                .zip(self.switches[self.block])
                .for_each(|(encoder, coded)| encoder.put(coded, sink));
        }
        self.left -= 1;
        let kind = usize::from(blocks[self.block].kind);
        let code = self.codes.code_of(kind, item.context(modes[kind], self.codes.contexts));
        self.encoders[code].put(Coded::plain(item.symbol.into()), sink);
    }
}
