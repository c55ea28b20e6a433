//! Choosing block boundaries by real size.

use std::ops::Range;

use super::block::stored_end;
use super::codes::Codes;
use super::symbols::count;
use crate::inflate::syntax::{Counts, Token};

/// Fewer tokens than this cannot pay for two headers.
const FEWEST_TO_CUT: usize = 256;
/// The number of equal parts between which [`best_cut`] tries a cut. Each try builds two sets of codes.
const CUT_PARTS: usize = 32;
/// A short piece gets a finer grain than its level asks for, to have this many parts to join.
const FEWEST_PARTS: usize = 64;
/// The fewest tokens in a part. Joining takes time quadratic in the number of parts.
const FINEST_GRAIN: usize = 32;
/// A boundary is not moved by fewer tokens than this.
const FINEST_MOVE: usize = 4;

/// Some consecutive tokens, priced as one block.
#[derive(Clone)]
struct Part {
    tokens: Range<usize>,
    counts: Counts,
    bytes: usize,
    bits: u64,
}

impl Part {
    fn new(tokens: Range<usize>, counts: Counts, bytes: usize) -> Self {
        Self { bits: Codes::quick(&counts).bits.min(stored_end(0, bytes)), tokens, counts, bytes }
    }

    fn join(&self, next: &Self) -> Self {
        let counts = std::array::from_fn(|symbol| self.counts[symbol] + next.counts[symbol]);
        Self::new(self.tokens.start..next.tokens.end, counts, self.bytes + next.bytes)
    }

    /// This part resized to `range`, which shares its start or its end.
    fn resized(&self, tokens: &[Token], range: Range<usize>) -> Self {
        let (old, new) = if range.start == self.tokens.start {
            (self.tokens.end, range.end)
        } else {
            (self.tokens.start, range.start)
        };
        let moved = &tokens[old.min(new)..old.max(new)];
        let (counts, bytes) = (count(moved), bytes(moved));
        if range.len() > self.tokens.len() {
            Self::new(
                range,
                std::array::from_fn(|s| self.counts[s] + counts[s]),
                self.bytes + bytes,
            )
        } else {
            Self::new(
                range,
                std::array::from_fn(|s| self.counts[s] - counts[s]),
                self.bytes - bytes,
            )
        }
    }
}

pub(super) fn bytes(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| token.bytes()).sum()
}

/// The first token index from `at` on that does not separate a length from its distance.
fn boundary(tokens: &[Token], at: usize) -> usize {
    at.min(tokens.len()) + usize::from(tokens.get(at).is_some_and(|token| token.is_distance()))
}

/// The best of some evenly spaced places to cut `tokens` in two, or `None` if there are too few tokens.
pub(super) fn best_cut(tokens: &[Token]) -> Option<usize> {
    if tokens.len() < FEWEST_TO_CUT {
        return None;
    }
    let bits = |part: &[Token]| Codes::quick(&count(part)).bits;
    let places = (1..CUT_PARTS).map(|part| boundary(tokens, tokens.len() * part / CUT_PARTS));
    places.min_by_key(|&at| bits(&tokens[..at]) + bits(&tokens[at..]))
}

/// Cuts `tokens` into blocks. Parts of `grain` tokens are joined, the most gainful pair first, and of
/// all stages down to one block the smallest is kept. Then each boundary moves in halving steps.
pub(super) fn split(tokens: &[Token], grain: usize) -> Vec<Range<usize>> {
    let grain = grain.min(tokens.len() / FEWEST_PARTS).max(FINEST_GRAIN);
    let ranges = (0..tokens.len())
        .step_by(grain)
        .map(|at| boundary(tokens, at)..boundary(tokens, at + grain));
    let part = |range: Range<usize>| {
        Part::new(range.clone(), count(&tokens[range.clone()]), bytes(&tokens[range]))
    };
    let mut parts: Vec<Box<Part>> =
        ranges.filter(|range| !range.is_empty()).map(|range| Box::new(part(range))).collect();
    let mut joined: Vec<Box<Part>> =
        parts.windows(2).map(|pair| Box::new(pair[0].join(&pair[1]))).collect();
    let (mut best, mut excess) = (None, 0);
    let loss = |parts: &[Box<Part>], joined: &[Box<Part>], at: usize| {
        joined[at].bits as i64 - (parts[at].bits + parts[at + 1].bits) as i64
    };
    while let Some(at) = (0..joined.len()).min_by_key(|&at| loss(&parts, &joined, at)) {
        excess = (excess + loss(&parts, &joined, at)).max(0);
        best = if excess == 0 { None } else { best.or_else(|| Some(parts.clone())) };
        parts[at] = joined.remove(at);
        parts.remove(at + 1);
        for at in at.saturating_sub(1)..(at + 1).min(joined.len()) {
            *joined[at] = parts[at].join(&parts[at + 1]);
        }
    }

    let mut parts = best.unwrap_or(parts);
    for at in 1..parts.len() {
        for step in
            std::iter::successors(Some(grain), |step| (*step > FINEST_MOVE).then(|| step / 2))
        {
            let before = &parts[at - 1];
            let after = &parts[at];
            let start = before.tokens.start;
            let middle = after.tokens.start;
            let end = after.tokens.end;
            let places =
                [middle.saturating_sub(step), middle + step].map(|place| boundary(tokens, place));
            let moves = places.into_iter().filter(|&place| start < place && place < end);
            let moves = moves.map(|place| {
                (before.resized(tokens, start..place), after.resized(tokens, place..end))
            });
            if let Some((left, right)) = moves.min_by_key(|(left, right)| left.bits + right.bits)
                && left.bits + right.bits < before.bits + after.bits
            {
                (*parts[at - 1], *parts[at]) = (left, right);
            }
        }
    }
    parts.into_iter().map(|part| part.tokens).collect()
}
