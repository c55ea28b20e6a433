//! The block tries of Ferragina, Nitto and Venturini.
//!
//! There is one *pass* for each class of distances. A pass cuts the text into blocks about as long
//! as its reach. For each position of a block it finds the *maximal position*, the source of the
//! longest copy within reach, by one post-order visit of the trie of the block's suffixes and those
//! of the window before it.
//!
//! Blocks come from halving the text, so they nest. Where blocks of several passes start at the
//! same place, the smaller tries are part of the largest, and one visit serves them all. That
//! halves the work: each suffix is visited once for each block size, not once as block and again as
//! window.
//!
//! A trie is only a list: its suffixes in sorted order, with the LCP of each to the one before. A
//! half's list is a stable filter of the whole's, which takes the place of the paper's appendix.
//! Halving goes depth first, so the many small tries stay in cache, and on the way lists are pruned
//! to their left-maximal nodes. Only the current blocks' lists and copies are held: O(n) space.

mod blocks;
mod list;
mod visit;

use std::ops::Range;

use bolz_index::{Index, IndexError, Symbol};

use self::blocks::{Blocks, TILE};
use self::visit::Found;
use crate::short::{NO_SOURCE, ShortCopies};
use crate::{Edge, ForwardStars, Generator, Threads};

/// The text, and how far each pass reaches.
#[derive(Debug)]
struct Passes<'a, S> {
    text: &'a [S],
    /// 0, then each pass's reach in growing order.
    reaches: Vec<u32>,
    /// For each bit length of a distance, the last entry of `reaches` below all such distances.
    by_bit_length: [usize; 33],
    /// Copies no longer than this are found without a trie.
    root_depth: u32,
    threads: Threads,
}

impl<S> Passes<'_, S> {
    fn window(&self) -> u32 {
        self.reaches[self.reaches.len() - 1]
    }

    /// The reach of the pass before the one that `distance` belongs to.
    #[inline]
    fn reach_below(&self, distance: u32) -> u32 {
        let bits = (distance | 1).ilog2() as usize;
        let near = &self.reaches[self.by_bit_length[bits]..=self.by_bit_length[bits + 1]];
        near[near.partition_point(|&reach| reach < distance) - 1]
    }

    /// Whether all distances within `range` belong to the cheapest pass.
    fn is_one_block(&self, range: &Range<usize>) -> bool {
        range.len() <= self.reaches[1] as usize + 1
    }
}

/// A pass's longest copy, which later positions inherit until it ends.
#[derive(Clone, Copy, Debug)]
struct Running {
    end: u32,
    distance: u32,
    /// The reach of the next cheaper pass, which identifies this copy's pass.
    reach_below: u32,
}

/// The generator of the paper: for each class of distances, the longest copy within its reach.
///
/// It takes O(n log n) time and O(n) space, and runs its blocks in parallel on the current rayon
/// pool. The source of a copy is in the cheapest class that has one, but need not be the nearest
/// in that class.
#[derive(Debug)]
pub struct BlockTries<'a, S> {
    passes: Passes<'a, S>,
    blocks: Blocks<'a>,
    short: ShortCopies<'a>,
    longest_repeat: usize,
    /// The current tile's copies that are not inherited, sorted by position.
    found: Vec<Found>,
    next_found: usize,
    /// The d-maximal copies of the current position, longest first.
    running: Vec<Running>,
    position: usize,
}

impl<'a, S: Symbol> BlockTries<'a, S> {
    /// The tries over `text` and its `index`, where `reaches` holds the largest distance of each
    /// class. The largest reach is the window.
    ///
    /// # Errors
    /// If memory runs out.
    ///
    /// # Panics
    /// If `index` is that of a text of another length.
    pub fn new(text: &'a [S], index: &'a Index, reaches: &[usize]) -> Result<Self, IndexError> {
        assert_eq!(text.len(), index.len(), "the index is not that of the text");
        let mut reaches: Vec<_> = reaches.iter().map(|&r| r.min(text.len()) as u32).collect();
        reaches.push(0);
        reaches.sort_unstable();
        reaches.dedup();
        let by_bit_length = std::array::from_fn(|bits| {
            reaches.partition_point(|&reach| u64::from(reach) < 1 << bits) - 1
        });
        let short = ShortCopies::new(S::as_bytes(text).unwrap_or_default());
        Ok(Self {
            passes: Passes {
                text,
                reaches,
                by_bit_length,
                root_depth: short.longest(),
                threads: Threads::Pool,
            },
            blocks: Blocks::new(index)?,
            short,
            longest_repeat: index.longest_repeat(),
            found: Vec::new(),
            next_found: 0,
            running: Vec::new(),
            position: 0,
        })
    }

