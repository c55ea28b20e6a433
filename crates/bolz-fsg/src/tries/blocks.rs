//! Halving the text into blocks, depth first, and visiting each block's trie in its turn.

use std::ops::Range;

use bolz_index::{Index, IndexError, Symbol};

use super::Passes;
use super::list::{List, ListFilter, Sorted};
use super::visit::{Found, Subtree, Visit};

/// The length of a tile: a run of positions whose copies are completed together.
pub(super) const TILE: usize = if cfg!(test) { 32 } else { 1 << 16 };
/// The longest list that is always pruned. Pruning costs about as much as a visit, and removes
/// little from a long list, so above this only every third halving prunes.
const ALWAYS_PRUNED: usize = if cfg!(test) { 4 } else { 1 << 13 };

/// The lists on the way from the whole text down to the current tile, and what they have found.
#[derive(Debug)]
pub(super) struct Blocks<'a> {
    index: &'a Index,
    /// One list for each halving above the tiles.
    lists: Vec<List>,
    /// One workspace for each half of a tile.
    per_half: [Workspace; 2],
    /// For each tile to come, the copies that larger blocks have found for it.
    pending: Vec<Vec<Found>>,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(index: &'a Index) -> Result<Self, IndexError> {
        let tiles = index.len().div_ceil(TILE);
        let lists = halvings(tiles).map(|tiles| List::zeroed(tiles * TILE));
        let space = || {
            let lists = halvings(TILE.min(index.len())).map(List::zeroed);
            Ok(Workspace { lists: lists.collect::<Result<_, _>>()?, scratch: Scratch::default() })
        };
        let (lists, pending) = (lists.collect::<Result<_, _>>()?, vec![Vec::new(); tiles]);
        Ok(Self { index, lists, per_half: [space()?, space()?], pending })
    }

    /// Visits every trie whose block starts in tile number `tile`, and adds that tile's copies to
    /// `found`.
    pub(super) fn run_tile<S: Symbol>(
        &mut self,
        passes: &Passes<S>,
        tile: usize,
        found: &mut Vec<Found>,
    ) {
        let start = tile * TILE;
        let len = self.index.len();
        let mut sorted = Sorted { positions: self.index.suffixes(), lcps: self.index.lcps() };
        let mut range = 0..len;
        let mut lists = &mut self.lists[..];
        let halve = |range: &Range<usize>| {
            let middle = range.start + range.len().div_ceil(TILE) / 2 * TILE;
            if start < middle { range.start..middle } else { middle..range.end }
        };

        // The lists of ranges that began before this tile are still in place. The last such range
        // is cut here, so its second half is the largest block that starts here.
        let mut cut = None;
        while range.start < start && !passes.is_one_block(&range) {
            let half = halve(&range);
            if half.start == start {
                cut = Some((sorted, std::mem::replace(&mut range, half)));
            } else {
                let (list, deeper) = lists.split_first_mut().expect("a list for each halving");
                (sorted, lists, range) = (list.sorted(), deeper, half);
            }
        }

        let mut across = Vec::new();
        let pending = &mut self.pending;
        let per_half = &mut self.per_half;
        let visit_across = || {
            let Some((sorted, range)) = &cut else { return };
            let report = |found: Found| pending[found.position as usize / TILE].push(found);
            let mut filter = ListFilter::new(passes);
            visit_cut(passes, &mut filter, *sorted, range, start, &mut Vec::new(), report);
        };
        let visit_within = || {
            if range.start < start {
                return;
            }
            let mut filter = ListFilter::new(passes);
            let mut is_narrowed = tile == 0;
            loop {
                if !is_narrowed {
                    let (list, deeper) = lists.split_first_mut().expect("a list for each halving");
                    list.narrow(&mut filter, sorted, range.clone(), prunes(range.len()));
                    (sorted, lists) = (List::sorted(list), deeper);
                }
                if passes.is_one_block(&range) {
                    return visit_block(passes, sorted, &mut Vec::new(), |f| across.push(f));
                } else if range.len() <= TILE {
                    return descend_in_parallel(passes, per_half, sorted, range, found);
                }
                (range, is_narrowed) = (halve(&range), false);
            }
        };
        passes.threads.join(visit_across, visit_within);
        for found in across {
            self.pending[found.position as usize / TILE].push(found);
        }
        found.extend(std::mem::take(&mut self.pending[tile]));
    }
}

