//! The parts of a text that are worth indexing, and their frontier as that of the whole.

use std::ops::Range;

use bolz_fsg::{Edge, ForwardStars, Frontier, Generator};
use bolz_index::{Buffer, common_prefix};
use bolz_sssp::beam::Spans;
use bolz_sssp::{ParseError, Threads};

use super::scan::{LongCopy, MATCHLESS, PIECE, Prescan};

/// Text is kept or left out this many bytes at a time.
const GRAIN: usize = 1 << 8;
/// A copy this long is left out, but for a grain at its start, where a better one may take over, and
/// for its end, which is the nearest source for what follows.
const LEFT_OUT_COPY: u32 = 1 << 15;
const KEPT_END: usize = 1 << 13;
/// History is kept around the place that a change was made to, this many times as far as the change is
/// long, and this far at least. So the time goes with the changes, and not with the history.
const REACH_OF_A_CHANGE: usize = 1 << 10;
const LEAST_REACH: usize = 1 << 18;
/// Stars that are drawn from the frontier together, and stay in cache.
const BATCH: usize = 1 << 11;
/// Finding each copy's place in the whole takes time, so at least one part in this many must go.
const WORTH_LEAVING_OUT: usize = 8;

pub(crate) struct Excerpt<'a> {
    text: &'a [u8],
    start: usize,
    copies: &'a [LongCopy],
    /// The grains that are kept, one after another, unless that is all of them.
    kept: Option<Buffer<u8>>,
    /// Where each of those stands in the text, and where the part that it belongs to ends.
    places: Vec<Range<u32>>,
}

/// For each whole grain before `text`, whether a stretch between the `left_out` copies may need it.
fn near_changes(left_out: &[&LongCopy], text: Range<usize>) -> Vec<bool> {
    let mut is_near = vec![left_out.is_empty(); text.start / GRAIN];
    let mut places = Vec::new();
    for (number, copy) in left_out.iter().enumerate() {
        let before = copy.range().start
            - left_out[..number].last().map_or(text.start, |last| last.range().end);
        let after =
            left_out.get(number + 1).map_or(text.end, |next| next.range().start) - copy.range().end;
        for (place, change) in [(copy.source().start, before), (copy.source().end, after)] {
            let reach = change.saturating_mul(REACH_OF_A_CHANGE).max(LEAST_REACH * change.min(1));
            places.push((place.saturating_sub(reach) / GRAIN, place.saturating_add(reach) / GRAIN));
        }
    }
    places.sort_unstable();
    let mut done = 0;
    let grains = is_near.len();
    for (first, end) in places {
        is_near.get_mut(first.max(done)..end.min(grains)).unwrap_or_default().fill(true);
        done = done.max(end);
    }
    is_near
}

impl<'a> Excerpt<'a> {
    /// `text` has history up to `start`, of which no more than the `indexed` parts are kept.
    pub(crate) fn new(
        text: &'a [u8],
        start: usize,
        indexed: &[Range<usize>],
        prescan: &'a Prescan,
    ) -> Result<Self, ParseError> {
        let grains = 0..text.len().div_ceil(GRAIN);
        let mut is_kept: Vec<_> =
            grains.clone().map(|grain| prescan.gains[grain * GRAIN / PIECE] >= MATCHLESS).collect();
        let left_out: Vec<_> =
            prescan.copies.iter().filter(|copy| copy.length >= LEFT_OUT_COPY).collect();
        for range in left_out.iter().map(|copy| copy.range()) {
            let kept_end = if range.end == text.len() { 1 } else { KEPT_END / GRAIN };
            is_kept[range.start.div_ceil(GRAIN) + 1..range.end / GRAIN - kept_end].fill(false);
        }
        let own = &left_out[left_out.partition_point(|copy| (copy.start as usize) < start)..];
        for (is_kept, is_near) in is_kept.iter_mut().zip(near_changes(own, start..text.len())) {
            *is_kept &= is_near;
        }
        let ends = [0].into_iter().chain(indexed.iter().map(|part| part.end));
        for (end, next) in ends.zip(indexed.iter().map(|part| part.start).chain([start])) {
            is_kept.get_mut(end.div_ceil(GRAIN)..next / GRAIN).unwrap_or_default().fill(false);
        }
        let copies =
            &prescan.copies[prescan.copies.partition_point(|copy| (copy.start as usize) < start)..];
        let mut places = Vec::new();
        let mut first = 0;
        for part in is_kept.chunk_by(bool::eq) {
            let end = text.len().min(first + part.len() * GRAIN);
            places.extend(
                (first..end)
                    .step_by(GRAIN)
                    .filter(|_| part[0])
                    .map(|start| start as u32..end as u32),
            );
            first = end;
        }
        if grains.len() - places.len() <= grains.len() / WORTH_LEAVING_OUT {
            return Ok(Self { text, start, copies, kept: None, places: Vec::new() });
        }
        let mut kept = Buffer::zeroed(places.iter().map(|place| place.len().min(GRAIN)).sum())?;
        for (grain, place) in kept.chunks_mut(GRAIN).zip(&places) {
            grain.copy_from_slice(&text[place.start as usize..][..grain.len()]);
        }
        Ok(Self { text, start, copies, kept: Some(kept), places })
    }

