//! From each leaf to the root, path by path.

use std::ops::Range;

use bolz_index::prefetch;

use super::paths::{HeavyPaths, Slot};
use super::star::{CLIMB_ROOM, Pen, Star};
use crate::short::ShortCopies;
use crate::{Edge, ForwardStars};

/// Fetches the records of coming positions. Each level reads what the one below it fetched `GAP`
/// positions earlier. Few climbs go higher, and those levels are small enough to stay in cache.
///
/// The fetches are spread among the climbs, since in bursts they wait for each other.
#[derive(Default)]
struct Lookahead {
    reached: [[u32; Self::LEVELS]; Self::GAP],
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
        for level in &mut self.reached[position % Self::GAP] {
            prefetch(records, record as usize);
            let fetched = std::mem::replace(level, record);
            let Some(link) = records.get(fetched as usize) else { return };
            record = link.value;
        }
    }
}

/// Gives the empty `stars` those of a prefix of `positions`. `previous` is the star before them, and
/// becomes their last.
pub(super) fn fill(
    paths: &mut HeavyPaths,
    short: &mut ShortCopies,
    positions: Range<usize>,
    previous: &mut Vec<Edge>,
    ForwardStars { spans, edges, .. }: &mut ForwardStars,
) {
    edges.resize(edges.len().max(previous.len() + CLIMB_ROOM), Edge::default());
    let before = edges.len() - previous.len()..edges.len();
    edges[before.clone()].copy_from_slice(previous);
    spans.resize(positions.len(), 0..0);

    let mut climb = Climb { position: positions.start, before, halted: None };
    let mut done = 0;
    loop {
        let ended = climb.run(paths, short, edges, &mut spans[done..]);
        done = climb.position - positions.start;
        if ended {
            break;
        }
        climb.make_room(edges, &mut spans[..done]);
    }
    spans.truncate(done);
    previous.clear();
    previous.extend_from_slice(&edges[climb.before]);
}

/// How far a batch has come. Its loop stops when the edges run out of room, and is taken up again
/// once there is more: a call from within it would cost the loop its registers.
struct Climb {
    position: usize,
    /// Where the star of the position before lies.
    before: Range<usize>,
    /// The next link and the pen of a star that is half written.
    halted: Option<(Slot, Pen)>,
}

impl Climb {
    /// Writes a star for each of `spans`, or until the batch is large enough. Returns `false` if it
    /// needs more room first.
    #[inline(never)]
    fn run(
        &mut self,
        paths: &mut HeavyPaths,
        short: &mut ShortCopies,
        edges: &mut [Edge],
        spans: &mut [Range<u32>],
    ) -> bool {
        let (leaves, nodes, records) = (&*paths.leaves, &*paths.nodes, &mut *paths.records);
        let (mut position, mut before) = (self.position as u32, self.before.clone());
        let (mut halted, mut lookahead) = (self.halted.take(), Lookahead::default());
        let full_below = edges.len().saturating_sub(ForwardStars::MOST_EDGES);
        let ended = 'batch: {
            for span in spans {
                let mut star = Star::new(edges, before.start, position);
                let mut link;
                if let Some(halted) = halted.take() {
                    std::hint::cold_path();
                    (link, star.pen) = halted;
                } else if before.start < before.end - before.start + CLIMB_ROOM {
                    break 'batch false;
                } else {
                    lookahead.step(position as usize, leaves, nodes, records);
                    link = nodes[leaves[position as usize] as usize];
                    star.inherit(before.clone(), link.depth.max(paths.root_depth));
                }
                while link.depth != 0 {
                    let Some(parent) = star.visit(records, link) else {
                        self.halted = Some((link, star.pen));
                        break 'batch false;
                    };
                    link = parent;
                }
                short.visit(position as usize, |length, source| star.offer(length, source));
                (position, before) = (position + 1, star.pen.next + 1..before.start);
                *span = before.start as u32..before.end as u32;
                if before.start < full_below {
                    break;
                }
            }
            true
        };
        (self.position, self.before) = (position as usize, before);
        ended
    }

    /// Doubles `edges`, and moves to the upper half all that points into them.
    fn make_room(&mut self, edges: &mut Vec<Edge>, spans: &mut [Range<u32>]) {
        let added = edges.len();
        edges.extend_from_within(..);
        for span in spans {
            *span = span.start + added as u32..span.end + added as u32;
        }
        self.before = self.before.start + added..self.before.end + added;
        if let Some((_, pen)) = &mut self.halted {
            pen.next += added;
        }
    }
}
