//! The paper's Optimal-Parser: a shortest path over the maximal edges, relaxed as they come.

use std::convert::Infallible;

use bolz_fsg::ForwardStars;
use bolz_index::Symbol;

use crate::arrivals::Arrivals;
use crate::error::check_edges;
use crate::parse::LITERAL;
use crate::prices::Prices;
use crate::{Parse, ParseError};

pub(crate) struct Optimal<'a, S> {
    prices: &'a Prices<'a, S>,
    arrivals: Arrivals,
    edges: u64,
}

impl<'a, S: Symbol> Optimal<'a, S> {
    pub(crate) fn new(prices: &'a Prices<'a, S>) -> Result<Self, ParseError> {
        let arrivals = Arrivals::new(prices.text.len(), prices.dearest_phrase())?;
        Ok(Self { prices, arrivals, edges: 0 })
    }

    #[inline(never)]
    pub(crate) fn advance(&mut self, stars: &ForwardStars) -> Result<(), ParseError> {
        let prices = self.prices;
        let edges = &mut self.edges;
        self.arrivals.settle(stars.positions().end, |mut vertex| {
            let star = stars.get(vertex.position as usize).unwrap_or_default();
            vertex.relax(LITERAL, prices.literal(vertex.position));
            let copies = prices.maximal_edges(star, |edge, bits| vertex.relax(edge, bits));
            *edges += 1 + u64::from(copies);
            check_edges(*edges, prices.text.len(), || prices.model.to_string())
        })
    }

    pub(crate) fn finish(mut self) -> Parse {
        let Ok(()) = self.arrivals.settle(usize::MAX, |_| Ok::<_, Infallible>(()));
        let phrases = self.arrivals.trace(|edge| self.prices.copy(edge));
        Parse::new(phrases, self.arrivals.bits(), self.edges, &self.prices.model.times)
    }
}
