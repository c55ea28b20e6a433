//! What a parser returns.

use bolz_fsg::Edge;

use crate::times::TimeModel;

pub(crate) const LITERAL: Edge = Edge::new(1, 0);

/// One LZ77 phrase: a literal or a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Phrase {
    /// Where the phrase starts in the text.
    pub position: usize,
    /// The phrase's length in symbols: 1 for a literal.
    pub length: usize,
    /// How far back the copy's source starts: 0 for a literal.
    pub distance: usize,
}

impl Phrase {
    /// Whether this is a literal rather than a copy.
    pub fn is_literal(&self) -> bool {
        self.distance == 0
    }
}

/// A run of literals and the copy after it. Whatever follows a parse's last copy is literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// The number of literals before the copy.
    pub run: u32,
    /// The copy's length.
    pub length: u32,
    /// The copy's distance.
    pub distance: u32,
}

/// The totals of a parse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The sum of the phrases' bits, without any framing.
    pub bits: u64,
    /// The number of phrases, literals included.
    pub phrases: u64,
    /// The number of literals.
    pub literals: u64,
    /// The number of edges that the parser relaxed. Greedy takes one for each phrase.
    pub edges: u64,
    /// The time to decode the parse, or 0 if the model has no [times](crate::CostModel::with_times).
    pub picoseconds: u64,
}

/// Where the bits of a parse go. A copy's flag bit counts with its length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breakdown {
    /// The bits of the literals.
    pub literals: u64,
    /// The bits of the copies' lengths.
    pub lengths: u64,
    /// The bits of the copies' distances.
    pub distances: u64,
}

impl Breakdown {
    pub(crate) fn total(self) -> u64 {
        self.literals + self.lengths + self.distances
    }
}

impl std::iter::Sum for Breakdown {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, own| Self {
            literals: sum.literals + own.literals,
            lengths: sum.lengths + own.lengths,
            distances: sum.distances + own.distances,
        })
    }
}

/// The optimal parse beside the greedy one, under one model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// The parse with the fewest bits.
    pub optimal: Summary,
    /// The parse that always takes the longest phrase.
    pub greedy: Summary,
    /// Where the optimal parse's bits go. In LZ78, each phrase's symbol counts as a literal, and its entry as a distance.
    pub optimal_breakdown: Breakdown,
    /// The same for the greedy parse.
    pub greedy_breakdown: Breakdown,
}

/// A sequence of LZ77 phrases that spells a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    pub(crate) phrases: Vec<Edge>,
    summary: Summary,
}

impl Parse {
    pub(crate) fn new(phrases: Vec<Edge>, bits: u64, edges: u64, times: &TimeModel) -> Self {
        let literals = phrases.iter().filter(|phrase| phrase.distance == 0).count() as u64;
        let picoseconds = times.total(&phrases);
        Self {
            summary: Summary { bits, phrases: phrases.len() as u64, literals, edges, picoseconds },
            phrases,
        }
    }

    /// The totals of the parse.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// The phrases, from left to right.
    pub fn phrases(&self) -> impl ExactSizeIterator<Item = Phrase> + '_ {
        let mut end = 0;
        self.phrases.iter().map(move |edge| {
            let position = end;
            let length = edge.length as usize;
            end += length;
            Phrase { position, length, distance: edge.distance as usize }
        })
    }
}
