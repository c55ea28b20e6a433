//! Whole codewords in one machine word, for loops that cannot go bit by bit.

use super::{Code, FIBONACCI, Family, omega_groups, step_of, zeckendorf};
use crate::CodeLength;

/// A codeword found by [`Code::decode_word`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The decoded integer.
    pub value: u64,
    /// The length of the codeword, in bits.
    pub bits: u32,
}

/// A codeword made by [`Code::encode_word`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Codeword {
    /// The codeword's bits, with the last one lowest.
    pub word: u64,
    /// The codeword's length, in bits.
    pub bits: u32,
}

/// What each byte of Zeckendorf digits is worth, for each of its seven places in a word.
static DIGIT_SUMS: [[u64; 256]; 7] = {
    let mut sums = [[0; 256]; 7];
    let mut digit = 0;
    while digit < 56 {
        let mut byte = 0;
        while byte < 256 {
            if byte & (0x80 >> (digit % 8)) != 0 {
                sums[digit / 8][byte] += FIBONACCI[digit];
            }
            byte += 1;
        }
        digit += 1;
    }
    sums
};

/// What the first 56 Zeckendorf digits of `word` are worth. WebAssembly does without the table, which is a large part of a download.
#[inline(always)]
fn digit_sum(word: u64) -> u64 {
    if cfg!(target_family = "wasm") {
        return (0..56).map(|digit| (word >> (63 - digit) & 1) * FIBONACCI[digit]).sum();
    }
    DIGIT_SUMS.iter().zip(word.to_be_bytes()).map(|(sums, byte)| sums[usize::from(byte)]).sum()
}

/// The `bits` bits of `word` after its first `skip`. Callers discard the result past 56 bits.
#[inline(always)]
fn field(word: u64, skip: u32, bits: u32) -> u64 {
    (word.wrapping_shl(skip) >> 1).wrapping_shr(63_u32.wrapping_sub(bits))
}

impl Code {
    /// The longest codeword that is handled as one word. An 8-byte load holds this many bits at any
    /// bit offset.
    pub const WORD_BITS: u32 = 56;

    /// The codeword for `x` on a big-endian stream.
    ///
    /// Gives `None` if `x` has none within [`WORD_BITS`](Self::WORD_BITS) bits; then
    /// [`write`](crate::IntegerCode::write) writes a longer one, or fails.
    #[inline(always)]
    pub fn encode_word(&self, x: u64) -> Option<Codeword> {
        let below = x.checked_sub(1)?;
        let bits = self.bits(x);
        if bits > Self::WORD_BITS.into() {
            return None;
        }
        let bits = bits as u32;
        let word = match &self.0 {
            Family::Gamma => x,
            Family::Delta => x + (u64::from(x.ilog2()) << x.ilog2()),
            Family::Omega => {
                let prepend =
                    |(word, used), group: u64| (word | group << used, used + group.ilog2() + 1);
                omega_groups(x).fold((0, 1), prepend).0
            }
            Family::Fibonacci => zeckendorf(x, bits) as u64,
            Family::VByte => {
                let groups = (0..bits / 8).map(|group| below >> (7 * group) & 0x7f | 0x80);
                groups.fold(0, |word, group| word << 8 | group) ^ 0x80
            }
            Family::Fixed(width) => (below >> width == 0).then_some(below)?,
            Family::Rice(k) => 1 << k | below & ((1 << k) - 1),
            Family::ExpGolomb(k) => below + (1 << k),
            Family::Steps(steps) => {
                let step = steps[step_of(steps, x)];
                let place = x - step.first;
                (place >> step.width == 0).then_some(1 << step.width | place)?
            }
        };
        Some(Codeword { word, bits })
    }

    /// Decodes the codeword that starts at the top bit of `word`, in a few instructions.
    ///
    /// Gives `None` if no codeword ends within [`WORD_BITS`](Self::WORD_BITS) bits; then
    /// [`read`](crate::IntegerCode::read) tells a long codeword from a bad one.
    #[inline(always)]
    pub fn decode_word(&self, word: u64) -> Option<Decoded> {
        let zeros = word.leading_zeros();
        let (value, bits) = match &self.0 {
            Family::Gamma => (field(word, 0, 2 * zeros + 1), 2 * zeros + 1),
            Family::Delta => {
                let prefix = 2 * zeros + 1;
                let rest = field(word, 0, prefix).wrapping_sub(1).min(63) as u32;
                (1 << rest | field(word, prefix, rest), prefix + rest)
            }
            Family::Omega => {
                let (mut value, mut used) = (1, 0);
                while field(word, used, 1) == 1 {
                    let group = value.min(63) as u32 + 1;
                    if used + group >= Self::WORD_BITS {
                        return None;
                    }
                    value = field(word, used, group);
                    used += group;
                }
                (value, used + 1)
            }
            Family::Fibonacci => {
                let digits = (word & word << 1).leading_zeros() + 1;
                (digit_sum(word & !u64::MAX.wrapping_shr(digits)), digits + 1)
            }
            Family::VByte => {
                let bits = (!word & 0x8080_8080_8080_8080).leading_zeros() + 8;
                let groups = word.swap_bytes() & 1_u64.wrapping_shl(bits).wrapping_sub(1);
                let parts = (0..7).map(|group| groups >> group & 0x7f << (7 * group));
                (parts.sum::<u64>() + 1, bits)
            }
            Family::Fixed(width) => (field(word, 0, *width) + 1, *width),
            Family::Rice(k) => {
                ((u64::from(zeros) << k | field(word, zeros + 1, *k)) + 1, zeros + 1 + k)
            }
            Family::ExpGolomb(k) => {
                let bits = 2 * zeros + 1 + k;
                (field(word, 0, bits).wrapping_sub((1 << k) - 1), bits)
            }
            Family::Steps(steps) => {
                let step = steps.get(zeros as usize)?;
                (step.first + field(word, zeros + 1, step.width), zeros + 1 + step.width)
            }
        };
        (bits <= Self::WORD_BITS).then_some(Decoded { value, bits })
    }
}
