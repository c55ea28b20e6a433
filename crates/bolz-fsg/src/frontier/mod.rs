//! The frontier: every (length, nearest distance) pair that no other pair beats in both.
//!
//! In the suffix tree, the nearest source of length d for a position is whoever last came through
//! its ancestor at depth d. Walking up from each leaf and noting where that visitor changes would
//! give the frontier, at a cost of the tree's height for every position. Three things make it
//! O(n log n) and fast.
//!
//! **Heavy paths.** The tree is cut into paths so that a walk to the root meets at most log n of
//! them. A path keeps a stack of (depth, position): who last came through, and how deep. The newest
//! entry is the shallowest. A visitor at depth d reads the entries no deeper than d and one more,
//! pops the former and pushes itself, so each entry is popped once.
//!
//! **Only left-maximal nodes.** Where every occurrence of a substring follows the same symbol, its
//! copies are those of the position before, one symbol shorter. Such nodes are left out of the
//! tree and their copies inherited. That halves the tree of prose, and nearly removes that of very
//! repetitive text.
//!
//! **Prefetching.** The tree never changes shape, so the records that a position will need are
//! fetched level by level while earlier positions are worked on.

mod climb;
mod intervals;
mod paths;

use bolz_index::{SuffixArray, Symbol};

use self::paths::HeavyPaths;
use crate::{Edge, ForwardStars, Generator, GeneratorError};

/// The generator that gives each length its nearest source, whatever the codes.
///
/// It takes O(n log n) time. Prose needs about 10 bytes a symbol, and no text more than 33.
#[derive(Debug)]
pub struct Frontier {
    paths: HeavyPaths,
    position: usize,
    window: u32,
    /// The star of the position before, longest copy first, whatever the window.
    previous: Vec<Edge>,
}

impl Frontier {
    /// The frontier of `text`. It is built on two threads if the current rayon pool has them.
    ///
    /// # Errors
    /// As [`SuffixArray::new`].
    pub fn new<S: Symbol>(text: &[S]) -> Result<Self, GeneratorError> {
        let paths = HeavyPaths::new(text, SuffixArray::new(text)?)?;
        Ok(Self { paths, position: 0, window: u32::MAX, previous: Vec::new() })
    }

    /// Leaves out copies from more than `window` symbols back.
    #[must_use]
    pub fn with_window(mut self, window: usize) -> Self {
        self.window = window.try_into().unwrap_or(u32::MAX);
        self
    }
}

impl Generator for Frontier {
    fn fill(&mut self, stars: &mut ForwardStars, at_most: usize) -> bool {
        stars.restart(self.position);
        let end = self.paths.leaves.len().min(self.position.saturating_add(at_most.max(1)));
        climb::fill(&mut self.paths, self.position..end, &mut self.previous, stars);
        if (self.window as usize) < end {
            for span in &mut stars.spans {
                let star = &stars.edges[span.start as usize..span.end as usize];
                span.end -= star.iter().rev().take_while(|e| e.distance > self.window).count() as u32;
            }
        }
        self.position += stars.spans.len();
        !stars.spans.is_empty()
    }

    fn longest_copy(&self) -> usize {
        self.paths.longest_repeat as usize
    }
}