    /// The bytes that will be indexed.
    pub(crate) fn len(&self) -> usize {
        self.kept.as_ref().map_or(self.text.len(), |kept| kept.len())
    }

    /// The spans of all of the text that is not history.
    pub(crate) fn spans(&self, threads: Threads) -> Result<Spans<'_>, ParseError> {
        let Some(kept) = &self.kept else {
            let mut spans = Spans::on(self.text, usize::MAX, u32::MAX, threads)?;
            spans.skip(self.start);
            return Ok(spans);
        };
        let grains_before =
            self.places.partition_point(|place| place.start as usize + GRAIN <= self.start);
        let cut_grain = self
            .places
            .get(grains_before)
            .map_or(0, |place| self.start.saturating_sub(place.start as usize));
        let next_kept = grains_before * GRAIN + cut_grain;
        let frontier = Frontier::on(kept, threads)?;
        let stars = ForwardStars::new();
        let whole = Whole {
            excerpt: self,
            frontier,
            stars,
            copies: self.copies,
            position: self.start,
            next_kept,
        };
        Ok(Spans::from_generator(self.text, self.start, whole, u32::MAX))
    }

    /// The place in the text of a position of the excerpt, and the bytes from there that both share.
    #[inline]
    fn place(&self, kept: usize) -> Option<(u32, u32)> {
        let place = self.places.get(kept / GRAIN)?;
        let position = place.start + (kept % GRAIN) as u32;
        (position < place.end).then(|| (position, place.end - position))
    }
}

/// Gives each position of the text the excerpt's copies, if it is kept, and the rest of its long copy.
struct Whole<'a> {
    excerpt: &'a Excerpt<'a>,
    frontier: Frontier<'a>,
    stars: ForwardStars,
    /// Those that have not ended yet.
    copies: &'a [LongCopy],
    position: usize,
    next_kept: usize,
}

impl Whole<'_> {
    /// Adds to `star` the copies of the next kept position, which is this one.
    fn add_kept(&mut self, room: u32, star: &mut Vec<Edge>) {
        while self.stars.get(self.next_kept).is_none() && self.frontier.fill(&mut self.stars, BATCH)
        {
        }
        let text = self.excerpt.text;
        let position = self.position;
        for edge in self.stars.get(self.next_kept).unwrap_or_default() {
            let Some((source, source_room)) =
                self.excerpt.place(self.next_kept - edge.distance as usize)
            else {
                continue;
            };
            let mut length = edge.length.min(room).min(source_room);
            if length == room.min(source_room) {
                // The text may match on where the excerpt does not. A longer match is a long copy.
                let more = &text[position + length as usize..];
                length += common_prefix(
                    &text[(source + length) as usize..],
                    &more[..more.len().min(GRAIN)],
                );
            }
            if star.last().is_none_or(|last| last.length < length) {
                star.push(Edge::new(length, position as u32 - source));
            }
        }
        self.next_kept += 1;
    }
}

impl Generator for Whole<'_> {
    fn fill(&mut self, stars: &mut ForwardStars, at_most: usize) -> bool {
        stars.restart(self.position);
        let end = self.excerpt.text.len().min(self.position + at_most.max(1));
        let mut star = Vec::new();
        while self.position < end {
            let next_kept =
                self.excerpt.place(self.next_kept).map_or(end, |(position, _)| position as usize);
            let quiet =
                self.copies.first().map_or(end, |copy| copy.start as usize).min(next_kept).min(end);
            if quiet > self.position {
                (self.position..quiet).for_each(|_| stars.push(&[]));
                self.position = quiet;
                continue;
            }
            star.clear();
            match self.excerpt.place(self.next_kept) {
                Some((position, room)) if position as usize == self.position => {
                    self.add_kept(room, &mut star)
                }
                _ => {}
            }
            if let Some(copy) =
                self.copies.first().filter(|copy| copy.range().contains(&self.position))
            {
                let length = (copy.range().end - self.position) as u32;
                if star.last().is_none_or(|last| last.length < length) {
                    star.truncate(star.partition_point(|edge| edge.distance < copy.distance));
                    star.push(Edge::new(length, copy.distance));
                }
                self.copies = &self.copies[usize::from(length == 1)..];
            }
            stars.push(&star);
            self.position += 1;
        }
        !stars.positions().is_empty()
    }

    fn longest_copy(&self) -> usize {
        self.excerpt.text.len()
    }
}
