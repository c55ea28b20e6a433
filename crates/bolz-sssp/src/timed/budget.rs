//! The smallest parse within a budget of time, to within one phrase.
//!
//! Draw each parse as a point (time, bits). The lightest parse for some weights is a corner of the
//! points' lower hull. Weights under which two corners tie either find a corner between them, or
//! show that there is none. That leads to the two neighbours on either side of the budget T, and
//! the line through them gives a bound B that no parse within T goes below.
//!
//! Then the two are *spliced*: the slow one up to some position, and the quick one from there. Where
//! either has a boundary, at most one copy is cut. Since the weight to reach a position never falls
//! along the text, such a splice is heavier than its parents by at most that one phrase, of s bits
//! and time t. So a splice that takes T + t or longer has at most B + s bits. From one boundary to the
//! next the time changes by at most t, so the first of those takes at most T + 2t. If there is
//! none, the slow parse itself has fewer than B bits, and takes less than T + t.

use bolz_fsg::Edge;
use bolz_index::Symbol;

use super::weighted::Weights;
use crate::{CostModel, Parse, ParseError, Summary};

pub(super) fn within<S: Symbol>(
    text: &[S],
    model: &CostModel,
    smallest: Parse,
    percent: u32,
    lightest: impl Fn(Weights) -> Result<Parse, ParseError>,
) -> Result<Parse, ParseError> {
    if percent >= 100 {
        return Ok(smallest);
    }
    let budget = (u128::from(smallest.summary().picoseconds) * u128::from(percent) / 100) as u64;
    let mut slow = smallest;
    let mut quick = lightest(Weights::TIME_FIRST)?;
    if quick.summary().picoseconds >= budget {
        return Ok(quick);
    }
    let mut edges = slow.summary().edges + quick.summary().edges;
    loop {
        let (small, large) = (slow.summary(), quick.summary());
        let tie = Weights {
            bit: small.picoseconds - large.picoseconds,
            picosecond: large.bits - small.bits,
        };
        let weigh = |parse: Summary| tie.of(parse.bits, parse.picoseconds);
        let found = lightest(tie)?;
        edges += found.summary().edges;
        if weigh(found.summary()) == weigh(small) {
            let bound = (weigh(small) - tie.of(0, budget)).div_ceil(tie.bit.into()) as u64;
            return Ok(
                Splices { text, model, slow: &slow, quick: &quick }.best(budget, bound, edges)
            );
        }
        match found.summary().picoseconds > budget {
            true => slow = found,
            false => quick = found,
        }
    }
}

struct Splices<'a, S> {
    text: &'a [S],
    model: &'a CostModel,
    slow: &'a Parse,
    quick: &'a Parse,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    bits: u64,
    picoseconds: u64,
}

/// Walks along a parse, and sums up the phrases that it has passed.
struct Walk<'a> {
    left: &'a [Edge],
    position: usize,
    passed: Totals,
}

impl<'a, S: Symbol> Splices<'a, S> {
    /// Of the splices within one phrase of `bound`, the one that is least over `budget`, and then the
    /// smallest.
    fn best(&self, budget: u64, bound: u64, edges: u64) -> Parse {
        let phrases = self.slow.phrases().chain(self.quick.phrases());
        let dearest =
            phrases.map(|phrase| self.model.phrase_bits(self.text, phrase)).max().unwrap_or(0);
        let near_bound = self.all().filter(|(_, totals)| totals.bits <= bound + dearest);
        let (position, Totals { bits, .. }) = near_bound
            .min_by_key(|(_, totals)| (totals.picoseconds.saturating_sub(budget), totals.bits))
            .expect("the slow parse is below the bound");

        let slow = self.slow.phrases().take_while(|phrase| phrase.position < position);
        let slow =
            slow.map(|phrase| (phrase.length.min(position - phrase.position), phrase.distance));
        let quick =
            self.quick.phrases().skip_while(|phrase| phrase.position + phrase.length <= position);
        let quick = quick.map(|phrase| {
            (phrase.length.min(phrase.position + phrase.length - position), phrase.distance)
        });
        let phrases =
            slow.chain(quick).map(|(length, distance)| Edge::new(length as u32, distance as u32));
        Parse::new(phrases.collect(), bits, edges, &self.model.times)
    }

    /// Each position where either parse has a boundary, with the totals of the splice there.
    fn all(&self) -> impl Iterator<Item = (usize, Totals)> {
        let start = |parse: &'a Parse| Walk {
            left: &parse.phrases,
            position: 0,
            passed: Totals::default(),
        };
        let mut slow = start(self.slow);
        let mut quick = start(self.quick);
        let whole = self.quick.summary();
        let mut next = Some(0);
        std::iter::from_fn(move || {
            let position = next?;
            let before = self.advance(&mut slow, position).map_or(slow.passed, |cut| {
                self.add(
                    slow.passed,
                    Edge::new((position - slow.position) as u32, cut.distance),
                    position,
                )
            });
            let (dropped, kept) = match self.advance(&mut quick, position) {
                Some(cut) => {
                    let rest =
                        Edge::new(cut.length - (position - quick.position) as u32, cut.distance);
                    (self.add(quick.passed, cut, position), self.add(before, rest, position))
                }
                None => (quick.passed, before),
            };
            let end = |walk: &Walk| Some(walk.position + walk.left.first()?.length as usize);
            next = end(&slow).min(end(&quick));
            let bits = whole.bits - dropped.bits + kept.bits;
            Some((
                position,
                Totals {
                    bits,
                    picoseconds: whole.picoseconds - dropped.picoseconds + kept.picoseconds,
                },
            ))
        })
    }

    /// Advances `walk` past the phrases that end by `position`, and returns the copy that spans it,
    /// if any.
    fn advance(&self, walk: &mut Walk, position: usize) -> Option<Edge> {
        while let Some((&edge, left)) = walk.left.split_first()
            && walk.position + edge.length as usize <= position
        {
            walk.passed = self.add(walk.passed, edge, walk.position);
            walk.position += edge.length as usize;
            walk.left = left;
        }
        walk.left.first().copied().filter(|_| walk.position < position)
    }

    fn add(&self, totals: Totals, edge: Edge, position: usize) -> Totals {
        Totals {
            bits: totals.bits + self.model.edge_bits(self.text, position, edge),
            picoseconds: totals.picoseconds + self.model.times.phrase(edge),
        }
    }
}
