//! A tANS decoder with one state, which a [record](crate::bolz::fitted::record) asks for one token
//! at a time.
//!
//! With no other lane to overlap with, all of its time is the dependency chain from one state to
//! the next. So its tables are laid out anew to make that a load, a mask and an addition. A context
//! has at most one term. If that is the previous token, a state leads straight into the table that
//! the token picks.

use super::tables::{DecodeEntry, Tables};
use crate::bolz::fitted::field::MOST_LOG;

/// A tANS decoding entry whose fields are each loaded directly, with no shift.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Entry {
    bits: u8,
    token: u8,
    /// What the bits read are added to, for the index of the next entry.
    base: u16,
}

/// A field's tANS decoding tables, laid out for a [`SingleLane`].
pub(crate) struct SingleLaneTables {
    entries: Vec<Entry>,
    log: u32,
}

impl SingleLaneTables {
    /// `None` if the tables have more states than 16 bits can index.
    pub(crate) fn new(tables: &Tables) -> Option<Self> {
        let log = tables.log();
        let entry = |entry: &DecodeEntry| {
            let base = (u32::from(entry.own()) << log) + entry.next(0);
            Some(Entry {
                bits: entry.bits() as u8,
                token: entry.token(),
                base: base.try_into().ok()?,
            })
        };
        Some(Self { entries: tables.entries().iter().map(entry).collect::<Option<_>>()?, log })
    }
}

/// A tANS decoder with one state. `bits_at` returns at least 32 bits from a bit position on.
pub(crate) struct SingleLane<'a, B> {
    entries: &'a [Entry],
    log: u32,
    bits_at: B,
    state: usize,
    /// Where the last token's bits start. They end at `bit`.
    before: usize,
    bit: usize,
    /// The bits from `bit` on. They were loaded a token ago, so that no token waits for them.
    word: u64,
}

impl<'a, B: Fn(usize) -> u64> SingleLane<'a, B> {
    /// Starts a lane whose first state is stored at `bit`.
    #[inline(always)]
    pub(crate) fn new(
        &SingleLaneTables { ref entries, log }: &'a SingleLaneTables,
        bits_at: B,
        bit: usize,
    ) -> Self {
        let word = bits_at(bit);
        let state = (word & !(u64::MAX << log)) as usize;
        Self {
            entries,
            log,
            bits_at,
            state,
            before: bit,
            bit: bit + log as usize,
            word: word >> log,
        }
    }

    /// Decodes the next token with the table `known`, which is 0 if the previous token picks the
    /// table.
    #[inline(always)]
    pub(crate) fn next(&mut self, known: u8) -> u8 {
        let entry = &self.entries[(usize::from(known) << self.log) + self.state];
        // This lets the compiler drop the mask of the shift count from the chain.
        assert!(u32::from(entry.bits) <= MOST_LOG);
        self.state = usize::from(entry.base) + (self.word & !(u64::MAX << entry.bits)) as usize;
        self.word = (self.bits_at)(self.bit) >> entry.bits;
        self.before = self.bit;
        self.bit += usize::from(entry.bits);
        entry.token
    }

    /// Decodes the next tokens of a field whose contexts have no known term.
    #[inline(always)]
    pub(crate) fn fill(&mut self, tokens: &mut [u8]) {
        for token in tokens {
            *token = self.next(0);
        }
    }

    /// Where the lane's bits end. Its last token reads none, and a lane with no token has no state.
    #[inline(always)]
    pub(crate) fn end(self) -> usize {
        self.before
    }
}
