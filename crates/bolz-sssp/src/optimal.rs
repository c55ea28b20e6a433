//! The paper's Optimal-Parser: a shortest path over the maximal edges, relaxed as they come.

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

    pub(crate) fn advance(&mut self, stars: &ForwardStars) -> Result<(), ParseError> {
        let (prices, edges) = (self.prices, &mut self.edges);
        self.arrivals.search(|search| {
            while let Some(vertex) = search.next_before(stars.positions().end) {
                let star = stars.get(vertex.position as usize).unwrap_or_default();
                search.relax(vertex, LITERAL, prices.literal(vertex.position));
                let copies =
                    prices.maximal_edges(star, |edge, bits| search.relax(vertex, edge, bits));
                *edges += 1 + u64::from(copies);
                check_edges(*edges, prices.text.len(), || prices.model.to_string())?;
            }
            Ok(())
        })
    }

    pub(crate) fn finish(mut self) -> Parse {
        self.arrivals.search(|search| search.next_before(usize::MAX));
        let phrases = self.arrivals.trace(|edge| self.prices.copy(edge));
        Parse::new(phrases, self.arrivals.bits(), self.edges)
    }
}
