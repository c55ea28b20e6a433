//! How a field's tokens are interleaved among its lanes.

use crate::bolz::fitted::field::Lanes;

/// The number of rounds is a multiple of this, so that each lane writes a word at a time.
pub(super) const GROUP: usize = 4;

/// Which lane codes which token. In each *round* every lane takes one token. The last lane takes
/// the few that are left after the last round.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LaneOrder {
    pub(super) tokens: usize,
    pub(super) lanes: usize,
    pub(super) rounds: usize,
    /// Whether each lane's tokens are contiguous, as a *piece*. Otherwise each round's tokens are.
    pub(super) has_pieces: bool,
}

impl LaneOrder {
    pub(crate) fn new(tokens: usize, lanes: Lanes, looks_back: bool) -> Self {
        let lanes = lanes.count();
        Self { tokens, lanes, rounds: tokens / lanes / GROUP * GROUP, has_pieces: looks_back }
    }

    /// The index of the token that `lane` takes in `round`.
    #[inline(always)]
    pub(super) fn token(self, round: usize, lane: usize) -> usize {
        if self.has_pieces { lane * self.rounds + round } else { round * self.lanes + lane }
    }

    /// The tokens after the last round.
    pub(super) fn rest(self) -> std::ops::Range<usize> {
        self.rounds * self.lanes..self.tokens
    }

    /// Whether `lane` has no more tokens after `round`. Its last token reads no bits.
    #[inline(always)]
    pub(super) fn ends(self, round: usize, lane: usize) -> bool {
        round + 1 == self.rounds && (lane + 1 < self.lanes || self.rest().is_empty())
    }

    /// Each lane's piece: the range of tokens within which its contexts may look back.
    #[cfg(feature = "encoder")]
    pub(crate) fn pieces(self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let end = move |lane: usize| {
            if lane + 1 == self.lanes { self.tokens } else { (lane + 1) * self.rounds }
        };
        (0..self.lanes).map(move |lane| lane * self.rounds..end(lane))
    }
}
