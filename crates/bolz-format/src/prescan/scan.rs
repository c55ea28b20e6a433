//! The pre-scan: finding a block's long copies and its pieces without matches, by looking up [`anchors`].

use std::ops::Range;

use bolz_index::{Buffer, common_prefix, prefetch};
use bolz_sssp::ParseError;

use super::anchors::{self, BATCH, KEY, SPACING, is_plain, key};
use super::worth::GainEstimate;

/// The length of a *piece*, the unit in which the pre-scan rates a block.
pub(crate) const PIECE: usize = 1 << 16;
/// The shortest copy that is recorded as a long copy.
const SHORTEST: usize = 24;
/// A copy this long is left out of the index. Where a search of a long history has found the copies, they
/// are most likely the best there are, and shorter ones are left out too.
const LEFT_OUT_COPY: u32 = 1 << 15;
const LEFT_OUT_KNOWN_COPY: u32 = 1 << 11;
/// A piece is without matches if short copies would save fewer thousandths of its entropy than this.
pub(crate) const LEAST_USEFUL_GAIN: u32 = 4;
/// A piece without matches is still indexed if this many anchors of a later piece find short copies in it.
const USEFUL_SOURCE: usize = 16;
/// The size of the hash table of recent anchors, which is keyed by their first four bytes.
const NEAR_SLOTS: usize = 2 * PIECE / SPACING as usize;

#[derive(Clone, Copy, Debug)]
pub(crate) struct LongCopy {
    pub(crate) start: u32,
    pub(crate) length: u32,
    pub(crate) distance: u32,
}

impl LongCopy {
    pub(crate) fn range(&self) -> Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }

    pub(crate) fn source(&self) -> Range<usize> {
        (self.start - self.distance) as usize..(self.start - self.distance + self.length) as usize
    }
}

pub(crate) struct Prescan {
    /// The long copies, in order and not overlapping. They need not be the longest or the nearest.
    pub(crate) copies: Vec<LongCopy>,
    /// For each piece, roughly the thousandths of its entropy that short copies would save.
    pub(crate) gains: Vec<u32>,
    /// The shortest copy that is left out of the index.
    pub(super) shortest_left_out: u32,
}

struct Pass<'a> {
    text: &'a [u8],
    start: usize,
    /// A hash table of keys. An entry has check bits in its high half, and the last anchor plus 1 in
    /// its low half.
    last: Buffer<u64>,
    /// A hash table of recent anchors, keyed by their first four bytes.
    near: Vec<u32>,
    copies: Vec<LongCopy>,
    gains: Vec<u32>,
    /// The end of the last match.
    covered: usize,
}

impl Prescan {
    /// Scans the block from `start` on, and the `scanned` parts of the history before it, which are in
    /// order. No copy goes across `start`.
    pub(crate) fn new(
        text: &[u8],
        start: usize,
        scanned: &[Range<usize>],
    ) -> Result<Self, ParseError> {
        let len = text.len() - start + scanned.iter().map(Range::len).sum::<usize>();
        let last = Buffer::zeroed((2 * len / SPACING as usize).next_power_of_two())?;
        let near = vec![0; NEAR_SLOTS.min(last.len())];
        let mut pass =
            Pass { text, start, last, near, copies: Vec::new(), gains: Vec::new(), covered: 0 };
        let mut first = 0;
        if len < text.len() {
            for range in scanned {
                pass.for_each_match(range.clone(), |_, _| {});
            }
            // The history is only partly scanned, so its pieces are not rated.
            first = start / PIECE * PIECE;
            pass.gains.resize(start / PIECE, u32::MAX);
            pass.covered = start;
        }
        let pieces = (first..text.len()).step_by(PIECE);
        pieces.for_each(|start| pass.judge(start..text.len().min(start + PIECE)));
        Ok(Self { copies: pass.copies, gains: pass.gains, shortest_left_out: LEFT_OUT_COPY })
    }

    /// Adds the copies that a search of a long history has found. Where two overlap, the one that reaches
    /// farther takes over.
    pub(crate) fn add_known(&mut self, known: &[LongCopy]) {
        let mut all = [&self.copies[..], known].concat();
        all.sort_by_key(|copy| (copy.start, !copy.length));
        self.copies.clear();
        for mut copy in all {
            let (covered, end) = (
                self.copies.last().map_or(0, |last| last.range().end as u32),
                copy.start + copy.length,
            );
            match self.copies.last_mut() {
                _ if end <= covered => continue,
                Some(last)
                    if copy.start < covered
                        && last.length < copy.length
                        && last.start < copy.start =>
                {
                    last.length = copy.start - last.start;
                }
                _ => {
                    copy = LongCopy {
                        start: copy.start.max(covered),
                        length: end - copy.start.max(covered),
                        ..copy
                    }
                }
            }
            self.copies.push(copy);
        }
        self.shortest_left_out = LEFT_OUT_KNOWN_COPY;
    }

    /// Whether all of `range` is without matches, ignoring a few last bytes that reach into the next piece.
    pub(crate) fn is_matchless(&self, range: Range<usize>) -> bool {
        let last = (range.end.saturating_sub(KEY + 1) / PIECE).max(range.start / PIECE);
        self.gains[range.start / PIECE..=last].iter().all(|&gain| gain < LEAST_USEFUL_GAIN)
    }

