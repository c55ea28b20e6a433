//! A field's tANS decoding tables.

use crate::bolz::fitted::context::MOST_OWN_TERMS;
use crate::bolz::fitted::field::{Codes, MOST_LOG};
use crate::bolz::fitted::weights::Weights;
use crate::bolz::section::literals::MOST_CONTEXTS;
use crate::cpu::IS_LEAN;

/// Filling in a table is a chain of dependent stores, so this many tables are built together.
const SIDE_BY_SIDE: usize = if IS_LEAN { 1 } else { 3 };
/// How many copies of a token are laid out at once, so that a small frequency decides no branch.
const WIDE: usize = 32;

/// The step of the spreading, which is FSE's but for this value and its direction: with each token
/// listed as often as its frequency, state `i` takes the one at `i * step`, modulo the size. The
/// step is odd, so that it reaches every place, and near the golden section, so that it mixes
/// evenly.
pub(super) fn spread_step(log: u32) -> usize {
    (633 << log >> 10) | 1
}

/// The tANS decoding entry of one state. From the lowest bit up: its token (8 bits), what that adds
/// to later contexts (8), the count of bits to read (4), and the base of the next state (12).
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub(super) struct DecodeEntry(u32);

impl DecodeEntry {
    pub(super) const OWN_SHIFT: u32 = 8;
    pub(super) const BITS_SHIFT: u32 = 16;
    pub(super) const BASE_SHIFT: u32 = 20;

    #[inline(always)]
    pub(super) fn token(self) -> u8 {
        self.0 as u8
    }

    #[inline(always)]
    pub(super) fn own(self) -> u8 {
        (self.0 >> Self::OWN_SHIFT) as u8
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u32 {
        (self.0 >> Self::BITS_SHIFT) % 16
    }

    /// The state that the bits at the start of `word` lead to.
    #[inline(always)]
    pub(super) fn next(self, word: u64) -> u32 {
        (self.0 >> Self::BASE_SHIFT) + (word as u32 & !(u32::MAX << self.bits()))
    }
}

/// A field's tANS decoding tables, one after another. Every entry leads to a state below 2^`log`,
/// and reads at most `log` bits, which the unsafe vector code relies on.
#[derive(Debug, Default)]
pub(crate) struct Tables {
    entries: Vec<DecodeEntry>,
    count: usize,
    log: u32,
    /// A table's tokens, each as often as it has states.
    laid_out: Vec<u8>,
    pub(super) lookup: TableLookup,
}

/// How a token's table is found.
#[derive(Debug, Default)]
pub(super) struct TableLookup {
    /// Whether a context has a known part, which the decoder then finds in the token's place.
    pub(super) has_known: bool,
    /// How many bits of a context lie below the known part.
    pub(super) own_width: u32,
    /// For each own term, the shift and the mask that take it from a lane's recent tokens.
    pub(super) own: [(u32, u32); MOST_OWN_TERMS],
    /// The context map, as the index of each table's first entry. Empty if a context is the number
    /// of its table.
    pub(super) starts: Vec<u32>,
}

impl TableLookup {
    #[inline(always)]
    fn set(&mut self, codes: &Codes) {
        let context_fn = codes.context_fn;
        let is_mapped = codes.is_mapped() && !context_fn.is_sorted();
        self.starts.clear();
        if is_mapped {
            self.starts.extend(codes.map.iter().map(|&table| u32::from(table) << codes.log));
            self.starts.resize(MOST_CONTEXTS, 0);
        }
        let mut own = context_fn.shifted_terms().filter_map(|(term, shift)| {
            let mask = if is_mapped { ((1 << term.width) - 1) << shift } else { 0xff };
            Some((8 * (term.own_lag()? as u32 - 1), mask))
        });
        self.own = std::array::from_fn(|_| own.next().unwrap_or_default());
        self.own_width = context_fn.own_width();
        self.has_known = context_fn.width() > self.own_width;
    }
}

impl Tables {
    pub(super) fn entries(&self) -> &[DecodeEntry] {
        &self.entries[..self.count << self.log]
    }

    pub(super) fn log(&self) -> u32 {
        self.log
    }

    /// Rebuilds the tables for `codes`. `own` is what each token adds to later contexts.
    #[inline(always)]
    pub(crate) fn build(&mut self, codes: &Codes, own: &[u8; 256]) {
        let log = codes.log;
        assert!(log <= MOST_LOG);
        self.lookup.set(codes);
        self.count = 0;
        self.log = log;
        self.entries
            .resize(self.entries.len().max(codes.tables.len() << log), DecodeEntry::default());
        self.laid_out.resize(SIDE_BY_SIDE * ((1 << log) + WIDE), 0);
        let (groups, rest) = codes.tables.as_chunks::<SIDE_BY_SIDE>();
        for group in groups {
            self.push(group, own);
        }
        for weights in rest {
            self.push(std::array::from_ref(weights), own);
        }
    }

    /// Adds `N` tables.
    #[inline(always)]
    fn push<const N: usize>(&mut self, tables: &[Weights; N], own: &[u8; 256]) {
        const NUMBER: u32 = 1 << DecodeEntry::BITS_SHIFT;
        let log = self.log;
        let size = 1 << log;
        // Each token's next entry, with the state's number in place of its bit count and its base.
        let mut next = [[0; 256]; N];
        let buffers = self.laid_out.chunks_exact_mut(size + WIDE);
        for ((weights, next), laid_out) in tables.iter().zip(&mut next).zip(buffers) {
            let mut filled = 0;
            for (token, frequency) in weights.frequencies(log).enumerate() {
                let token = token as u8;
                laid_out[filled..][..WIDE].fill(token);
                if frequency as usize > WIDE {
                    laid_out[filled..][..frequency as usize].fill(token);
                }
                let bytes = u16::from_le_bytes([token, own[usize::from(token)]]);
                next[usize::from(token)] = frequency * NUMBER + u32::from(bytes);
                filled += frequency as usize;
            }
            // A token that has f states numbers them from f to 2f − 1, so no entry leads out of the
            // table.
            assert_eq!(filled, size);
        }
        let entries = &mut self.entries[self.count << log..][..N << log];
        let laid_out: [_; N] =
            std::array::from_fn(|table| &self.laid_out[table * (size + WIDE)..][..size]);
        let mut parts = entries.chunks_exact_mut(size);
        let parts: [_; N] =
            std::array::from_fn(|_| &mut parts.next().expect("there are N")[..size]);
        #[allow(clippy::needless_range_loop, reason = "a state is one of each table")]
        for state in 0..size {
            let place = (state * spread_step(log)) & (size - 1);
            for table in 0..N {
                let next = &mut next[table][usize::from(laid_out[table][place])];
                parts[table][state] = DecodeEntry(*next);
                *next += NUMBER;
            }
        }
        for entry in entries {
            // A conversion to floating point finds the leading bit, and does so in vectors.
            let number = entry.0 / NUMBER;
            let bits = log + 127 - ((number as i32 as f32).to_bits() >> 23);
            let base = (number << bits) - size as u32;
            *entry = DecodeEntry(
                base << DecodeEntry::BASE_SHIFT
                    | bits << DecodeEntry::BITS_SHIFT
                    | (entry.0 % NUMBER),
            );
        }
        self.count += N;
    }
}
