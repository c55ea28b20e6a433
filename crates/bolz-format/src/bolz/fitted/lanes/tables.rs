//! A field's tables, built for decoding.

use crate::bolz::fitted::context::MOST_OWN_TERMS;
use crate::bolz::fitted::field::{Codes, MOST_LOG};
use crate::bolz::fitted::weights::Weights;
use crate::bolz::section::literals::MOST_CONTEXTS;
use crate::cpu::IS_LEAN;

/// Each state of a table waits for the one before it, so this many tables are built together.
const SIDE_BY_SIDE: usize = if IS_LEAN { 1 } else { 3 };
/// A token is laid out this often at once, so that a small frequency decides no branch.
const WIDE: usize = 32;

/// The states of a table go round its tokens, laid out by their frequencies, in steps of this size.
/// It is odd, so that it meets every place, and near the golden section, so that it mixes evenly.
pub(super) fn spread_step(log: u32) -> usize {
    (633 << log >> 10) | 1
}

/// What one state does. From the lowest bit up: its token (8 bits), what that adds to later contexts
/// (8), the count of bits to read (4), and what they are added to for the next state (12).
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub(super) struct Step(u32);

impl Step {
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

/// One table after another. Every step leads to a state below 2^`log`, and reads at most `log` bits.
#[derive(Debug, Default)]
pub(crate) struct Tables {
    steps: Vec<Step>,
    count: usize,
    log: u32,
    /// A table's tokens, each as often as it has states.
    laid_out: Vec<u8>,
    pub(super) picking: Picking,
}

/// How a token's table is found.
#[derive(Debug, Default)]
pub(super) struct Picking {
    /// Whether a token's place holds the part of its context that is known beforehand.
    pub(super) has_known: bool,
    /// The bits of a context below that part.
    pub(super) own_width: u32,
    /// For each own term, the shift and the mask that take it from a history.
    pub(super) own: [(u32, u32); MOST_OWN_TERMS],
    /// Where each context's table starts. None if a context is the number of its table.
    pub(super) starts: Vec<u32>,
}

impl Picking {
    #[inline(always)]
    fn set(&mut self, codes: &Codes) {
        let selector = codes.selector;
        let is_mapped = codes.is_mapped() && !selector.is_sorted();
        self.starts.clear();
        if is_mapped {
            self.starts.extend(codes.map.iter().map(|&table| u32::from(table) << codes.log));
            self.starts.resize(MOST_CONTEXTS, 0);
        }
        let mut own = selector.shifted_terms().filter_map(|(term, shift)| {
            let mask = if is_mapped { ((1 << term.width) - 1) << shift } else { 0xff };
            Some((8 * (term.own_lag()? as u32 - 1), mask))
        });
        self.own = std::array::from_fn(|_| own.next().unwrap_or_default());
        self.own_width = selector.own_width();
        self.has_known = selector.width() > self.own_width;
    }
}

impl Tables {
    pub(super) fn steps(&self) -> &[Step] {
        &self.steps[..self.count << self.log]
    }

    pub(super) fn log(&self) -> u32 {
        self.log
    }

    /// `own` is what each token adds to later contexts.
    #[inline(always)]
    pub(crate) fn build(&mut self, codes: &Codes, own: &[u8; 256]) {
        let log = codes.log;
        assert!(log <= MOST_LOG);
        self.picking.set(codes);
        self.count = 0;
        self.log = log;
        self.steps.resize(self.steps.len().max(codes.tables.len() << log), Step::default());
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
        const NUMBER: u32 = 1 << Step::BITS_SHIFT;
        let log = self.log;
        let size = 1 << log;
        // Each token's next step, with its number in place of its bits and its base.
        let mut next = [[0; 256]; N];
        let rooms = self.laid_out.chunks_exact_mut(size + WIDE);
        for ((weights, next), laid_out) in tables.iter().zip(&mut next).zip(rooms) {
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
            // A token that has f states numbers them from f to 2f − 1, so no step leaves the table.
            assert_eq!(filled, size);
        }
        let steps = &mut self.steps[self.count << log..][..N << log];
        let laid_out: [_; N] =
            std::array::from_fn(|table| &self.laid_out[table * (size + WIDE)..][..size]);
        let mut parts = steps.chunks_exact_mut(size);
        let parts: [_; N] =
            std::array::from_fn(|_| &mut parts.next().expect("there are N")[..size]);
        #[allow(clippy::needless_range_loop, reason = "a state is one of each table")]
        for state in 0..size {
            let place = (state * spread_step(log)) & (size - 1);
            for table in 0..N {
                let next = &mut next[table][usize::from(laid_out[table][place])];
                parts[table][state] = Step(*next);
                *next += NUMBER;
            }
        }
        for step in steps {
            // A conversion to floating point finds the leading bit, and does so in vectors.
            let number = step.0 / NUMBER;
            let bits = log + 127 - ((number as i32 as f32).to_bits() >> 23);
            let base = (number << bits) - size as u32;
            *step = Step(base << Step::BASE_SHIFT | bits << Step::BITS_SHIFT | (step.0 % NUMBER));
        }
        self.count += N;
    }
}
