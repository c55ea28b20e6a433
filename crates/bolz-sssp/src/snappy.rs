//! The parse with the fewest bytes under the prices of the Snappy format.
//!
//! | element | bytes |
//! | --- | --- |
//! | a run of n literals | n, and 1 up to 60, 2 up to 2^8, 3 up to 2^16, 4 up to 2^24, else 5 |
//! | a copy of 4 to 11 bytes from less than 2^11 back | 2 |
//! | a copy of up to 64 bytes from less than 2^16 back | 3 |
//! | a copy of up to 64 bytes | 5 |
//!
//! These prices fall (a copy of 3 costs more than one of 4) and runs share a header, so maximal edges
//! do not suffice. The costs to go are found from right to left, and two facts keep that linear.
//!
//! Cutting the front off an element makes it dearer only for a short copy, and then by one byte. So a
//! vertex can be cheaper to finish from than a later one only if a short copy from it passes that
//! one, and of a copy's lengths only the last 11 can be the best.
//!
//! A run to vertex j costs its header plus j, less a constant. Headers differ by at most 4, so only
//! the nearest vertex for each of the five least values of j + cost(j) can be the best.
//!
//! ```
//! // Three literals after their header, and one short copy.
//! let parse = bolz_sssp::snappy::parse(b"abcabcabc")?;
//! assert_eq!(parse.bytes, 6);
//! # Ok::<(), bolz_sssp::ParseError>(())
//! ```

use bolz_fsg::{Edge, ForwardStars, Frontier, Generator};
use bolz_index::Buffer;

use crate::{ParseError, Sequence};

const SHORT_COPY: std::ops::RangeInclusive<u32> = 4..=11;
const LONGEST_COPY: u32 = 64;
/// The largest distance and the size in bytes of each form of copy.
const FORMS: [(u32, u32); 3] = [((1 << 11) - 1, 2), ((1 << 16) - 1, 3), (u32::MAX, 5)];

/// A parse with the fewest bytes. Each run is one element, and so is each copy, in its cheapest form.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parse {
    /// The copies, each after its run. Where two runs meet, the copy between them has length 0.
    /// Whatever follows the last copy is one more run.
    pub sequences: Vec<Sequence>,
    /// The total size of all elements.
    pub bytes: usize,
}

fn header_bytes(run: u32) -> u32 {
    1 + [60, 1 << 8, 1 << 16, 1 << 24].map(|most| u32::from(run > most)).iter().sum::<u32>()
}

/// For each position, the longest copy in each form.
fn longest_copies(text: &[u8]) -> Result<Buffer<[Edge; 3]>, ParseError> {
    let mut frontier = Frontier::new(text)?;
    let mut stars = ForwardStars::new();
    let mut copies = Buffer::<[Edge; 3]>::zeroed(text.len())?;
    while frontier.fill(&mut stars, 1 << 11) {
        for (star, longest) in stars.iter().zip(&mut copies[stars.positions()]) {
            for &edge in star {
                let form = FORMS.iter().filter(|&&(reach, _)| edge.distance > reach).count();
                longest[form] = edge;
            }
        }
    }
    Ok(copies)
}

/// Parses `text` as one raw Snappy block.
///
/// # Errors
/// If the text is longer than 2^30 bytes, or memory runs out.
pub fn parse(text: &[u8]) -> Result<Parse, ParseError> {
    #[derive(Clone, Copy)]
    struct RunEnd {
        position: u32,
        /// The position plus its cost to go.
        total: u32,
    }
    let mut copies = longest_copies(text)?;
    let mut to_go = Buffer::<u32>::zeroed(text.len() + 1)?;
    let (copies, to_go) = (&mut *copies, &mut *to_go);
    let mut least_total = text.len() as u32;
    let mut run_ends = [RunEnd { position: least_total, total: least_total }; 8];

    // Each position's first copy is replaced with its best element, a run having distance 0.
    for (position, copies) in (0..text.len() as u32).zip(&mut *copies).rev() {
        let choice = |bytes: u32, length: u32| u64::from(bytes) << 32 | u64::from(length);
        let run = |excess: u32| {
            let end = run_ends[(least_total + excess) as usize % 8];
            choice(
                end.total - position + header_bytes(end.position - position),
                end.position - position,
            )
        };
        let mut best = (0..5).map(run).fold(u64::MAX, u64::min);
        let mut distance = 0;
        let mut offer = |edge: Edge, shortest: u32, longest: u32, bytes: u32| {
            let lengths = shortest..longest.min(edge.length) + 1;
            let ends =
                lengths.map(|length| choice(bytes + to_go[(position + length) as usize], length));
            let least = ends.fold(u64::MAX, u64::min);
            (best, distance) = if least < best { (least, edge.distance) } else { (best, distance) };
        };
        offer(copies[0], *SHORT_COPY.start(), *SHORT_COPY.end(), FORMS[0].1);
        let near = if copies[1].length > 0 { copies[1] } else { copies[0] };
        for (edge, bytes) in [(near, FORMS[1].1), (copies[2], FORMS[2].1)] {
            let shortest = edge.length.min(LONGEST_COPY).saturating_sub(*SHORT_COPY.end()) + 1;
            offer(edge, shortest, LONGEST_COPY, bytes);
        }
        copies[0] = Edge::new(best as u32, distance);
        to_go[position as usize] = (best >> 32) as u32;
        let total = position + to_go[position as usize];
        least_total = least_total.min(total);
        run_ends[total as usize % 8] = RunEnd { position, total };
    }

    let mut sequences = Vec::new();
    let mut position = 0;
    let mut run = 0;
    while let Some(&[Edge { length, distance }, ..]) = copies.get(position) {
        if distance != 0 || run != 0 {
            sequences.push(Sequence {
                run,
                length: if distance == 0 { 0 } else { length },
                distance,
            });
        }
        run = if distance == 0 { length } else { 0 };
        position += length as usize;
    }
    Ok(Parse { sequences, bytes: to_go[0] as usize })
}
