//! Reading one DEFLATE block. Unlike a usual inflater, this one can tell how the block was written.

use bolz_codes::bits::BitSource;
use bolz_codes::huffman;

use super::syntax::{
    Block, END_OF_BLOCK, FIRST_DISTANCE, Header, Item, Kind, LONGEST, ORDER, Phrase, SYMBOLS,
    Token, codewords, extra_bits, fixed_lengths,
};
use crate::copy::{SLACK, copy};

/// The most content in a block. zlib and gzip write less than 9 MB.
pub(super) const LONGEST_BLOCK: usize = 12 << 20;
/// The most phrases in a block that is rebuilt. zlib and gzip write less than 2^15.
pub(super) const MOST_PHRASES: usize = 1 << 20;
/// The bits that one look-up decodes.
const TABLE_BITS: u32 = 11;

/// The bits are no DEFLATE block, or they end too early.
pub(crate) struct Invalid;

/// A symbol, with what it takes to read it.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Entry {
    /// A literal, or the least length or distance of the symbol.
    base: u16,
    /// The bits of its codeword. It is 0 where the table has no symbol.
    length: u8,
    /// Its extra bits, or one of the constants below.
    extra_bits: u8,
}

const LITERAL: u8 = 0x80;
const END: u8 = 0x81;

/// The decoding table of a Huffman code.
struct Table {
    short: Box<[Entry; 1 << TABLE_BITS]>,
    /// The codewords that are too long for `short`, each with its first bit highest, in order.
    long: Vec<(u32, Entry)>,
}

impl Default for Table {
    fn default() -> Self {
        Self { short: Box::new([Entry::default(); _]), long: Vec::new() }
    }
}

impl Table {
    /// Makes this the table of a code. `meaning` gives each symbol's base and extra bits.
    fn fill(
        &mut self,
        lengths: &[u8],
        codewords: &[u32],
        meaning: impl Fn(usize) -> (u16, u8),
    ) -> Result<(), Invalid> {
        let space: u32 =
            lengths.iter().filter(|&&length| length > 0).map(|&length| 1 << (15 - length)).sum();
        if space > 1 << 15 {
            return Err(Invalid);
        }
        self.short.fill(Entry::default());
        self.long.clear();
        for (symbol, (&length, &codeword)) in lengths.iter().zip(codewords).enumerate() {
            let (base, extra_bits) = meaning(symbol);
            let entry = Entry { base, length, extra_bits };
            match u32::from(length) {
                0 => {}
                1..=TABLE_BITS => self.short[codeword as usize..]
                    .iter_mut()
                    .step_by(1 << length)
                    .for_each(|own| *own = entry),
                _ => {
                    let first = codeword.reverse_bits();
                    self.long
                        .insert(self.long.partition_point(|own| own.0 < first), (first, entry));
                }
            }
        }
        Ok(())
    }

    /// The symbol that `word` starts with.
    #[inline(always)]
    fn get(&self, word: u64) -> Result<Entry, Invalid> {
        let entry = self.short[word as usize % (1 << TABLE_BITS)];
        if entry.length > 0 { Ok(entry) } else { self.get_long(word) }
    }

    #[cold]
    fn get_long(&self, word: u64) -> Result<Entry, Invalid> {
        let word = (word as u32).reverse_bits();
        let &(first, entry) =
            self.long[..self.long.partition_point(|own| own.0 <= word)].last().ok_or(Invalid)?;
        ((first ^ word).leading_zeros() >= entry.length.into()).then_some(entry).ok_or(Invalid)
    }
}

impl Entry {
    /// The length or distance in `word`, which starts with this symbol, and the bits that it takes.
    #[inline(always)]
    fn number(self, word: u64) -> (usize, u32) {
        let extra = (word >> self.length) as usize & ((1 << self.extra_bits) - 1);
        (usize::from(self.base) + extra, u32::from(self.length + self.extra_bits))
    }
}

