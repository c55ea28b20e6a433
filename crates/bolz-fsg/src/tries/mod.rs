//! The block tries of Ferragina, Nitto and Venturini.
//!
//! There is one *pass* for each class of distances. A pass cuts the text into blocks no longer than
//! its reach, and finds for each position of a block the longest copy within reach, by one
//! post-order visit of the trie of the block's suffixes and those just before it ([`visit`]).
//!
//! A trie is only a list: its suffixes in sorted order, with the LCP of each to the one before. The
//! list for a block is a stable filter of the list for the block around it, so blocks are halved
//! depth first ([`Level`]), and the many small passes stay in cache. Halving takes the place of the
//! paper's appendix, which sorts each block's suffixes anew.
//!
//! A pass keeps the edges of its current block only. Blocks are capped so that all passes together
//! keep O(n) edges, even when many classes reach across the whole text.

mod list;
mod plan;
mod visit;

use std::ops::Range;

use bolz_index::{Buffer, Index};
use rayon::prelude::*;

use self::list::{List, Sorted};
use self::plan::{Level, Plan};
use self::visit::Stack;
use crate::{Edge, ForwardStars, Generator, GeneratorError};

/// The generator of the paper: for each class of distances, the longest copy within its reach.
///
/// With Q classes it takes O(n (Q + log n)) time and O(n) space. Passes run in parallel on the
/// current rayon pool. The source of a copy is in the cheapest class that has one, but need not be
/// the nearest in that class.
#[derive(Debug)]
pub struct BlockTries<'a> {
    index: &'a Index,
    plan: Plan,
    /// For each pass, the edges of its current block or tile, by position modulo their number.
    edges: Vec<Buffer<Edge>>,
    /// The current list of each level whose blocks are larger than a tile.
    lists: Vec<List>,
    position: usize,
    /// Every pass has its edges for the positions before this one.
    ready: usize,
}

impl<'a> BlockTries<'a> {
    /// The tries over an indexed text, where `reaches` holds the largest distance of each class.
    /// The largest reach is the window.
    ///
    /// # Errors
    /// If there are so many classes that the passes would not end in reasonable time, or memory
    /// runs out.
    pub fn new(index: &'a Index, reaches: &[usize]) -> Result<Self, GeneratorError> {
        let plan = Plan::new(index.len(), reaches)?;
        let sizes = plan.passes.iter().map(|pass| pass.block.max(plan.tile).min(index.len()));
        let edges = sizes.map(Buffer::zeroed).collect::<Result<_, _>>()?;
        let lists = plan.above_tiles().iter().map(|level| List::for_level(level, index.len()));
        let lists = lists.collect::<Result<_, _>>()?;
        Ok(Self { index, plan, edges, lists, position: 0, ready: 0 })
    }

    /// Runs every pass that starts a block in the next tile.
    fn run_tile(&mut self) {
        let (plan, start, len) = (&self.plan, self.ready, self.index.len());
        let block_of = |size: usize| start..len.min(start + size);
        self.ready = block_of(plan.tile).end;

        let mut sorted = Sorted { positions: self.index.suffixes(), lcps: self.index.lcps() };
        let (small, mut large) = self.edges.split_at_mut(plan.passes_within(plan.tile));
        let mut visits = Vec::new();
        for (level, list) in plan.above_tiles().iter().zip(&mut self.lists) {
            let starts_here = start % level.block == 0;
            let block = block_of(level.block);
            if level.keeps_list {
                if starts_here {
                    list.filter(sorted, level.span(&block));
                }
                sorted = list.sorted();
            }
            let (rest, own) = large.split_at_mut(large.len() - level.passes.len());
            large = rest;
            if starts_here {
                let passes = plan.passes[level.passes.clone()].iter().zip(own);
                visits.extend(passes.map(|(pass, edges)| (sorted, block.clone(), pass.reach, edges)));
            }
        }
        let mut small: Vec<&mut [Edge]> = small.iter_mut().map(|edges| &mut **edges).collect();
        rayon::join(
            || {
                visits.into_par_iter().with_max_len(1).for_each(|(sorted, block, reach, edges)| {
                    visit::filtered(sorted, block, reach, edges, &mut Stack::default());
                });
            },
            || descend_in_parallel(plan, sorted, block_of(plan.tile), &mut small),
        );
    }
}

