//! A model of a DEFLATE compressor, which predicts each phrase and each code from the content.
//!
//! Its parameters cover zlib, GNU gzip, Chromium's zlib and Go. It is part of the format: a change to any
//! prediction makes released files unreadable.

mod chains;
mod code_lengths;
mod predictor;
mod skipping;

pub(super) use self::chains::common_len;
pub(super) use self::predictor::{Prediction, Predictor};
use super::syntax::{LONGEST, WINDOW};
use crate::error::Corrupt;

/// How a compressor picks its phrases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parse {
    /// It takes the longest copy that its hash chains give.
    Greedy = 0,
    /// It first looks whether the next position has a longer one.
    Lazy = 1,
    /// It has no chains, and looks at fewer positions the longer it finds nothing, as Snappy does.
    Skipping = 2,
}

/// Whose hash function and Huffman codes a compressor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Zlib = 0,
    /// zlib's codes, and a hash of four bytes. Node has it.
    Chromium = 1,
    Go = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Model {
    pub(super) parse: Parse,
    pub(super) family: Family,
    pub(super) hash_bits: usize,
    /// The farthest copy.
    pub(super) window: usize,
    /// The most candidates for one position.
    pub(super) chain: usize,
    /// After a copy this long, a lazy parse looks at a quarter as many.
    pub(super) good: usize,
    /// A copy this long ends the search.
    pub(super) nice: usize,
    /// A lazy parse takes a copy this long at once. A greedy one enters no position within a longer one.
    pub(super) lazy: usize,
    /// The shortest copy that is taken from near, and from far.
    pub(super) shortest: [usize; 2],
}

/// The numbers that a model is written as.
pub(super) const PARAMETERS: usize = 10;
const MOST_HASH_BITS: usize = 17;
const LONGEST_CHAIN: usize = 4096;

impl Model {
    /// zlib with its default settings.
    pub(super) const DEFAULT: Self = Self {
        parse: Parse::Lazy,
        family: Family::Zlib,
        hash_bits: 15,
        window: WINDOW - 262,
        chain: 128,
        good: 8,
        nice: 128,
        lazy: 16,
        shortest: [3, 4],
    };

    pub(super) fn read(numbers: [usize; PARAMETERS]) -> Result<Self, Corrupt> {
        let [parse, family, hash_bits, window, chain, good, nice, lazy, near, far] = numbers;
        let parse = *[Parse::Greedy, Parse::Lazy, Parse::Skipping].get(parse).ok_or(Corrupt)?;
        let family = *[Family::Zlib, Family::Chromium, Family::Go].get(family).ok_or(Corrupt)?;
        let is_valid = (1..=MOST_HASH_BITS).contains(&hash_bits)
            && window < WINDOW
            && chain <= LONGEST_CHAIN
            && [good, nice, lazy, near, far].iter().all(|&len| len <= LONGEST as usize + 1);
        let model = Self {
            parse,
            family,
            hash_bits,
            window,
            chain,
            good,
            nice,
            lazy,
            shortest: [near, far],
        };
        is_valid.then_some(model).ok_or(Corrupt)
    }

    #[cfg(feature = "encoder")]
    pub(super) fn numbers(&self) -> [usize; PARAMETERS] {
        let Self {
            parse,
            family,
            hash_bits,
            window,
            chain,
            good,
            nice,
            lazy,
            shortest: [near, far],
        } = *self;
        [parse as usize, family as usize, hash_bits, window, chain, good, nice, lazy, near, far]
    }

    /// The codeword lengths that the compressor gives symbols with these `counts`.
    pub(super) fn code_lengths(&self, counts: &[u32], limit: u8) -> Vec<u8> {
        match self.family {
            Family::Go => code_lengths::by_package_merge(counts, limit),
            _ => code_lengths::by_heap(counts, limit),
        }
    }
}
