//! From each leaf to the root, path by path.

use std::ops::Range;

use bolz_index::prefetch;

use super::paths::{HeavyPaths, Slot};
use crate::short::{NOBODY, ShortCopies};
use crate::{Edge, ForwardStars};

/// Room for one edge from each of log n paths, and for the short copies.
const CLIMB_ROOM: usize = 40;

/// Fetches the records of coming positions. Each level reads what the one below it fetched `GAP`
/// positions earlier. Few climbs go higher, and those levels are small enough to stay in cache.
#[derive(Default)]
struct Lookahead {
    reached: [[u32; Self::GAP]; Self::LEVELS],
}

impl Lookahead {
    const GAP: usize = 8;
    const LEVELS: usize = 4;

    #[inline(always)]
    fn step(&mut self, position: usize, leaves: &[u32], nodes: &[Slot], records: &[Slot]) {
        let first = position + Self::LEVELS * Self::GAP;
        let Some(&last) = leaves.get(first + 2 * Self::GAP) else { return };
        prefetch(nodes, last as usize);
        let mut record = nodes[leaves[first] as usize].value;
        for level in &mut self.reached {
            prefetch(records, record as usize);
            let fetched = std::mem::replace(&mut level[position % Self::GAP], record);
            record = records[fetched as usize].value;
        }
    }
}

/// Appends the stars of a prefix of `positions` to the empty `stars`.
///
/// Stars are written longest copy first, as the climb meets them, and turned round at the end.
pub(super) fn fill(
    paths: &mut HeavyPaths,
    short: &mut ShortCopies,
    positions: Range<usize>,
    previous: &mut Vec<Edge>,
    stars: &mut ForwardStars,
) {
    let (leaves, nodes, records) = (&*paths.leaves, &*paths.nodes, &mut *paths.records);
    let edges = &mut stars.edges;
    let mut before = 0..previous.len();
    make_room(edges, before.end);
    edges[before.clone()].copy_from_slice(previous);
    let mut lookahead = Lookahead::default();

    for position in positions {
        lookahead.step(position, leaves, nodes, records);
        let mut link = nodes[leaves[position] as usize];
        make_room(edges, before.end + before.len());
        let mut star = Star { edges, end: before.end, shift: position as u32 + 1, source: NOBODY };
        star.inherit(before.clone(), link.depth.max(short.longest()));
        while link.depth != 0 {
            link = star.visit(records, link);
        }
        short.visit(position, |length, source| star.offer(length, source));
        before = before.end..star.end;
        stars.spans.push(before.start as u32..before.end as u32);
        if before.end > ForwardStars::MOST_EDGES {
            break;
        }
    }

    previous.clear();
    previous.extend_from_slice(&edges[before.clone()]);
    edges[..before.end].reverse();
    for span in &mut stars.spans {
        *span = before.end as u32 - span.end..before.end as u32 - span.start;
    }
}

#[inline(always)]
fn make_room(edges: &mut Vec<Edge>, used: usize) {
    #[cold]
    fn grow(edges: &mut Vec<Edge>, needed: usize) {
        edges.resize(needed + needed / 2, Edge::default());
    }
    if edges.len() < used + CLIMB_ROOM {
        grow(edges, used + CLIMB_ROOM);
    }
}

/// One position's star while it is written. Sources are inverted positions, as stacks hold them.
struct Star<'a> {
    edges: &'a mut Vec<Edge>,
    end: usize,
    /// What turns a source into a distance.
    shift: u32,
    /// The source of the last copy written.
    source: u32,
}

impl Star<'_> {
    /// This position as a source.
    #[inline(always)]
    fn own(&self) -> u32 {
        self.shift.wrapping_neg()
    }

    /// Writes a copy, unless its source has just given a longer one.
    #[inline(always)]
    fn offer(&mut self, length: u32, source: u32) {
        self.edges[self.end] = Edge::new(length, source.wrapping_add(self.shift));
        self.end += usize::from(source != self.source);
        self.source = source;
    }

    /// Takes the copies of the star `before` that are still longer than `depth` one position on.
    #[inline(always)]
    fn inherit(&mut self, before: Range<usize>, depth: u32) {
        for at in before {
            let Edge { length, distance } = self.edges[at];
            if length <= depth + 1 {
                break;
            }
            self.edges[self.end] = Edge::new(length - 1, distance);
            self.end += 1;
            self.source = distance.wrapping_sub(self.shift);
        }
    }

    /// Enters a path at `link`, takes the copies that its stack holds, and leaves this position on
    /// top. Returns the link to the next path.
    #[inline(always)]
    fn visit(&mut self, records: &mut [Slot], link: Slot) -> Slot {
        let (depth, record) = (link.depth, link.value as usize);
        let top = records[record + 1].value as usize;
        let mut deep = top;
        while records[deep].depth < depth {
            deep -= 1;
        }
        let found = records[deep];
        self.offer(depth, found.value);
        if deep != top {
            make_room(self.edges, self.end + top - deep);
            for entry in &records[deep + 1..top + 1] {
                self.offer(entry.depth, entry.value);
            }
        }
        let new_top = deep + usize::from(found.depth != depth);
        records[new_top] = Slot { depth, value: self.own() };
        records[record + 1].value = new_top as u32;
        records[record]
    }
}
