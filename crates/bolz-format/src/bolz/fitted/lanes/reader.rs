//! The lanes, one token at a time. This is the twin of the vector code, and finishes what that leaves.

use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::tables::Step;
use super::turns::Turns;
use crate::bolz::fitted::context::MOST_OWN_TERMS;
use crate::bolz::fitted::field::Lanes;
use crate::bolz::section::literals::MOST_CONTEXTS;

pub(super) const MOST_LANES: usize = Lanes::Many.count();

/// Where each lane stands.
pub(super) struct Progress {
    pub(super) states: [u32; MOST_LANES],
    /// What its last four tokens add to contexts, a byte each, the newest lowest.
    pub(super) histories: [u32; MOST_LANES],
}

/// One field's tables, and all of their [`Picking`](super::tables::Picking), where a loop has them at hand.
pub(super) struct Reader<'a> {
    pub(super) steps: &'a [Step],
    pub(super) log: u32,
    pub(super) turns: Turns,
    pub(super) has_known: bool,
    pub(super) own_width: u32,
    pub(super) own: [(u32, u32); MOST_OWN_TERMS],
    pub(super) starts: Option<&'a [u32; MOST_CONTEXTS]>,
}

impl Reader<'_> {
    /// Replaces the known part of a context with its token, and returns the step to the next.
    #[inline(always)]
    fn step<const LOOKS_BACK: bool>(&self, state: u32, history: &mut u32, token: &mut u8) -> Step {
        let mut context = if self.has_known { u32::from(*token) } else { 0 };
        if LOOKS_BACK {
            let [first, second] = self.own.map(|(shift, mask)| *history >> shift & mask);
            context = context << self.own_width | first | second;
        }
        let start = self
            .starts
            .map_or(context << self.log, |starts| starts[context as usize % MOST_CONTEXTS]);
        let step = self.steps[(start + state) as usize];
        *token = step.token();
        if LOOKS_BACK {
            *history = *history << 8 | u32::from(step.own());
        }
        step
    }

    /// Decodes from `first_round` to the end.
    #[inline(always)]
    pub(super) fn finish<const LOOKS_BACK: bool>(
        &self,
        first_round: usize,
        progress: &mut Progress,
        bits: &mut BitSource,
        tokens: &mut [u8],
    ) {
        let turns = self.turns;
        let mut source = *bits;
        let Progress { states, histories } = progress;
        let last = turns.lanes - 1;
        // One lane alone keeps its state in a register.
        let rest = if last == 0 { 0..turns.tokens } else { turns.rest() };
        for round in (first_round..turns.rounds).filter(|_| last > 0) {
            let is_last = round + 1 == turns.rounds;
            for (lane, (state, history)) in
                states[..=last].iter_mut().zip(&mut *histories).enumerate()
            {
                let step =
                    self.step::<LOOKS_BACK>(*state, history, &mut tokens[turns.token(round, lane)]);
                if !(is_last && turns.ends(round, lane)) {
                    *state = step.next(source.peek());
                    source.skip(step.bits());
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
            let step = self.step::<LOOKS_BACK>(state, &mut history, token);
            state = step.next(source.peek());
            source.skip(step.bits());
        }
        self.step::<LOOKS_BACK>(state, &mut history, last);
    }
}
