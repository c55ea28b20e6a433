//! The parts of a text that are worth indexing, and their frontier as that of the whole.

use std::ops::Range;

use bolz_fsg::{Edge, ForwardStars, Frontier, Generator};
use bolz_index::{Buffer, common_prefix};
use bolz_sssp::beam::Spans;
use bolz_sssp::{ParseError, Threads};

use super::survey::{BARREN, LongCopy, PIECE, Survey};

/// Text is kept or left out this many bytes at a time.
const GRAIN: usize = 1 << 8;
/// A copy this long is left out, but for a grain at each end, where a better one may take over.
const LEFT_OUT_COPY: u32 = 1 << 15;
/// Finding each copy's place in the whole takes time, so at least one part in this many must go.
const WORTH_LEAVING_OUT: usize = 8;

pub(crate) struct Excerpt<'a> {
    text: &'a [u8],
    copies: &'a [LongCopy],
    /// The grains that are kept, one after another, unless that is all of them.
    kept: Option<Buffer<u8>>,
    /// Where each of those stands in the text, and where the part that it belongs to ends.
    places: Vec<Range<u32>>,
}

impl<'a> Excerpt<'a> {
    pub(crate) fn new(text: &'a [u8], survey: &'a Survey) -> Result<Self, ParseError> {
        let grains = 0..text.len().div_ceil(GRAIN);
        let mut is_kept: Vec<_> =
            grains.clone().map(|grain| survey.gains[grain * GRAIN / PIECE] >= BARREN).collect();
        for range in
            survey.copies.iter().filter(|copy| copy.length >= LEFT_OUT_COPY).map(LongCopy::range)
        {
            is_kept[range.start.div_ceil(GRAIN) + 1..range.end / GRAIN - 1].fill(false);
        }
        let mut places = Vec::new();
        let (mut start, copies) = (0, &survey.copies[..]);
        for part in is_kept.chunk_by(bool::eq) {
            let end = text.len().min(start + part.len() * GRAIN);
            places.extend(
                (start..end)
                    .step_by(GRAIN)
                    .filter(|_| part[0])
                    .map(|start| start as u32..end as u32),
            );
            start = end;
        }
        if grains.len() - places.len() <= grains.len() / WORTH_LEAVING_OUT {
            return Ok(Self { text, copies, kept: None, places: Vec::new() });
        }
        let mut kept = Buffer::zeroed(places.iter().map(|place| place.len().min(GRAIN)).sum())?;
        for (grain, place) in kept.chunks_mut(GRAIN).zip(&places) {
            grain.copy_from_slice(&text[place.start as usize..][..grain.len()]);
        }
        Ok(Self { text, copies, kept: Some(kept), places })
    }

    /// The spans of the whole text.
    pub(crate) fn spans(&self, threads: Threads) -> Result<Spans<'_>, ParseError> {
        let Some(kept) = &self.kept else {
            return Spans::on(self.text, usize::MAX, u32::MAX, threads);
        };
        let frontier = Frontier::on(kept, threads)?;
        let whole = Whole {
            excerpt: self,
            frontier,
            stars: ForwardStars::new(),
            copies: self.copies,
            position: 0,
            next_kept: 0,
        };
        Ok(Spans::from_generator(self.text, whole, u32::MAX))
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
        if self.stars.get(self.next_kept).is_none() {
            self.frontier.fill(&mut self.stars, 1 << 11);
        }
        let (text, position) = (self.excerpt.text, self.position);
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
        let (end, mut star) =
            (self.excerpt.text.len().min(self.position + at_most.max(1)), Vec::new());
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
