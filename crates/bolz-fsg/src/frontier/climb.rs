//! The climb: the walk from each leaf to the root, one heavy path at a time.

use std::ops::Range;

use bolz_index::prefetch;

use super::slot::Slot;
use super::star::{CLIMB_EDGES, Cursor, Star};
use super::starts::Start;
use crate::{Edge, ForwardStars};

/// Prefetches the path records of coming positions. Each level reads what the one below it
/// prefetched `GAP` positions earlier. Few climbs go higher, and those levels are small enough to
/// stay in cache.
///
/// The prefetches are spread among the climbs, since in bursts they wait for each other.
#[derive(Default)]
struct Lookahead {
    reached: [[u32; Self::LEVELS]; Self::GAP],
}

impl Lookahead {
    const GAP: usize = 8;
    const LEVELS: usize = 4;

    #[inline(always)]
    fn step(&mut self, at: usize, starts: &[Start], records: &[Slot]) {
        let Some(start) = starts.get(at + Self::LEVELS * Self::GAP) else { return };
        let mut record = start.link.value;
        for level in &mut self.reached[at % Self::GAP] {
            prefetch(records, record as usize);
            let fetched = std::mem::replace(level, record);
            let Some(link) = records.get(fetched as usize) else { return };
            record = link.value;
        }
    }
}

/// Fills an empty batch with the forward stars of a prefix of `starts`. `previous` holds the star
/// before the batch, and is replaced with the batch's last.
pub(super) fn fill(
    records: &mut [Slot],
    root_depth: u32,
    starts: &[Start],
    previous: &mut Vec<Edge>,
    ForwardStars { first, spans, edges }: &mut ForwardStars,
) {
    edges.resize(edges.len().max(previous.len() + CLIMB_EDGES), Edge::default());
    let before = edges.len() - previous.len()..edges.len();
    edges[before.clone()].copy_from_slice(previous);
    spans.resize(starts.len(), 0..0);

    let mut climb = Climb { root_depth, position: *first, before, halted: None };
    let mut done = 0;
    loop {
        let ended = climb.run(records, &starts[done..], edges, &mut spans[done..]);
        done = climb.position - *first;
        if ended {
            break;
        }
        climb.grow(edges, &mut spans[..done]);
    }
    spans.truncate(done);
    previous.clear();
    previous.extend_from_slice(&edges[climb.before]);
}

/// The state of a batch's climbs. The loop returns when the edge buffer is full, and resumes once
/// it has grown: a call from within the loop would spill its registers.
struct Climb {
    root_depth: u32,
    position: usize,
    /// The range of the edge buffer that holds the previous position's star.
    before: Range<usize>,
    /// The next link and the cursor of a star that is half written.
    halted: Option<(Slot, Cursor)>,
}

impl Climb {
    /// Writes a star for each of `spans`, or until the batch is large enough. Returns `false` if
    /// `edges` must grow first.
    #[inline(never)]
    fn run(
        &mut self,
        records: &mut [Slot],
        starts: &[Start],
        edges: &mut [Edge],
        spans: &mut [Range<u32>],
    ) -> bool {
        let mut position = self.position as u32;
        let mut before = self.before.clone();
        let mut halted = self.halted.take();
        let mut lookahead = Lookahead::default();
        let full_below = edges.len().saturating_sub(ForwardStars::MOST_EDGES);
        let ended = 'batch: {
            for (at, (span, start)) in spans.iter_mut().zip(starts).enumerate() {
                let mut star = Star::new(edges, before.start, position);
                let mut link;
                if let Some(halted) = halted.take() {
                    std::hint::cold_path();
                    (link, star.cursor) = halted;
                } else if before.start < before.end - before.start + CLIMB_EDGES {
                    break 'batch false;
                } else {
                    lookahead.step(at, starts, records);
                    link = start.link;
                    star.inherit(before.clone(), link.depth.max(self.root_depth));
                }
                while link.depth != 0 {
                    let Some(parent) = star.visit(records, link) else {
                        self.halted = Some((link, star.cursor));
                        break 'batch false;
                    };
                    link = parent;
                }
                star.offer(2, start.short[1]);
                star.offer(1, start.short[0]);
                (position, before) = (position + 1, star.cursor.next + 1..before.start);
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

    /// Doubles `edges`, and moves all indices into it to the upper half.
    fn grow(&mut self, edges: &mut Vec<Edge>, spans: &mut [Range<u32>]) {
        let added = edges.len();
        edges.extend_from_within(..);
        for span in spans {
            *span = span.start + added as u32..span.end + added as u32;
        }
        self.before = self.before.start + added..self.before.end + added;
        if let Some((_, cursor)) = &mut self.halted {
            cursor.next += added;
        }
    }
}
