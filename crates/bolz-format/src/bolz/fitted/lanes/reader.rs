//! The portable tANS decoder, one token at a time. It must agree with the vector code, and finishes
//! what that leaves.

use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::order::LaneOrder;
use super::tables::DecodeEntry;
use crate::bolz::fitted::context::MOST_OWN_TERMS;
use crate::bolz::fitted::field::Lanes;
use crate::bolz::section::literals::MOST_CONTEXTS;

pub(super) const MOST_LANES: usize = Lanes::Many.count();

/// Each lane's tANS state and recent tokens.
pub(super) struct LaneStates {
    pub(super) states: [u32; MOST_LANES],
    /// For each lane, what its last four tokens add to contexts: a byte each, the newest lowest.
    pub(super) histories: [u32; MOST_LANES],
}

/// One field's decoding entries and the fields of its [`TableLookup`](super::tables::TableLookup),
/// copied to where the loops have them at hand.
pub(super) struct Reader<'a> {
    pub(super) entries: &'a [DecodeEntry],
    pub(super) log: u32,
    pub(super) order: LaneOrder,
    pub(super) has_known: bool,
    pub(super) own_width: u32,
    pub(super) own: [(u32, u32); MOST_OWN_TERMS],
    pub(super) starts: Option<&'a [u32; MOST_CONTEXTS]>,
}

impl Reader<'_> {
    /// Decodes one token over the known part of its context, and returns the entry that leads to
    /// the next state.
    #[inline(always)]
    fn decode<const LOOKS_BACK: bool>(
        &self,
        state: u32,
        history: &mut u32,
        token: &mut u8,
    ) -> DecodeEntry {
        let mut context = if self.has_known { u32::from(*token) } else { 0 };
        if LOOKS_BACK {
            let [first, second] = self.own.map(|(shift, mask)| *history >> shift & mask);
            context = context << self.own_width | first | second;
        }
        let start = self
            .starts
            .map_or(context << self.log, |starts| starts[context as usize % MOST_CONTEXTS]);
        let entry = self.entries[(start + state) as usize];
        *token = entry.token();
        if LOOKS_BACK {
            *history = *history << 8 | u32::from(entry.own());
        }
        entry
    }

    /// Decodes from `first_round` to the end.
    #[inline(always)]
    pub(super) fn finish<const LOOKS_BACK: bool>(
        &self,
        first_round: usize,
        current: &mut LaneStates,
        bits: &mut BitSource,
        tokens: &mut [u8],
    ) {
        let order = self.order;
        let mut source = *bits;
        let LaneStates { states, histories } = current;
        let last = order.lanes - 1;
        // One lane alone keeps its state in a register.
        let rest = if last == 0 { 0..order.tokens } else { order.rest() };
        for round in (first_round..order.rounds).filter(|_| last > 0) {
            let is_last = round + 1 == order.rounds;
            for (lane, (state, history)) in
                states[..=last].iter_mut().zip(&mut *histories).enumerate()
            {
                let entry = self.decode::<LOOKS_BACK>(
                    *state,
                    history,
                    &mut tokens[order.token(round, lane)],
                );
                if !(is_last && order.ends(round, lane)) {
                    *state = entry.next(source.peek());
                    source.skip(entry.bits());
                }
            }
        }
        self.alone::<LOOKS_BACK>(rest, states[last], histories[last], &mut source, tokens);
        *bits = source;
    }

    #[inline(always)]
    fn alone<const LOOKS_BACK: bool>(
        &self,
        range: Range<usize>,
        mut state: u32,
        mut history: u32,
        source: &mut BitSource,
        tokens: &mut [u8],
    ) {
        let Some((last, others)) = tokens[range].split_last_mut() else { return };
        for token in others {
            let entry = self.decode::<LOOKS_BACK>(state, &mut history, token);
            state = entry.next(source.peek());
            source.skip(entry.bits());
        }
        self.decode::<LOOKS_BACK>(state, &mut history, last);
    }
}
