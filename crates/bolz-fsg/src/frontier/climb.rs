//! From each leaf to the root, path by path.

use std::ops::Range;

use bolz_index::prefetch;

use super::paths::{HeavyPaths, LANES, Slot};
use crate::{Edge, ForwardStars};

/// A batch ends early once it holds this many edges, however large its stars are.
const MOST_EDGES: usize = 1 << 19;
/// Room for what one climb writes outside its slow path: log n visits of `LANES` edges.
const CLIMB_ROOM: usize = 32 * (LANES + 1);

/// Fetches the records of coming positions. Each stage reads what the one before it fetched.
struct Lookahead {
    /// The highest record reached so far, by position modulo the ring's size.
    ring: [u32; 64],
}

impl Lookahead {
    const STAGES: usize = 3;
    const GAP: usize = 8;

    #[inline(always)]
    fn step(&mut self, position: usize, leaves: &[u32], nodes: &[Slot], records: &[Slot]) {
        let first = position + (Self::STAGES + 1) * Self::GAP;
        if let Some(&later) = leaves.get(first + 2 * Self::GAP) {
            prefetch(nodes, later as usize);
            let record = nodes[leaves[first] as usize].value;
            self.fetch(first, record, records);
            for stage in 1..=Self::STAGES {
                let ahead = first - stage * Self::GAP;
                self.fetch(ahead, records[self.ring[ahead % 64] as usize].value, records);
            }
        }
    }

    #[inline(always)]
    fn fetch(&mut self, position: usize, record: u32, records: &[Slot]) {
        self.ring[position % 64] = record;
        prefetch(records, record as usize - (record != 0) as usize);
        prefetch(records, record as usize + LANES);
    }
}

/// Appends the stars of a prefix of `positions` to the empty `stars`.
///
/// Stars are written longest copy first, as the climb meets them, and turned round at the end.
pub(super) fn fill(
    paths: &mut HeavyPaths,
    positions: Range<usize>,
    previous: &mut Vec<Edge>,
    stars: &mut ForwardStars,
) {
    let (leaves, nodes, records) = (&*paths.leaves, &*paths.nodes, &mut *paths.records);
    let mut edges = std::mem::take(&mut stars.edges);
    let mut star = 0..previous.len();
    make_room(&mut edges, star.end);
    edges[star.clone()].copy_from_slice(previous);
    let mut lookahead = Lookahead { ring: [0; 64] };

    for position in positions {
        lookahead.step(position, leaves, nodes, records);
        let mut link = nodes[leaves[position] as usize];
        make_room(&mut edges, star.end + star.len());
        let mut end = inherit(&mut edges, star.clone(), link.depth);
        let mut nearest = if end > star.end { edges[end - 1].distance } else { 0 };
        while link.depth != 0 {
            visit(records, link, position as u32, &mut edges, &mut end, &mut nearest);
            link = records[link.value as usize];
        }
        star = star.end..end;
        stars.spans.push(star.start as u32..star.end as u32);
        if end > MOST_EDGES {
            break;
        }
    }

    previous.clear();
    previous.extend_from_slice(&edges[star.clone()]);
    edges[..star.end].reverse();
    for span in &mut stars.spans {
        *span = star.end as u32 - span.end..star.end as u32 - span.start;
    }
    stars.edges = edges;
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

/// How many of the flags are set before the first that is not, without a branch.
#[inline(always)]
fn leading(flags: [bool; LANES]) -> usize {
    let mask = flags.iter().rev().fold(0_u32, |mask, &flag| mask << 1 | u32::from(flag));
    mask.trailing_ones() as usize
}

/// Appends the copies of the star before that are still longer than `depth` one position on.
#[inline(always)]
fn inherit(edges: &mut [Edge], before: Range<usize>, depth: u32) -> usize {
    let (mut from, mut end) = (before.start, before.end);
    loop {
        let group: [Edge; LANES] = std::array::from_fn(|lane| edges[from..][..LANES][lane]);
        let kept = leading(group.map(|edge| edge.length > depth + 1)).min(before.end - from);
        let shorter = group.map(|edge| Edge::new(edge.length.wrapping_sub(1), edge.distance));
        edges[end..end + LANES].copy_from_slice(&shorter);
        end += kept;
        if kept < LANES {
            return end;
        }
        from += LANES;
    }
}

/// Enters a path at `link`: appends the copies its stack holds, and leaves `position` on top.
///
/// `nearest` is the distance of the last copy written. Stack entries hold their position negated,
/// so that adding `position` to a whole group makes it a group of edges.
#[inline(always)]
fn visit(
    records: &mut [Slot],
    link: Slot,
    position: u32,
    edges: &mut Vec<Edge>,
    end: &mut usize,
    nearest: &mut u32,
) {
    let as_edge = |entry: Slot| Edge::new(entry.depth, entry.value.wrapping_add(position));
    let floor = link.value as usize + 1;
    let top = records[floor].value as usize;
    let window: &[Slot; 2 * LANES] = records[top + 1 - LANES..].first_chunk().expect("spare slots");
    let mut popped = leading(std::array::from_fn(|i| window[LANES - 1 - i].depth < link.depth));
    let newest = as_edge(window[LANES - 1]).distance;
    let deep;
    if popped < LANES {
        deep = window[LANES - 1 - popped];
        let distance = as_edge(deep).distance;
        let is_new = usize::from((top - popped != floor) & (distance != *nearest));
        let out: &mut [Edge; LANES + 1] = edges[*end..].first_chunk_mut().expect("room was made");
        out[0] = Edge::new(link.depth, distance);
        for lane in 0..LANES {
            out[is_new + lane] = as_edge(window[LANES - popped + lane]);
        }
        *end += is_new;
    } else {
        popped = records[..=top].iter().rev().take_while(|entry| entry.depth < link.depth).count();
        deep = records[top - popped];
        make_room(edges, *end + popped + 1);
        edges[*end] = Edge::new(link.depth, as_edge(deep).distance);
        *end += usize::from(top - popped != floor && as_edge(deep).distance != *nearest);
        for (edge, &entry) in edges[*end..].iter_mut().zip(&records[top + 1 - popped..=top]) {
            *edge = as_edge(entry);
        }
    }
    *end += popped;
    // If the stack was empty, nothing has been written yet, and no distance is 0.
    *nearest = if top == floor { 0 } else { newest };

    let new_top = top - popped + usize::from(deep.depth != link.depth);
    records[new_top] = Slot { depth: link.depth, value: position.wrapping_neg() };
    records[floor].value = new_top as u32;
}