    /// For each piece, the bytes that are a long copy or the source of one. Plain runs are left out.
    pub(crate) fn repeated_bytes(&self, text: &[u8], shortest: u32) -> Vec<usize> {
        let mut bytes = vec![0; self.gains.len()];
        let is_telling = |copy: &&LongCopy| {
            copy.length >= shortest
                && !is_plain(key(text, copy.range().start + copy.range().len() / 2))
        };
        for range in
            self.copies.iter().filter(is_telling).flat_map(|copy| [copy.range(), copy.source()])
        {
            let pieces = range.start / PIECE..range.end.div_ceil(PIECE);
            for (piece, bytes) in pieces.clone().zip(&mut bytes[pieces]) {
                *bytes += range.end.min((piece + 1) * PIECE) - range.start.max(piece * PIECE);
            }
        }
        bytes
    }
}

impl Pass<'_> {
    /// Gives `take` each match at an anchor of `range`.
    #[inline(always)]
    fn for_each_match(&mut self, range: Range<usize>, mut take: impl FnMut(&Self, LongCopy)) {
        let mut buffer = [0; BATCH];
        let mut start = range.start.max(self.covered);
        while start < range.end {
            let end = range.end.min(start + BATCH);
            let anchors = anchors::find(self.text, start..end, &mut buffer);
            anchors.iter().for_each(|&anchor| prefetch(&self.last, self.slot(anchor as usize).0));
            for anchor in anchors.iter().map(|&anchor| anchor as usize) {
                if anchor >= self.covered
                    && let Some(found) = self.visit(anchor)
                {
                    take(self, found);
                }
            }
            start = end.max(self.covered);
        }
    }

    /// Scans `piece`, and notes what short copies would gain in it.
    fn judge(&mut self, piece: Range<usize>) {
        let mut matchless_sources = Vec::new();
        let mut worth = GainEstimate::new(self.text, piece.clone());
        self.for_each_match(piece.clone(), |Self { gains, .. }, found| {
            worth.iter_mut().for_each(|worth| worth.add(found.range(), found.distance));
            let source = found.source().start / PIECE;
            if (KEY..SHORTEST).contains(&(found.length as usize))
                && gains.get(source).is_some_and(|&gain| gain < LEAST_USEFUL_GAIN)
            {
                matchless_sources.push(source);
            }
        });
        let copies =
            self.copies.iter().rev().map(LongCopy::range).take_while(|copy| copy.end > piece.start);
        let copied: usize = copies
            .map(|copy| copy.end.min(piece.end).saturating_sub(copy.start.max(piece.start)))
            .sum();
        // A piece that is mostly long copies leaves too few bytes to rate.
        let gain = worth
            .filter(|_| copied < piece.len() / 2)
            .map_or(u32::MAX, |worth| worth.thousandths());
        self.gains.push(gain);
        matchless_sources.sort_unstable();
        for hits in matchless_sources
            .chunk_by(usize::eq)
            .filter(|hits| gain >= LEAST_USEFUL_GAIN && hits.len() >= USEFUL_SOURCE)
        {
            self.gains[hits[0]] = LEAST_USEFUL_GAIN;
        }
    }

    #[inline(always)]
    fn slot(&self, anchor: usize) -> (usize, u64) {
        let hash = key(self.text, anchor).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((hash >> 32) as usize & (self.last.len() - 1), hash >> 40 << 32)
    }

    /// The match at `anchor`, if it has one.
    #[inline(always)]
    fn visit(&mut self, anchor: usize) -> Option<LongCopy> {
        let (text, (slot, check)) = (self.text, self.slot(anchor));
        let near_slot = ((key(text, anchor) as u32).wrapping_mul(0x85eb_ca6b) >> 16) as usize
            & (self.near.len() - 1);
        let near = std::mem::replace(&mut self.near[near_slot], anchor as u32) as usize;
        let far = std::mem::replace(&mut self.last[slot], check | (anchor as u64 + 1)) ^ check;
        let far = u32::try_from(far).ok().and_then(|far| (far as usize).checked_sub(1));
        let side = if anchor < self.start { 0..self.start } else { self.start..text.len() };
        let matching = |source: usize| {
            (common_prefix(&text[source..], &text[anchor..side.end]) as usize, source)
        };
        // A common key's last occurrence is seldom the best source, so the last copy's distance is tried too.
        let aligned = self.copies.last().map(|last| matching(anchor - last.distance as usize));
        let found =
            far.or((near < anchor).then_some(near)).map(matching).into_iter().chain(aligned);
        let (ahead, source) =
            found.max_by_key(|(ahead, _)| *ahead).filter(|(ahead, _)| *ahead >= KEY / 2)?;

        let free = self.copies.last().map_or(0, |last| last.range().end).max(side.start);
        let pairs = text[..source].iter().rev().zip(text[free..anchor].iter().rev());
        let start = anchor - pairs.take_while(|(a, b)| a == b).count();
        self.covered = anchor + ahead;
        let found = LongCopy {
            start: start as u32,
            length: (self.covered - start) as u32,
            distance: (anchor - source) as u32,
        };
        self.copies.extend(Some(found).filter(|found| found.length as usize >= SHORTEST));
        Some(found)
    }
}