/// The length of the larger half after each halving of `len`.
fn halvings(len: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(len), |&len| (len > 1).then(|| len.div_ceil(2))).skip(1)
}

fn prunes(len: usize) -> bool {
    len <= ALWAYS_PRUNED || len.ilog2() % 3 == 1
}

/// Finds the copies that cross `middle`, from the list of `range`.
#[inline]
fn visit_cut<S: Symbol>(
    passes: &Passes<S>,
    filter: &mut ListFilter<S>,
    sorted: Sorted,
    range: &Range<usize>,
    middle: usize,
    stack: &mut Vec<Subtree>,
    report: impl FnMut(Found),
) {
    let window = passes.window() as usize;
    let mut visit = Visit::<_, _, false>::new(passes, middle, stack, report);
    if 4 * window <= range.len() {
        let span = middle.saturating_sub(window)..middle + window;
        filter.narrow(sorted, span, false, |piece| visit.feed(piece));
    } else {
        visit.feed(sorted);
    }
    visit.finish();
}

/// Finds the copies within one block of the cheapest pass.
#[inline]
fn visit_block<S: Symbol>(
    passes: &Passes<S>,
    sorted: Sorted,
    stack: &mut Vec<Subtree>,
    report: impl FnMut(Found),
) {
    let mut visit = Visit::<_, _, true>::new(passes, 0, stack, report);
    visit.feed(sorted);
    visit.finish();
}

/// Finds the copies within a tile, giving each half to a thread.
fn descend_in_parallel<S: Symbol>(
    passes: &Passes<S>,
    [first, second]: &mut [Workspace; 2],
    sorted: Sorted,
    tile: Range<usize>,
    found: &mut Vec<Found>,
) {
    let middle = tile.start + tile.len() / 2;
    let run = |space: &mut Workspace, half| {
        space.scratch.run(passes, &mut ListFilter::new(passes), &mut space.lists, sorted, half);
    };
    let cut = || {
        let mut filter = ListFilter::new(passes);
        let report = |copy| found.push(copy);
        visit_cut(passes, &mut filter, sorted, &tile, middle, &mut Vec::new(), report);
    };
    let halves =
        || passes.threads.join(|| run(first, tile.start..middle), || run(second, middle..tile.end));
    passes.threads.join(halves, cut);
    found.append(&mut first.scratch.found);
    found.append(&mut second.scratch.found);
}

/// The workspace in which one thread recursively halves its half of a tile.
#[derive(Debug)]
struct Workspace {
    lists: Vec<List>,
    scratch: Scratch,
}

#[derive(Debug, Default)]
struct Scratch {
    stack: Vec<Subtree>,
    found: Vec<Found>,
}

impl Scratch {
    fn run<S: Symbol>(
        &mut self,
        passes: &Passes<S>,
        filter: &mut ListFilter<S>,
        lists: &mut [List],
        outer: Sorted,
        range: Range<usize>,
    ) {
        let (list, deeper) = lists.split_first_mut().expect("a list for each halving");
        list.narrow(filter, outer, range.clone(), prunes(range.len()));
        let sorted = list.sorted();
        let report = |copy| self.found.push(copy);
        if sorted.positions.len() < 2 {
            return;
        } else if passes.is_one_block(&range) {
            return visit_block(passes, sorted, &mut self.stack, report);
        }
        let middle = range.start + range.len() / 2;
        visit_cut(passes, filter, sorted, &range, middle, &mut self.stack, report);
        self.run(passes, filter, deeper, sorted, range.start..middle);
        self.run(passes, filter, deeper, sorted, middle..range.end);
    }
}
