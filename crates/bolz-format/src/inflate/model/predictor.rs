//! Predicting a stream's phrases one by one. After a wrong prediction it goes on from the real phrase.

use super::chains::{Chains, Limits};
use super::{Family, Model, Parse, skipping};
use crate::inflate::syntax::{LONGEST, Phrase, SHORTEST};

/// A copy from beyond this distance is far.
const NEAR: usize = 4096;
/// The fewest candidates that a frontier is picked from.
const LEAST_CHAIN: usize = 256;
/// The candidates that a batch may look at for each of its bytes. zlib's level 9 needs up to half as many.
const LOOKS_A_BYTE: u64 = 1 << 10;
/// The length that the shortest copy beats.
const NO_COPY: usize = SHORTEST as usize - 1;

#[derive(Clone, Copy)]
pub(in crate::inflate) struct Prediction {
    pub(in crate::inflate) phrase: Phrase,
    /// For a literal that gives way to a longer copy at the next position: that copy.
    pub(in crate::inflate) next: Option<Phrase>,
}

#[derive(Clone, Default)]
pub(in crate::inflate) struct Predictor {
    /// The model of the stream's last batch, and the length of its text.
    last: Option<(Model, usize)>,
    chains: Chains,
    /// The copy that the last phrase gave way to.
    deferred: Option<Phrase>,
    /// The copies of a skipping parse that are still ahead, last first.
    ahead: Vec<(u32, Phrase)>,
}

impl Predictor {
    /// Forgets the stream so far.
    pub(in crate::inflate) fn restart(&mut self) {
        self.last = None;
    }

    /// Turns to the batch at `start` of `text`. Before it stands all of the window that there is.
    pub(in crate::inflate) fn start_batch(&mut self, model: &Model, text: &[u8], start: usize) {
        let last = self.last.replace((*model, text.len())).filter(|(last, _)| last == model);
        // zlib never copies from a stream's first byte. If that is not the text's first, both are out of reach.
        let first = usize::from(model.family != Family::Go);
        self.chains.next =
            last.map_or(0, |(_, len)| (self.chains.next + start).saturating_sub(len)).max(first);
        self.chains.heads.turn_to(text, start, last.is_none().then_some(model.hash_bits));
        self.chains.looks_left = LOOKS_A_BYTE * (text.len() - start) as u64;
        self.deferred = None;
        if model.parse == Parse::Skipping {
            self.ahead = skipping::parse(&mut self.chains.heads, model.hash_bits, text, start);
            self.ahead.reverse();
        }
    }

    /// Enters the positions that the batch has left, while their bytes are at hand.
    pub(in crate::inflate) fn finish_batch(&mut self, model: &Model, text: &[u8]) {
        if model.parse != Parse::Skipping {
            self.chains.enter(model, text, text.len());
        }
    }

    /// The copy that the model takes at `at`, if it is longer than `len`.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn longest(&mut self, model: &Model, text: &[u8], at: usize, len: usize) -> Option<Phrase> {
        let count = if len >= model.good { model.chain / 4 } else { model.chain };
        let mut best = (0, 0);
        self.chains.search(
            model,
            (text, at),
            Limits { len, count, nice: model.nice },
            |len, distance| best = (len, distance),
        );
        let (len, distance) = best;
        (len > 0 && len >= model.shortest[usize::from(distance > NEAR)])
            .then(|| Phrase::copy(len, distance))
    }

    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub(in crate::inflate) fn predict(
        &mut self,
        model: &Model,
        text: &[u8],
        at: usize,
    ) -> Prediction {
        let copy = match (model.parse, self.deferred) {
            (Parse::Skipping, _) => {
                while self.ahead.pop_if(|(start, _)| (*start as usize) < at).is_some() {}
                self.ahead.pop_if(|(start, _)| *start as usize == at).map(|(_, copy)| copy)
            }
            (_, None) => self.longest(model, text, at, NO_COPY),
            (_, deferred) => deferred,
        };
        let next = match copy {
            Some(copy) if model.parse == Parse::Lazy && copy.len() < model.lazy => {
                self.longest(model, text, at + 1, copy.len())
            }
            _ => None,
        };
        Prediction {
            phrase: copy.filter(|_| next.is_none()).unwrap_or(Phrase::literal(text[at])),
            next,
        }
    }

    /// Takes note of the real `phrase` at `at`.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub(in crate::inflate) fn advance(
        &mut self,
        model: &Model,
        (text, at): (&[u8], usize),
        predicted: Prediction,
        phrase: Phrase,
    ) {
        self.deferred = predicted.next.filter(|_| phrase.distance() == 0);
        if model.parse == Parse::Greedy && phrase.len() > model.lazy {
            self.chains.enter(model, text, at + 1);
            self.chains.next = at + phrase.len();
        }
    }

    /// Takes note of a stored block.
    pub(in crate::inflate) fn pass_stored(&mut self) {
        self.deferred = None;
    }

    /// Replaces `distances` with those of the candidates for `at` that are longer than all nearer ones, longest first.
    pub(in crate::inflate) fn frontier(
        &mut self,
        model: &Model,
        text: &[u8],
        at: usize,
        distances: &mut Vec<usize>,
    ) {
        distances.clear();
        if model.parse != Parse::Skipping {
            let limits = Limits {
                len: NO_COPY,
                count: model.chain.max(LEAST_CHAIN),
                nice: LONGEST as usize,
            };
            self.chains
                .search(model, (text, at), limits, |_, distance| distances.insert(0, distance));
        }
    }
}
