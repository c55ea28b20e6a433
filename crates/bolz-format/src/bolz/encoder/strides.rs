//! Parses for arrays and tables, where each byte equals the one a row before, or is close to it.
//!
//! The parse that suits them keeps to one distance, the *stride*, and codes what differs as
//! literals relative to their match bytes. Each of its phrases pays only once the others are in
//! place, so a search that starts from plain copies never gets there. This builds such a parse
//! outright.

use std::ops::Range;

use bolz_codes::ans;
use bolz_codes::price::BIT;
use bolz_sssp::Sequence;
use bolz_sssp::beam::Span;

/// The usual sizes of a number or a small record. Such data may have no copies to tell its stride.
const WIDTHS: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
/// Plans are judged on this many strips of this many bytes, spread over the section.
const STRIPS: usize = 8;
const STRIP: usize = 1 << 11;
/// How many positions of each strip vote for the distances of their copies.
const VOTERS: usize = 1 << 8;
/// A distance needs this many votes to be tried as a stride.
const LEAST_VOTES: usize = 12;
/// At most this many distances are tried as strides.
const ELECTED: usize = 8;
/// The values tried for a plan's shortest copy. A larger one leaves more to the literals' contexts.
const SHORTEST_COPIES: [usize; 3] = [1, 3, 24];
/// Where rows vary in length, the stride is picked anew for this many bytes at a time.
const STRETCH: usize = 1 << 10;
/// The stride changes only if that gives one more equal byte in this many.
const LOYALTY: usize = 24;

/// A way to parse: the strides to pick from, and the shortest copy to take.
#[derive(Clone, Copy)]
struct Plan<'a> {
    strides: &'a [usize],
    shortest_copy: usize,
}

/// The best stride parse of `range`, if its estimated size is below `most` bits.
pub(super) fn parse(
    text: &[u8],
    span: &Span,
    range: Range<usize>,
    most: u64,
) -> Option<Vec<Sequence>> {
    let spacing = range.len().div_ceil(STRIPS).max(STRIP);
    let strips: Vec<_> =
        range.clone().step_by(spacing).map(|start| start..range.end.min(start + STRIP)).collect();
    let elected = elect(text, span, &strips);
    let price = |plan: Plan<'_>| plan.price(text, &strips);

    let singles = WIDTHS
        .chunks(1)
        .chain(elected.chunks(1))
        .map(|strides| Plan { strides, shortest_copy: SHORTEST_COPIES[2] });
    let mut best = singles.map(|plan| (price(plan), plan)).min_by_key(|(price, _)| *price)?;
    for strides in [best.1.strides, &elected].into_iter().filter(|strides| !strides.is_empty()) {
        let plans = SHORTEST_COPIES.map(|shortest_copy| Plan { strides, shortest_copy });
        best = plans
            .into_iter()
            .map(|plan| (price(plan), plan))
            .fold(best, |a, b| if b.0 < a.0 { b } else { a });
    }
    let seen: usize = strips.iter().map(Range::len).sum();
    let estimate = best.0 * range.len() as u64 / seen as u64 / u64::from(BIT);
    (estimate < most).then(|| best.1.parse(text, range)).filter(|sequences| !sequences.is_empty())
}

/// The commonest distances of the copies in `strips`. At a position with no copies, its two bytes
/// vote for the distance to their last occurrence.
fn elect(text: &[u8], span: &Span, strips: &[Range<usize>]) -> Vec<usize> {
    let mut votes = Vec::new();
    let mut last = [0; 1 << 10];
    for voter in strips.iter().flat_map(|strip| strip.clone().take(VOTERS)) {
        votes.extend(span.copies(voter).iter().map(|copy| copy.distance as usize));
        if let ([], Some(&pair)) = (span.copies(voter), text[voter..].first_chunk()) {
            let slot = (usize::from(u16::from_le_bytes(pair).wrapping_mul(40_503)) * last.len())
                >> u16::BITS;
            let source = std::mem::replace(&mut last[slot], voter);
            votes.extend(
                (source < voter && text[source..].starts_with(&pair)).then_some(voter - source),
            );
        }
    }
    votes.sort_unstable();
    let mut tally: Vec<_> =
        votes.chunk_by(usize::eq).filter(|votes| votes.len() >= LEAST_VOTES).collect();
    tally.sort_by_key(|votes| std::cmp::Reverse(votes.len()));
    tally.iter().take(ELECTED).map(|votes| votes[0]).collect()
}

impl Plan<'_> {
    /// The stride with the most equal bytes in `stretch`. The `last` stride gets a bonus.
    fn stride(self, text: &[u8], stretch: &Range<usize>, last: usize) -> usize {
        let equal = |stride: usize| {
            let own = text.get(stretch.start.max(stride)..stretch.end).unwrap_or_default();
            let pairs = own.iter().zip(&text[stretch.start.saturating_sub(stride)..]);
            pairs.map(|(a, b)| u32::from(a == b)).sum::<u32>() as usize
                + usize::from(stride == last) * stretch.len() / LOYALTY
        };
        match self.strides {
            [only] => *only,
            strides => {
                strides.iter().rev().copied().max_by_key(|&stride| equal(stride)).unwrap_or(1)
            }
        }
    }

    /// Parses `range` by this plan. The first copy at each stride may be short, since it sets the
    /// distance of the match bytes.
    fn parse(self, text: &[u8], range: Range<usize>) -> Vec<Sequence> {
        let mut sequences = Vec::<Sequence>::new();
        let mut copied = range.start;
        let mut at = range.start;
        while at < range.end {
            let stretch = at..range.end.min(at + STRETCH);
            let mut last = sequences.last().map_or(0, |last| last.distance as usize);
            let stride = self.stride(text, &stretch, last);
            at = at.max(stride.min(stretch.end));
            while at < stretch.end {
                let length =
                    bolz_index::common_prefix(&text[at - stride..], &text[at..range.end]) as usize;
                if length >= self.shortest_copy || (length > 0 && stride != last) {
                    sequences.push(Sequence {
                        run: (at - copied) as u32,
                        length: length as u32,
                        distance: stride as u32,
                    });
                    copied = at + length;
                    last = stride;
                }
                at += length + 1;
            }
        }
        sequences
    }

    /// The rough price of `strips` under this plan, with literals either plain, or relative and by
    /// their position modulo 4.
    fn price(self, text: &[u8], strips: &[Range<usize>]) -> u64 {
        let mut numbers = [[0; 256]; 2];
        let mut plain = [0; 256];
        let mut relative = [[0; 256]; 4];
        for strip in strips {
            let mut at = strip.start;
            let mut stride = 1;
            let sequences = self.parse(text, strip.clone());
            let spelled: u32 =
                sequences.iter().map(|sequence| sequence.run + sequence.length).sum();
            let last = Sequence { run: strip.len() as u32 - spelled, length: 0, distance: 0 };
            for Sequence { run, length, distance } in sequences.into_iter().chain([last]) {
                for at in at..at + run as usize {
                    plain[usize::from(text[at])] += 1;
                    relative[at % 4]
                        [usize::from(text[at].wrapping_sub(text[at.saturating_sub(stride)]))] += 1;
                }
                numbers[0][run.min(255) as usize] += 1;
                numbers[1][length.min(255) as usize] += 1;
                at += (run + length) as usize;
                stride = distance as usize;
            }
        }
        let [numbers, relative] =
            [&numbers[..], &relative].map(|counts| counts.iter().map(ans::estimate).sum::<u64>());
        numbers + relative.min(ans::estimate(&plain))
    }
}
