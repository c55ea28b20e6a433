//! The classic parser: the longest copy allowed, from the nearest source of that length.

use bolz_fsg::{Edge, ForwardStars};
use bolz_index::Symbol;

use crate::Parse;
use crate::parse::LITERAL;
use crate::prices::Prices;

pub(crate) struct Greedy<'a, S> {
    prices: &'a Prices<'a, S>,
    position: usize,
    phrases: Vec<Edge>,
    bits: u64,
}

impl<'a, S: Symbol> Greedy<'a, S> {
    pub(crate) fn new(prices: &'a Prices<'a, S>) -> Self {
        Self { prices, position: 0, phrases: Vec::new(), bits: 0 }
    }

    pub(crate) fn advance(&mut self, stars: &ForwardStars) {
        let reach = self.prices.distances.cap();
        let cap = self.prices.lengths.cap();
        while let Some(star) = stars.get(self.position) {
            let mut longest = LITERAL;
            for edge in star.iter().take_while(|edge| edge.distance <= reach) {
                if edge.length.min(cap) > longest.length {
                    longest = Edge::new(edge.length.min(cap), edge.distance);
                }
            }
            self.bits += u64::from(match longest {
                LITERAL => self.prices.literal(self.position as u32),
                copy => self.prices.copy(copy),
            });
            self.position += longest.length as usize;
            self.phrases.push(longest);
        }
    }

    pub(crate) fn finish(self) -> Parse {
        let edges = self.phrases.len() as u64;
        Parse::new(self.phrases, self.bits, edges, &self.prices.model.times)
    }
}
