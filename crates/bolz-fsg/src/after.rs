//! Skipping the history at the start of a text.

use crate::{ForwardStars, Generator};

/// A generator that skips another's first positions, which copies may still come from. Positions
/// count from the first that is not skipped.
#[derive(Debug)]
pub struct After<G> {
    generator: G,
    history: usize,
    /// The number of positions still to skip.
    left: usize,
}

impl<G: Generator> After<G> {
    /// Skips the first `history` positions of an unused `generator`.
    pub fn new(generator: G, history: usize) -> Self {
        Self { generator, history, left: history }
    }
}

impl<G: Generator> Generator for After<G> {
    fn fill(&mut self, stars: &mut ForwardStars, at_most: usize) -> bool {
        while self.left > 0 && self.generator.fill(stars, self.left.min(at_most)) {
            self.left -= stars.positions().len();
        }
        let has_more = self.generator.fill(stars, at_most);
        stars.first = stars.first.saturating_sub(self.history);
        has_more
    }

    fn longest_copy(&self) -> usize {
        self.generator.longest_copy()
    }
}