    /// Sets the threads on which the blocks are visited.
    #[must_use]
    pub fn with_threads(mut self, threads: Threads) -> Self {
        self.passes.threads = threads;
        self
    }

    fn start_tile(&mut self) {
        let mut unsorted = Vec::with_capacity(self.found.len());
        if self.passes.window() > 0 {
            self.blocks.run_tile(&self.passes, self.position / TILE, &mut unsorted);
        }
        let mut places = vec![0_u32; TILE.min(self.passes.text.len())];
        unsorted.iter().for_each(|found| places[found.position as usize % TILE] += 1);
        places.iter_mut().fold(0, |sum, place| sum + std::mem::replace(place, sum));
        self.found.clone_from(&unsorted);
        for found in unsorted {
            let place = &mut places[found.position as usize % TILE];
            self.found[*place as usize] = found;
            *place += 1;
        }
        self.next_found = 0;
    }

    /// Adds a copy to the running ones, unless one that costs no more ends no earlier.
    fn offer(&mut self, Found { position, edge }: Found) {
        let end = position + edge.length;
        let reach_below = self.passes.reach_below(edge.distance);
        let dearer = self.running.iter().take_while(|copy| copy.reach_below > reach_below).count();
        let next = self.running.get(dearer);
        if next.is_some_and(|copy| copy.end >= end) {
            return;
        }
        let beaten_end = dearer + usize::from(next.is_some_and(|c| c.reach_below == reach_below));
        let longer = self.running[..dearer].iter().take_while(|copy| copy.end > end).count();
        let copy = Running { end, distance: edge.distance, reach_below };
        if longer == beaten_end {
            self.running.insert(longer, copy);
        } else {
            self.running[longer] = copy;
            self.running.drain(longer + 1..beaten_end);
        }
    }

    fn push_star(&mut self, stars: &mut ForwardStars) {
        let position = self.position as u32;
        while self.running.last().is_some_and(|c| c.end <= position + self.passes.root_depth) {
            self.running.pop();
        }
        while let Some(&found) = self.found.get(self.next_found).filter(|f| f.position == position)
        {
            self.offer(found);
            self.next_found += 1;
        }

        // Two slots are left in front for the short copies.
        let mut start = stars.edges.len() + 2;
        stars.edges.extend([Edge::default(); 2]);
        let long = self.running.iter().rev();
        stars.edges.extend(long.map(|copy| Edge::new(copy.end - position, copy.distance)));
        let mut nearest = self.running.last().map_or(self.passes.window() + 1, |c| c.distance);
        self.short.visit(self.position, |length, source| {
            let distance = source.wrapping_add(position + 1);
            stars.edges[start - 1] = Edge::new(length, distance);
            let is_nearer = (source != NO_SOURCE) & (distance < nearest);
            start -= usize::from(is_nearer);
            nearest = if is_nearer { distance } else { nearest };
        });
        stars.spans.push(start as u32..stars.edges.len() as u32);
        self.position += 1;
    }
}

impl<S: Symbol> Generator for BlockTries<'_, S> {
    fn fill(&mut self, stars: &mut ForwardStars, at_most: usize) -> bool {
        stars.restart(self.position);
        stars.edges.clear();
        let end = self.passes.text.len().min(self.position.saturating_add(at_most.max(1)));
        while self.position < end && stars.edges.len() < ForwardStars::MOST_EDGES {
            if self.position.is_multiple_of(TILE) {
                self.start_tile();
            }
            self.push_star(stars);
        }
        !stars.spans.is_empty()
    }

    fn longest_copy(&self) -> usize {
        self.longest_repeat
    }
}
