//! Encoding a block as stored, fixed Huffman or dynamic Huffman, whichever is smallest.

use bolz_codes::bits::BitSink;
use bolz_codes::huffman;

use super::header::{self, complete_code};
use crate::inflate::syntax::{
    Counts, END_OF_BLOCK, FIRST_DISTANCE, Header, LONGEST_CODEWORD, SYMBOLS, Token, codewords,
    extra_bits, fixed_lengths,
};

/// The tolerances that [`smoothed`] is tried with: how unequal the counts of a run may be and still
/// get one length, in halves of a standard deviation. Each costs two sets of codes for every fit.
const TOLERANCES: [u64; 7] = [0, 2, 3, 4, 6, 9, 13];
/// The lengths of the runs of unused symbols that stop smoothing: the shortest that the header can
/// run-length code, and one that it codes very cheaply.
const GAPS: [usize; 2] = [3, 8];
/// The rounds of run-length coding the header and fitting its code, for an estimate and for a real
/// block.
const QUICK_HEADER_ROUNDS: usize = 1;
const THOROUGH_HEADER_ROUNDS: usize = 3;
/// A practical lower bound on the size of a dynamic block, most of which is its header.
const FEWEST_DYNAMIC_BITS: u64 = 100;

/// The Huffman codes of a block.
#[derive(Clone)]
pub(super) struct Codes {
    /// The codeword lengths of the literal/length alphabet, and then of the distance alphabet.
    pub(super) lengths: Vec<u8>,
    /// The dynamic block's header, or `None` for the fixed codes.
    header: Option<Header>,
    /// The size of the whole block, including its 3 header bits.
    pub(super) bits: u64,
}

/// The bits of the symbols with these `counts`, and of the end of the block.
fn body_bits(lengths: &[u8], counts: &Counts) -> u64 {
    let symbol_bits = |symbol: usize| {
        u64::from(counts[symbol]) * u64::from(u32::from(lengths[symbol]) + extra_bits(symbol))
    };
    (0..SYMBOLS).map(symbol_bits).sum::<u64>() + u64::from(lengths[END_OF_BLOCK])
}

impl Codes {
    fn new(lengths: Vec<u8>, header: Option<(Header, u32)>, counts: &Counts) -> Self {
        let body = body_bits(&lengths, counts);
        let (header, header_bits) = header.unzip();
        Self { bits: 3 + u64::from(header_bits.unwrap_or(0)) + body, lengths, header }
    }

    /// The same codes for a block with other `counts`, all of whose symbols they have.
    pub(super) fn applied_to(&self, counts: &Counts, before: &Counts) -> Self {
        Self {
            bits: self.bits - body_bits(&self.lengths, before) + body_bits(&self.lengths, counts),
            ..self.clone()
        }
    }

    pub(super) fn fixed(counts: &Counts) -> Self {
        Self::new(fixed_lengths(), None, counts)
    }

    /// The codes that are best for `shape`, priced for `counts`.
    fn dynamic(mut shape: Counts, counts: &Counts, header_rounds: usize) -> Self {
        shape[END_OF_BLOCK] = shape[END_OF_BLOCK].max(1);
        let (main, distances) = shape.split_at_mut(FIRST_DISTANCE);
        let lengths = [main, distances].map(|own| complete_code(own, LONGEST_CODEWORD)).concat();
        let header = header::smallest(&lengths, header_rounds);
        Self::new(lengths, Some(header), counts)
    }

    /// The better of the fixed codes and the plain Huffman codes.
    pub(super) fn quick(counts: &Counts) -> Self {
        std::cmp::min_by_key(
            Self::fixed(counts),
            Self::dynamic(*counts, counts, QUICK_HEADER_ROUNDS),
            |codes| codes.bits,
        )
    }

    /// Also tries codes that are a little worse for the symbols, but have longer runs in the header.
    pub(super) fn thorough(counts: &Counts) -> Self {
        let fixed = Self::fixed(counts);
        if fixed.bits <= FEWEST_DYNAMIC_BITS {
            return fixed;
        }
        let shapes = TOLERANCES
            .into_iter()
            .flat_map(|tolerance| GAPS.map(|gap| smoothed(counts, tolerance, gap)));
        let dynamic =
            shapes.skip(1).map(|shape| Self::dynamic(shape, counts, THOROUGH_HEADER_ROUNDS));
        dynamic.fold(fixed, |best, codes| std::cmp::min_by_key(best, codes, |codes| codes.bits))
    }

    /// Encodes the block, except for its first bit, BFINAL.
    pub(super) fn encode(&self, tokens: &[Token]) -> BitSink {
        let mut sink = BitSink::new();
        sink.put(1 + u64::from(self.header.is_some()), 2);
        self.header.iter().for_each(|header| header.write(&mut sink));
        let codewords = codewords(&self.lengths, self.header.is_none());
        for token in tokens.iter().chain(&[Token { symbol: END_OF_BLOCK as u16, extra: 0 }]) {
            let symbol = usize::from(token.symbol);
            let length = u32::from(self.lengths[symbol]);
            sink.put(
                u64::from(codewords[symbol]) | u64::from(token.extra) << length,
                length + extra_bits(symbol),
            );
        }
        sink
    }
}

/// `counts` with each of the two alphabets [smoothed](huffman::smoothed).
fn smoothed(counts: &Counts, tolerance: u64, gap: usize) -> Counts {
    let (main, distances) = counts.split_at(FIRST_DISTANCE);
    let both = [main, distances].map(|own| huffman::smoothed(own, tolerance, gap)).concat();
    both.try_into().expect("smoothing keeps the length")
}
