//! Where each stretch of a new file lay in the old one.
//!
//! When machine code moves, an address changes every few instructions. The longest copy at each
//! position then comes from anywhere, while the cheap parse keeps to one distance, the *alignment*,
//! and codes what differs as literals relative to their match bytes. That is Percival's idea behind
//! bsdiff. The prices alone would not find that parse.

use std::ops::Range;

use bolz_index::common_prefix;
use bolz_sssp::Sequence;
use bolz_sssp::beam::Span;

/// A copy replaces the current alignment if that has more than this many mismatches along the copy.
const CLEAR_LEAD: usize = 8;
/// The most bytes, ahead and behind, over which a copy is compared with the current alignment.
const COMPARED: usize = 1 << 10;
/// The number of bytes that share one alignment hint. The parser gets a grain's hint and the next
/// one's.
const GRAIN: usize = 16;
/// An alignment is taken not to hold where it has no copy of `HOLDS` bytes for `LOST` bytes.
const HOLDS: u32 = 6;
const LOST: usize = 24;

#[derive(Default)]
pub(crate) struct Alignments {
    /// The start and the distance of each alignment.
    stretches: Vec<(usize, u32)>,
    first: usize,
    by_grain: Vec<u32>,
}

impl Alignments {
    pub(crate) fn new(text: &[u8], span: &Span) -> Self {
        let Range { start: first, end } = span.positions();
        let agrees = |at: usize, distance: u32| {
            distance > 0 && text.get(at.wrapping_sub(distance as usize)) == Some(&text[at])
        };
        let mut stretches = vec![(first, 0)];
        let mut at = first;
        while at < end {
            let (start, distance) = stretches[stretches.len() - 1];
            if agrees(at, distance) {
                at += common_prefix(&text[at - distance as usize..], &text[at..end]) as usize;
                continue;
            }
            let rival = span.copies(at).last().filter(|copy| {
                let ahead = at..end.min(at + COMPARED.min(copy.length as usize));
                ahead.filter(|&at| !agrees(at, distance)).nth(CLEAR_LEAD).is_some()
            });
            let Some(rival) = rival else {
                at += 1;
                continue;
            };
            let leads = (start.max(at.saturating_sub(COMPARED))..at).rev().scan(0, |lead, at| {
                *lead += i32::from(agrees(at, rival.distance)) - i32::from(agrees(at, distance));
                Some((*lead, at))
            });
            stretches.push((leads.fold((0, at), std::cmp::max).1, rival.distance));
        }
        let mut by_grain = Vec::new();
        for (number, &(_, distance)) in stretches.iter().enumerate() {
            let end = stretches.get(number + 1).map_or(end + 2 * GRAIN, |next| next.0);
            by_grain.resize((end - first).div_ceil(GRAIN), distance);
        }
        Self { stretches, first, by_grain }
    }

    #[inline(always)]
    pub(crate) fn around(&self, position: usize) -> [u32; 2] {
        let grains = self.by_grain.get((position - self.first) / GRAIN..);
        grains.and_then(<[u32]>::first_chunk).copied().unwrap_or_default()
    }

    /// The parse of `range` that follows the alignments where they hold, and `usual` elsewhere.
    /// `None` if they hold for less than half of the range.
    pub(crate) fn parse(
        &self,
        text: &[u8],
        range: Range<usize>,
        usual: &[Sequence],
    ) -> Option<Vec<Sequence>> {
        let mut aligned: Vec<(usize, u32, u32)> = Vec::new();
        for (number, &(start, distance)) in
            self.stretches.iter().enumerate().filter(|(_, own)| own.1 > 0)
        {
            let end =
                self.stretches.get(number + 1).map_or(range.end, |next| next.0.min(range.end));
            let mut at = start.max(range.start).max(distance as usize);
            let mut sure = (aligned.len(), 0);
            while at < end {
                let length = common_prefix(&text[at - distance as usize..], &text[at..end]);
                if length >= HOLDS && at > sure.1 + LOST {
                    aligned.truncate(sure.0);
                }
                aligned.extend((length > 0).then_some((at, length, distance)));
                at += length as usize + 1;
                sure = if length >= HOLDS { (aligned.len(), at) } else { sure };
            }
            aligned.truncate(sure.0);
        }
        if aligned.iter().map(|copy| copy.1 as usize).sum::<usize>() < range.len() / 2 {
            return None;
        }
        let mut usual = usual
            .iter()
            .scan(range.start, |end, own| {
                *end += (own.run + own.length) as usize;
                Some((*end - own.length as usize..*end, own.distance))
            })
            .peekable();
        let mut sequences = Vec::new();
        let mut copied = range.start;
        for (start, length, distance) in aligned.into_iter().chain([(range.end, 0, 0)]) {
            let is_lost = start > copied + LOST;
            let mut add = |copy: Range<usize>, distance: u32| {
                let start = copy.start.max(copied);
                if start < copy.end {
                    sequences.push(Sequence {
                        run: (start - copied) as u32,
                        length: (copy.end - start) as u32,
                        distance,
                    });
                    copied = copy.end;
                }
            };
            while let Some((copy, distance)) = usual.next_if(|(copy, _)| copy.end <= start) {
                if is_lost {
                    add(copy, distance);
                }
            }
            add(start..start + length as usize, distance);
        }
        Some(sequences)
    }
}
