//! One lane, whose caller asks for each token in turn.
//!
//! With no other lane beside it, all of its time is the chain from one state to the next. So its tables
//! are laid out anew to make that a load, a mask and an addition. A context has one term at most. If
//! that is the token before, a state leads straight into the table that the token picks.

use super::tables::{Step, Tables};
use crate::bolz::fitted::field::MOST_LOG;

/// What one state does. Each part is a load of its own, and needs no shift.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Link {
    bits: u8,
    token: u8,
    /// What the bits are added to, for the next link.
    base: u16,
}

/// A field's tables, for one lane.
pub(crate) struct Links {
    links: Vec<Link>,
    log: u32,
}

impl Links {
    /// `None` if there are more states than a link can tell apart.
    pub(crate) fn new(tables: &Tables) -> Option<Self> {
        let log = tables.log();
        let link = |step: &Step| {
            let base = (u32::from(step.own()) << log) + step.next(0);
            Some(Link { bits: step.bits() as u8, token: step.token(), base: base.try_into().ok()? })
        };
        Some(Self { links: tables.steps().iter().map(link).collect::<Option<_>>()?, log })
    }
}

/// `bits_at` gives at least 32 bits from a position on.
pub(crate) struct Lone<'a, B> {
    links: &'a [Link],
    log: u32,
    bits_at: B,
    state: usize,
    /// Where the last token's bits start, and where they end.
    before: usize,
    bit: usize,
    /// The bits from `bit` on. They were loaded a token ago, so that no token waits for them.
    word: u64,
}

impl<'a, B: Fn(usize) -> u64> Lone<'a, B> {
    /// The lane whose first state stands at `bit`.
    #[inline(always)]
    pub(crate) fn new(&Links { ref links, log }: &'a Links, bits_at: B, bit: usize) -> Self {
        let word = bits_at(bit);
        let state = (word & !(u64::MAX << log)) as usize;
        Self { links, log, bits_at, state, before: bit, bit: bit + log as usize, word: word >> log }
    }

    /// The next token, which takes the table `known` unless it looks back.
    #[inline(always)]
    pub(crate) fn next(&mut self, known: u8) -> u8 {
        let link = &self.links[(usize::from(known) << self.log) + self.state];
        // This spares the chain a mask of the count.
        assert!(u32::from(link.bits) <= MOST_LOG);
        self.state = usize::from(link.base) + (self.word & !(u64::MAX << link.bits)) as usize;
        self.word = (self.bits_at)(self.bit) >> link.bits;
        self.before = self.bit;
        self.bit += usize::from(link.bits);
        link.token
    }

    /// The next tokens, of which nothing is known beforehand.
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
