//! The cheapest parse under any [`PriceTable`].
//!
//! Let C(i) be the least cost from position i to the end. It is the least, over the phrases at i, of a phrase's price plus C
//! of its end, so the positions are taken from right to left. Copies need not be tried one by one:
//!
//! 1. For each length only the cheapest source matters, since the rest of the parse does not depend on the source. The
//!    [`PriceFrontier`] gives edges of growing length and price, and the first that is long enough is the cheapest.
//! 2. The ends of those edges and of the classes of lengths cut the lengths into ranges, each with one price. The best
//!    length in a range is the one with the least C at its end, which is a range minimum.
//!
//! Neither step assumes anything of the prices, so C is exact. With Q classes of distances and L of lengths, a position has at most
//! Q + L ranges, and each takes constant time. With the frontier, that is O(n (Q log n + L)) time and O(n + Q + L) words.

use bolz_fsg::{Edge, LabelledEdge, PriceFrontier};
use bolz_index::{Buffer, IndexError, MAX_TEXT_LEN, RangeMin, Symbol};

use crate::drive::report;
use crate::parse::LITERAL;
use crate::price_table::Class;
use crate::times::TimeModel;
use crate::{Parse, ParseError, Parser, PriceTable, Strategy};

/// Where no parse reaches the end, the cost is this plus the symbols that the farthest one leaves. No real cost is as high.
const STUCK: u64 = 1 << 63;
/// The positions between two reports of progress.
const REPORTED: usize = 1 << 12;

/// The search, with each position counted by the symbols after it.
struct Search<'a> {
    table: &'a PriceTable,
    /// The price of each label.
    prices: Vec<u32>,
    costs: Buffer<u64>,
    minima: RangeMin<u64>,
    /// The best phrase's distance, and the shortest length of its range.
    choices: Buffer<Edge>,
    edges: u64,
}

/// `cost` after a phrase of this `price`.
#[inline(always)]
fn plus(cost: u64, price: u64) -> u64 {
    if cost < STUCK { cost + price } else { cost }
}

impl Search<'_> {
    /// Calls `visit` with each range of lengths that `star` allows, as its first and its last, and with its distance and its price.
    #[inline(always)]
    fn ranges(&self, star: &[LabelledEdge], mut visit: impl FnMut(u32, u32, u32, u64)) {
        let (mut classes, mut from) = (&self.table.lengths[..], 0);
        for edge in star {
            while let [Class { values, price }, later @ ..] = classes
                && from.max(values.start) <= edge.length
            {
                let (first, last) = (from.max(values.start), edge.length.min(values.end - 1));
                visit(
                    first,
                    last,
                    edge.distance,
                    u64::from(*price) + u64::from(self.prices[usize::from(edge.label)]),
                );
                from = last + 1;
                classes = if from == values.end { later } else { classes };
            }
            from = edge.length + 1;
        }
    }

    /// Finds the cost of the position that has `left` symbols from it on.
    #[inline(always)]
    fn settle(&mut self, left: usize, literal: Option<u32>, star: &[LabelledEdge]) {
        let (costs, mut edges) = (&self.costs[..left], 1);
        let mut best = (
            literal.map_or(STUCK + left as u64, |price| plus(costs[left - 1], price.into())),
            LITERAL,
        );
        self.ranges(
            star,
            #[inline(always)]
            |first, last, distance, price| {
                let cost = plus(
                    self.minima.min(costs, left - last as usize, left - first as usize),
                    price,
                );
                best = std::hint::select_unpredictable(
                    cost < best.0,
                    (cost, Edge::new(first, distance)),
                    best,
                );
                edges += 1;
            },
        );
        (self.costs[left], self.choices[left], self.edges) = (best.0, best.1, self.edges + edges);
        self.minima.push(&self.costs[..=left]);
    }

    /// The same for the greedy parse, which takes the longest copy, and a literal if that is no shorter.
    fn settle_greedily(&mut self, left: usize, literal: Option<u32>, star: &[LabelledEdge]) {
        let mut longest = None;
        self.ranges(star, |_, last, distance, price| {
            longest = Some((Edge::new(last, distance), price))
        });
        let literal = literal.map(|price| (LITERAL, price.into()));
        let choice = longest.filter(|(edge, _)| edge.length > 1).or(literal).or(longest);
        (self.costs[left], self.choices[left]) = match choice {
            Some((edge, price)) => (plus(self.costs[left - edge.length as usize], price), edge),
            None => (STUCK + left as u64, LITERAL),
        };
    }

    /// The phrases of the chosen parse of `text`. Finding a copy's length in its range takes no more steps than it has symbols.
    fn trace<S: Symbol>(&self, text: &[S]) -> Vec<Edge> {
        let (mut phrases, mut left) = (Vec::new(), text.len());
        while left > 0 {
            let (mut edge, position) = (self.choices[left], text.len() - left);
            let phrase = crate::Phrase {
                position,
                length: edge.length as usize,
                distance: edge.distance as usize,
            };
            let rest = self.costs[left]
                - self.table.phrase_bits(text, phrase).expect("a chosen phrase has a price");
            while self.costs[left - edge.length as usize] != rest {
                edge.length += 1;
            }
            phrases.push(edge);
            left -= edge.length as usize;
        }
        phrases
    }
}

impl Parser<'_> {
    /// The LZ77 parse of `text` under any prices. It runs on the calling thread, with a generator of its own, in time that
    /// grows with the length of the text times the number of classes. A greedy parse takes the cheapest source of each copy.
    ///
    /// # Errors
    /// If the prices allow no such parse, the text has more than 2^30 symbols, memory runs out, or the observer stops the parse.
    pub fn parse_priced<S: Symbol>(
        &self,
        text: &[S],
        table: &PriceTable,
        strategy: Strategy,
    ) -> Result<Parse, ParseError> {
        IndexError::check_length(text.len())?;
        let (own, prices) = (&text[self.history.min(text.len())..], table.distance_prices());
        let label = |class: &Class| {
            (class.values.clone(), prices.partition_point(|&price| price < class.price) as u16)
        };
        let shortest =
            table.lengths.first().map_or(MAX_TEXT_LEN as u32, |class| class.values.start);
        let longest = table.lengths.last().map_or(0, |class| class.values.end - 1);
        let frontier = PriceFrontier::new(table.distances.iter().map(label), shortest, longest);
        let (costs, choices) = (Buffer::zeroed(own.len() + 1)?, Buffer::zeroed(own.len() + 1)?);
        let mut search = Search {
            table,
            prices,
            costs,
            minima: RangeMin::new(&[0], own.len() + 1),
            choices,
            edges: 0,
        };
        frontier.run(
            text,
            text.len() - own.len(),
            #[inline(always)]
            |position, star| {
                let (left, literal) = (text.len() - position, table.literal(text[position]));
                match strategy {
                    Strategy::Optimal => search.settle(left, literal, star),
                    Strategy::Greedy => search.settle_greedily(left, literal, star),
                }
                if left % REPORTED == 0 { report(self.observer, REPORTED) } else { Ok(()) }
            },
        )?;
        report(self.observer, own.len() % REPORTED)?;
        let bits = search.costs[own.len()];
        if let Some(left) = bits.checked_sub(STUCK) {
            return Err(ParseError::NoParse { position: own.len() - left as usize });
        }
        let phrases = search.trace(own);
        let edges = if strategy == Strategy::Greedy { phrases.len() as u64 } else { search.edges };
        Ok(Parse::new(phrases, bits, edges, &TimeModel::default()))
    }
}
