//! Bit streams that fill each byte from its lowest bit, for loops that move a word at a time.
//!
//! ```
//! use bolz_codes::bits::{BitSink, BitSource};
//!
//! let mut sink = BitSink::new();
//! sink.put(0b101, 3);
//! sink.put_golomb(1000, 2);
//! let bytes = sink.into_bytes();
//! let mut source = BitSource::new(&bytes);
//! assert_eq!((source.take(3), source.take_golomb(2)), (0b101, 1000));
//! assert!(source.is_at_end());
//! ```

/// The most bits that one call writes.
const MOST_BITS: u32 = 56;

/// Collects bits in memory.
#[derive(Clone, Debug, Default)]
pub struct BitSink {
    bytes: Vec<u8>,
    word: u64,
    pending: u32,
}

impl BitSink {
    /// An empty stream.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of bits written so far.
    pub fn bits(&self) -> u64 {
        8 * self.bytes.len() as u64 + u64::from(self.pending)
    }

    /// Writes `value`, which fits in `count` bits, lowest bit first. `count` is at most 56.
    #[inline]
    pub fn put(&mut self, value: u64, count: u32) {
        debug_assert!(count <= MOST_BITS && value >> count == 0);
        self.word |= value << self.pending;
        self.pending += count;
        if self.pending >= 64 {
            self.bytes.extend_from_slice(&self.word.to_le_bytes());
            self.pending -= 64;
            self.word = value >> (count - self.pending);
        }
    }

    /// Writes `len` values as [`put`](Self::put) does, where `value` gives each with its count of bits. It takes no
    /// branch that depends on them, which makes it several times as fast.
    #[doc(hidden)]
    #[inline(always)]
    pub fn put_each(&mut self, len: usize, mut value: impl FnMut(usize) -> (u64, u32)) {
        const BATCH: usize = 256;
        let mut buffer = [0; 8 * BATCH + 8];
        self.bytes.extend(&self.word.to_le_bytes()[..self.pending as usize / 8]);
        let (mut word, mut pending) = (self.word >> (self.pending / 8 * 8), self.pending % 8);
        for first in (0..len).step_by(BATCH) {
            let mut filled = 0;
            for at in first..len.min(first + BATCH) {
                let (value, count) = value(at);
                debug_assert!(count <= MOST_BITS && value >> count == 0);
                (word, pending) = (word | value << pending, pending + count);
                buffer[filled % (8 * BATCH)..][..8].copy_from_slice(&word.to_le_bytes());
                (word, filled, pending) =
                    (word >> (pending & 56), filled + pending as usize / 8, pending % 8);
            }
            self.bytes.extend_from_slice(&buffer[..filled]);
        }
        (self.word, self.pending) = (word, pending);
    }

    /// Writes `value` from 0 up in the Exp-Golomb code of order `k`, which is at most 24: with
    /// `value + 2^k` having n bits after its leading one, n − k zeros, a one, and those n bits.
    #[inline]
    pub fn put_golomb(&mut self, value: u32, k: u32) {
        let shifted = u64::from(value) + (1 << k);
        let bits = shifted.ilog2();
        self.put(1 << (bits - k), bits - k + 1);
        self.put(shifted ^ (1 << bits), bits);
    }

    /// Writes `bytes` at the current bit position, which need not be byte-aligned.
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        let Self { mut word, pending, .. } = *self;
        self.bytes.extend(words.iter().flat_map(|&next| {
            let next = u64::from_le_bytes(next);
            let full = word | next << pending;
            word = next >> 1 >> (63 - pending);
            full.to_le_bytes()
        }));
        self.word = word;
        rest.iter().for_each(|&byte| self.put(byte.into(), 8));
    }

    /// Writes all the bits of `other`.
    pub fn append(&mut self, other: &Self) {
        self.put_bytes(&other.bytes);
        self.put(other.word & 0xffff_ffff, other.pending.min(32));
        self.put(other.word >> 32, other.pending.saturating_sub(32));
    }

    /// The stream's bytes, with the last one padded with zeros.
    pub fn into_bytes(mut self) -> Vec<u8> {
        self.bytes.extend(&self.word.to_le_bytes()[..self.pending.div_ceil(8) as usize]);
        self.bytes
    }
}

/// The number of bits that [`BitSink::put_golomb`] writes.
#[inline]
pub fn golomb_bits(value: u32, k: u32) -> u32 {
    2 * (u64::from(value) + (1 << k)).ilog2() + 1 - k
}

/// Reads what a [`BitSink`] wrote. Past the end it reads zeros, so a loop needs only one check, with
/// [`is_at_end`](Self::is_at_end), when it is done.
#[derive(Clone, Copy, Debug)]
pub struct BitSource<'a> {
    bytes: &'a [u8],
    bit: u64,
}

impl<'a> BitSource<'a> {
    /// A stream at the start of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, bit: 0 }
    }

    /// The next 56 bits at least, without consuming them.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        #[cold]
        fn padded(bytes: &[u8], start: usize) -> [u8; 8] {
            std::array::from_fn(|at| bytes.get(start + at).copied().unwrap_or(0))
        }
        let start = (self.bit / 8) as usize;
        let whole = self.bytes.get(start..start + 8).and_then(|bytes| bytes.try_into().ok());
        u64::from_le_bytes(whole.unwrap_or_else(|| padded(self.bytes, start))) >> (self.bit % 8)
    }

    /// Consumes `count` bits.
    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.bit += u64::from(count);
    }

    /// Reads `count` bits, at most 32.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u32 {
        let value = self.peek() & ((1 << count) - 1);
        self.skip(count);
        value as u32
    }

    /// Reads what [`BitSink::put_golomb`] wrote. Anything too large reads as `u32::MAX`.
    #[inline]
    pub fn take_golomb(&mut self, k: u32) -> u32 {
        let zeros = self.peek().trailing_zeros().min(33);
        self.skip(zeros + 1);
        if zeros + k > 32 {
            return u32::MAX;
        }
        let shifted = 1 << (zeros + k) | u64::from(self.take(zeros + k));
        (shifted - (1 << k)).try_into().unwrap_or(u32::MAX)
    }

    /// All of the stream's bytes, consumed or not.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// A copy of this reader, moved to bit `position`.
    #[inline]
    #[must_use]
    pub fn at(self, position: u64) -> Self {
        Self { bit: position, ..self }
    }

    /// The number of bits consumed so far, including any past the end.
    #[inline]
    pub fn position(&self) -> u64 {
        self.bit
    }

    /// Whether nothing was read past the end, and only zeros up to the end of a byte are left.
    pub fn is_at_end(&self) -> bool {
        self.bit.div_ceil(8) == self.bytes.len() as u64 && self.peek() == 0
    }
}