/// Content, with space after it to write to.
#[derive(Default)]
pub(crate) struct Text {
    pub(super) bytes: Vec<u8>,
    pub(super) len: usize,
}

impl Text {
    /// Makes space for `more` bytes and the slack of a copy.
    #[cold]
    fn reserve(&mut self, more: usize) {
        let needed = self.len + more + SLACK;
        if self.bytes.len() < needed {
            self.bytes.resize(needed + self.len.clamp(1 << 12, 1 << 18), 0);
        }
    }

    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }
}

#[derive(Default)]
pub(crate) struct Inflater {
    main: Table,
    distances: Table,
    /// Whether the tables are those of the fixed codes.
    has_fixed_codes: bool,
    /// Whether a block was [odd](super).
    pub(super) is_odd: bool,
}

impl Inflater {
    /// Appends the content of the next block to `text`. It returns the block, with phrases only if it
    /// `keeps_phrases`, and whether that is the last.
    pub(crate) fn block(
        &mut self,
        bits: &mut BitSource,
        text: &mut Text,
        keeps_phrases: bool,
    ) -> Result<(Block, bool), Invalid> {
        let (is_last, start, mut block) = (bits.take(1) == 1, text.len, Block::default());
        block.kind = *[Kind::Stored, Kind::Fixed, Kind::Dynamic]
            .get(bits.take(2) as usize)
            .ok_or(Invalid)?;
        match block.kind {
            Kind::Stored => self.stored(bits, text)?,
            Kind::Fixed if self.has_fixed_codes => {}
            Kind::Fixed => self.take_codes(&fixed_lengths(), true)?,
            Kind::Dynamic => {
                self.header(bits, &mut block)?;
                self.take_codes(&block.lengths, false)?;
            }
        }
        if block.kind != Kind::Stored {
            self.phrases(bits, text, keeps_phrases.then_some(&mut block.phrases))?;
        }
        if is_last {
            self.skip_padding(bits);
        }
        block.len = text.len - start;
        (block.len <= LONGEST_BLOCK).then_some((block, is_last)).ok_or(Invalid)
    }

    fn skip_padding(&mut self, bits: &mut BitSource) {
        self.is_odd |= bits.take(bits.position().wrapping_neg() as u32 % 8) != 0;
    }

    fn stored(&mut self, bits: &mut BitSource, text: &mut Text) -> Result<(), Invalid> {
        self.skip_padding(bits);
        let (len, inverse) = (bits.take(16), bits.take(16));
        if len ^ inverse != 0xffff {
            return Err(Invalid);
        }
        let start = (bits.position() / 8) as usize;
        bits.skip(8 * len);
        text.extend(bits.bytes().get(start..start + len as usize).ok_or(Invalid)?);
        Ok(())
    }

    fn header(&mut self, bits: &mut BitSource, block: &mut Block) -> Result<(), Invalid> {
        let stated = [bits.take(5) as usize + 257, bits.take(5) as usize + 1];
        let (stated_in_order, mut item_lengths) = (bits.take(4) as usize + 4, vec![0; ORDER.len()]);
        if stated[0] > FIRST_DISTANCE || stated[1] > SYMBOLS - FIRST_DISTANCE {
            return Err(Invalid);
        }
        ORDER[..stated_in_order]
            .iter()
            .for_each(|&symbol| item_lengths[symbol] = bits.take(3) as u8);
        self.has_fixed_codes = false;
        self.main
            .fill(&item_lengths, &huffman::codewords(&item_lengths), |symbol| (symbol as u16, 0))?;
        let (mut row, mut items) = (Vec::new(), Vec::new());
        while row.len() < stated[0] + stated[1] {
            let entry = self.main.get(bits.peek())?;
            bits.skip(entry.length.into());
            let mut item = Item { symbol: entry.base as u8, covers: 1 };
            item.covers =
                item.repeat().map_or(1, |own| own.least as u8 + bits.take(own.extra_bits) as u8);
            let length = match item.symbol {
                ..16 => item.symbol,
                16 => *row.last().ok_or(Invalid)?,
                _ => 0,
            };
            row.resize(row.len() + usize::from(item.covers), length);
            items.push(item);
        }
        if row.len() > stated[0] + stated[1] {
            return Err(Invalid);
        }
        block.lengths = vec![0; SYMBOLS];
        block.lengths[..stated[0]].copy_from_slice(&row[..stated[0]]);
        block.lengths[FIRST_DISTANCE..][..stated[1]].copy_from_slice(&row[stated[0]..]);
        block.header = Header { stated, items, item_lengths, stated_in_order };
        Ok(())
    }

