//! A cost model from its definition, with every copy listed.

use bolz_sssp::{Code, CodeLength, CostModel, Literals, Parse, ParseError, Symbol};
use proptest::prelude::*;

use super::codes;

/// The definitions, written out again without the library's model.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) f: Code,
    pub(crate) g: Code,
    pub(crate) paper: bool,
    pub(crate) window: usize,
}

impl Rules {
    pub(crate) fn model(&self) -> Result<CostModel, ParseError> {
        let literals = if self.paper { Literals::Paper } else { Literals::Flag };
        Ok(CostModel::new(self.f.clone(), self.g.clone(), literals)?.with_window(self.window))
    }

    pub(crate) fn literal<S: Symbol>(&self, symbol: S) -> u64 {
        match self.paper {
            true => self.f.bits(1) + self.g.bits(u64::from(symbol.into()) + 1),
            false => 1 + u64::from(S::BITS),
        }
    }

    pub(crate) fn copy(&self, length: usize, distance: usize) -> Option<u64> {
        let (coded, length) = (distance as u64 + u64::from(self.paper), length as u64);
        (distance <= self.window && coded <= self.f.largest() && length <= self.g.largest())
            .then(|| u64::from(!self.paper) + self.f.bits(coded) + self.g.bits(length))
    }

    /// Every allowed (length, distance, bits) at `position`, nearest source first.
    pub(crate) fn copies<S: Symbol>(
        &self,
        text: &[S],
        position: usize,
    ) -> Vec<(usize, usize, u64)> {
        let mut copies = Vec::new();
        for distance in 1..=position {
            let pairs = text[position..].iter().zip(&text[position - distance..]);
            for length in 1..=pairs.take_while(|(a, b)| a == b).count() {
                copies.extend(self.copy(length, distance).map(|bits| (length, distance, bits)));
            }
        }
        copies
    }

    /// The least weight of a path, where `weigh` turns a phrase's length and bits into its weight.
    pub(crate) fn shortest<S: Symbol>(&self, text: &[S], weigh: impl Fn(usize, u64) -> u64) -> u64 {
        self.shortest_from(text, 0, weigh)
    }

    pub(crate) fn shortest_from<S: Symbol>(
        &self,
        text: &[S],
        start: usize,
        weigh: impl Fn(usize, u64) -> u64,
    ) -> u64 {
        let mut to_go = vec![0; text.len() + 1];
        for position in (0..text.len()).rev() {
            let literal = weigh(0, self.literal(text[position])) + to_go[position + 1];
            let copies = self.copies(text, position).into_iter();
            let totals =
                copies.map(|(length, _, bits)| weigh(length, bits) + to_go[position + length]);
            to_go[position] = totals.fold(literal, u64::min);
        }
        to_go[start]
    }

    /// Checks that the phrases spell `text` and add up to the summary.
    pub(crate) fn verify<S: Symbol>(&self, text: &[S], parse: &Parse) {
        let (mut spelled, mut bits) = (Vec::new(), 0);
        for phrase in parse.phrases() {
            assert_eq!(phrase.position, spelled.len());
            if phrase.is_literal() {
                spelled.push(text[phrase.position]);
                bits += self.literal(text[phrase.position]);
            } else {
                (0..phrase.length)
                    .for_each(|_| spelled.push(spelled[spelled.len() - phrase.distance]));
                bits += self.copy(phrase.length, phrase.distance).expect("an allowed copy");
            }
        }
        assert!(spelled == text);
        assert_eq!(bits, parse.summary().bits);
        let model = self.model().unwrap();
        assert_eq!(bits, parse.phrases().map(|phrase| model.phrase_bits(text, phrase)).sum());
    }
}

pub(crate) fn rules() -> impl Strategy<Value = Rules> {
    let window = prop_oneof![Just(usize::MAX), 0..8_usize, 8..200_usize];
    (codes(), codes(), any::<bool>(), window).prop_map(|(f, g, paper, window)| Rules {
        f,
        g,
        paper,
        window,
    })
}