/// Gives each half of a tile to a thread.
fn descend_in_parallel(plan: &Plan, sorted: Sorted, tile: Range<usize>, edges: &mut [&mut [Edge]]) {
    let levels = plan.within_tiles();
    let half = plan.tile / 2;
    let middle = tile.end.min(tile.start + half);
    let halves = edges.iter_mut().map(|edges| edges.split_at_mut(half.min(edges.len())));
    let (mut first, mut second): (Vec<_>, Vec<_>) = halves.unzip();
    let run = |range: Range<usize>, edges: &mut [&mut [Edge]]| {
        let lists = levels.iter().map(|level| List::on_heap(level, sorted.positions.len()));
        let mut descent = Descent { plan, origin: range.start, edges, stack: Stack::default() };
        descent.run(levels, &mut lists.collect::<Vec<_>>(), sorted, range);
    };
    rayon::join(|| run(tile.start..middle, &mut first), || run(middle..tile.end, &mut second));
}

/// The depth-first run of the passes whose blocks fit in half a tile.
struct Descent<'a, 'b> {
    plan: &'a Plan,
    /// The position of each pass's first edge.
    origin: usize,
    edges: &'a mut [&'b mut [Edge]],
    stack: Stack,
}

impl Descent<'_, '_> {
    fn run(&mut self, levels: &[Level], lists: &mut [List], outer: Sorted, range: Range<usize>) {
        let (Some((level, levels)), Some((list, lists))) =
            (levels.split_first(), lists.split_first_mut())
        else {
            return;
        };
        for start in range.clone().step_by(level.block) {
            let block = start..range.end.min(start + level.block);
            list.filter(outer, level.span(&block));
            for pass in level.passes.clone() {
                let edges = &mut self.edges[pass][start - self.origin..];
                let reach = self.plan.passes[pass].reach;
                visit::whole(list.sorted(), block.clone(), reach, edges, &mut self.stack);
            }
            self.run(levels, lists, list.sorted(), block);
        }
    }
}

impl Generator for BlockTries<'_> {
    fn fill(&mut self, stars: &mut ForwardStars, at_most: usize) -> bool {
        const GROUP: usize = 64;
        stars.restart(self.position);
        if self.position == self.index.len() {
            return false;
        }
        if self.position == self.ready {
            self.run_tile();
        }
        let passes = self.edges.len();
        let count = (self.ready - self.position).min(at_most.max(1)).min((1 << 20) / (passes + 1));
        let sizes = self.plan.passes.iter().map(|pass| pass.block.max(self.plan.tile));
        let rows: Vec<&[Edge]> =
            self.edges.iter().zip(sizes).map(|(edges, size)| &edges[self.position % size..]).collect();

        // A pass's edge is d-maximal if it is longer than those of all cheaper passes. The passes'
        // rows are read a group of positions at a time, since they all compete for one cache set.
        let mut used = 0;
        let mut columns = vec![[Edge::default(); GROUP + 1]; passes];
        for first in (0..count).step_by(GROUP) {
            let group = GROUP.min(count - first);
            for (column, row) in columns.iter_mut().zip(&rows) {
                column[..group].copy_from_slice(&row[first..first + group]);
            }
            stars.edges.resize(stars.edges.len().max(used + group * passes + 1), Edge::default());
            for at in 0..group {
                let (start, mut longest) = (used, 0);
                for column in &columns {
                    stars.edges[used] = column[at];
                    used += usize::from(column[at].length > longest);
                    longest = longest.max(column[at].length);
                }
                stars.spans.push(start as u32..used as u32);
            }
        }
        self.position += count;
        true
    }

    fn longest_copy(&self) -> usize {
        self.index.lcps().iter().copied().max().unwrap_or(0) as usize
    }
}