    fn take_codes(&mut self, lengths: &[u8], is_fixed: bool) -> Result<(), Invalid> {
        let (codewords, split) = (codewords(lengths, is_fixed), FIRST_DISTANCE);
        self.main.fill(&lengths[..split], &codewords[..split], |symbol| match symbol {
            ..END_OF_BLOCK => (symbol as u16, LITERAL),
            END_OF_BLOCK => (0, END),
            _ => {
                (Token { symbol: symbol as u16, extra: 0 }.bytes() as u16, extra_bits(symbol) as u8)
            }
        })?;
        self.distances.fill(&lengths[split..], &codewords[split..], |symbol| {
            (Token::first_distance(split + symbol), extra_bits(split + symbol) as u8)
        })?;
        self.has_fixed_codes = is_fixed;
        Ok(())
    }

    /// Decodes up to the end of the block.
    fn phrases(
        &mut self,
        source: &mut BitSource,
        text: &mut Text,
        mut phrases: Option<&mut Vec<Phrase>>,
    ) -> Result<(), Invalid> {
        /// The most content between two checks of the limits.
        const STRETCH: usize = 1 << 12;
        let (start, mut copied) = (text.len, 0);
        while source.position() <= 8 * source.bytes().len() as u64
            && text.len - start <= LONGEST_BLOCK
        {
            text.reserve(STRETCH + LONGEST as usize);
            // These stay in registers only as copies.
            let (mut bits, mut at, end, out) =
                (*source, text.len, text.len + STRETCH, &mut text.bytes[..]);
            let mut stretch = || {
                while at < end {
                    let mut word = bits.peek();
                    let mut entry = self.main.get(word)?;
                    // One look holds three codewords, or all of a copy.
                    if entry.extra_bits == LITERAL {
                        for is_last in [false, false, true] {
                            out[at] = entry.base as u8;
                            phrases
                                .iter_mut()
                                .for_each(|own| own.push(Phrase::literal(entry.base as u8)));
                            (at, word) = (at + 1, word >> entry.length);
                            bits.skip(entry.length.into());
                            entry = self.main.short[word as usize % (1 << TABLE_BITS)];
                            if is_last || entry.extra_bits != LITERAL {
                                break;
                            }
                        }
                        continue;
                    } else if entry.extra_bits == END {
                        bits.skip(entry.length.into());
                        return Ok(true);
                    }
                    let (len, count) = entry.number(word);
                    let (distance, more) = self.distances.get(word >> count)?.number(word >> count);
                    bits.skip(count + more);
                    copy(out, at.checked_sub(distance).ok_or(Invalid)?, at, len);
                    phrases.iter_mut().for_each(|own| own.push(Phrase::copy(len, distance)));
                    self.is_odd |= len == LONGEST as usize && entry.extra_bits > 0;
                    (at, copied) = (at + len, copied + len - 1);
                }
                Ok(false)
            };
            let has_ended = stretch();
            (*source, text.len) = (bits, at);
            self.is_odd |= text.len - start - copied > MOST_PHRASES;
            if has_ended? {
                return Ok(());
            }
        }
        Err(Invalid)
    }
}
