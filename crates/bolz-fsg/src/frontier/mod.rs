//! The frontier, an exact match finder: every (length, distance) pair that no other beats in both.
//!
//! In the suffix tree, the nearest source of length d for a position is the last position that
//! visited its ancestor at depth d. Walking up from each leaf and noting where that visitor changes
//! would give the frontier, at a cost of the tree's height for every position. Three things make it
//! O(n log n) and fast.
//!
//! **Heavy paths.** The tree is cut into paths so that a walk to the root meets at most log n of
//! them. A path keeps a stack of (depth, position): its last visitors, and how deep they entered.
//! The newest entry is the shallowest. A visitor at depth d reads the entries no deeper than d and
//! one more, pops the former and pushes itself, so each entry is popped once.
//!
//! **A smaller tree.** It has only the left-maximal nodes, and for bytes only those deeper than 2.
//! Longer copies are inherited from the position before, and shorter ones come from two tables.
//!
//! **Prefetching.** The tree never changes shape, so the records that a position will need are
//! fetched level by level while earlier positions are worked on.
//!
//! The tree is built from [`boundaries`], by way of [`intervals`], into [`paths`]. Then each batch
//! of positions takes its [`starts`], and the [`climb`] writes a [`star`] for each. With two threads, a
//! [`head_start`] yields the first stars during the sort, and the tree then [`skip`]s their positions.

mod boundaries;
mod chunk;
mod climb;
mod head_start;
mod intervals;
mod paths;
mod skip;
mod slot;
mod star;
mod starts;

use bolz_index::{Buffer, IndexError, Symbol, sorted_suffixes};

use self::paths::HeavyPaths;
use self::slot::Slot;
use self::starts::{Start, Starts};
use crate::short::ShortCopies;
use crate::{Edge, ForwardStars, Generator, Threads};

/// The smallest batch for which a second thread looks up the next batch's starts during the climb.
const WORTH_A_THREAD: usize = if cfg!(test) { 100 } else { 1 << 13 };

/// The match finder that gives each copy length its nearest source, whatever the codes.
///
/// It takes O(n log n) time. Prose needs about 10 bytes a symbol, and no text more than 33.
#[derive(Debug)]
pub struct Frontier<'a> {
    records: Buffer<Slot>,
    root_depth: u32,
    longest_repeat: u32,
    starts: Starts<'a>,
    /// The starts already looked up, of which the first `used` lie before `position`.
    ready: Vec<Start>,
    used: usize,
    /// The starts after `ready`, if another thread has looked them up.
    coming: Vec<Start>,
    position: usize,
    window: u32,
    threads: Threads,
    /// The previous position's star, before the window is applied.
    previous: Vec<Edge>,
}

impl<'a> Frontier<'a> {
    /// The frontier of `text`. It uses two threads if the current rayon pool has them.
    ///
    /// # Errors
    /// As [`bolz_index::SuffixArray::new`].
    pub fn new<S: Symbol>(text: &'a [S]) -> Result<Self, IndexError> {
        Self::on(text, Threads::Pool)
    }

    /// The frontier of `text`, built and run on `threads`.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn on<S: Symbol>(text: &'a [S], threads: Threads) -> Result<Self, IndexError> {
        Self::from_suffixes(text, sorted_suffixes(text)?, 0, Vec::new(), threads)
    }

    /// The frontier of `text` from position `first` on, which comes after the star `previous`.
    fn from_suffixes<S: Symbol>(
        text: &'a [S],
        suffixes: Buffer<u32>,
        first: usize,
        previous: Vec<Edge>,
        threads: Threads,
    ) -> Result<Self, IndexError> {
        let short = ShortCopies::new(S::as_bytes(text).unwrap_or_default());
        let root_depth = short.longest();
        let HeavyPaths { leaves, nodes, records, longest_repeat } =
            HeavyPaths::new(text, suffixes, root_depth, first, threads)?;
        Ok(Self {
            records,
            root_depth,
            longest_repeat,
            starts: Starts::new(leaves, nodes, short, first),
            ready: Vec::new(),
            used: 0,
            coming: Vec::new(),
            position: first,
            window: u32::MAX,
            threads,
            previous,
        })
    }

    /// Leaves out copies from more than `window` symbols back.
    #[must_use]
    pub fn with_window(mut self, window: usize) -> Self {
        self.window = window.try_into().unwrap_or(u32::MAX);
        self
    }
}

impl Generator for Frontier<'_> {
    fn fill(&mut self, stars: &mut ForwardStars, at_most: usize) -> bool {
        stars.restart(self.position);
        let count = at_most.clamp(1, ForwardStars::MOST_EDGES);
        if self.used == self.ready.len() {
            self.used = 0;
            self.ready.clear();
            std::mem::swap(&mut self.ready, &mut self.coming);
            self.starts.top_up(&mut self.ready, count);
        }
        let starts = &self.ready[self.used..self.ready.len().min(self.used + count)];
        let mut climb =
            || climb::fill(&mut self.records, self.root_depth, starts, &mut self.previous, stars);
        if starts.len() >= WORTH_A_THREAD && self.threads.count() > 1 {
            self.threads.join(climb, || self.starts.top_up(&mut self.coming, count));
        } else {
            climb();
        }
        self.used += stars.spans.len();
        if (self.window as usize) < stars.positions().end {
            for span in &mut stars.spans {
                let star = &stars.edges[span.start as usize..span.end as usize];
                span.end -=
                    star.iter().rev().take_while(|e| e.distance > self.window).count() as u32;
            }
        }
        self.position += stars.spans.len();
        !stars.spans.is_empty()
    }

    fn longest_copy(&self) -> usize {
        self.longest_repeat as usize
    }
}
