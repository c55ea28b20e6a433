//! The parts of a text that are worth indexing, and the mapping of their copies back to the whole text.

use std::ops::Range;

use bolz_fsg::{Edge, ForwardStars, Frontier, Generator};
use bolz_index::{Buffer, common_prefix};
use bolz_sssp::beam::Spans;
use bolz_sssp::{ParseError, Threads};
use memchr::memmem;

use super::scan::{LEAST_USEFUL_GAIN, LongCopy, PIECE, Prescan};

/// Text is kept or left out this many bytes at a time.
const GRAIN: usize = 1 << 8;
/// Of a copy that is left out, one grain at its start is kept, where a better copy may take over. So is its
/// last quarter, up to this length, which is the nearest source for what follows.
const KEPT_END: usize = 1 << 13;
/// History is kept around the source of each change, for this many times the change's length and at
/// least `LEAST_REACH` bytes. So the time depends on the changes, and not on the history.
const REACH_OF_A_CHANGE: usize = 1 << 10;
const LEAST_REACH: usize = 1 << 18;
/// The number of forward stars taken from the frontier at a time, few enough to stay in cache.
const BATCH: usize = 1 << 11;
/// Mapping copies back takes time, so an excerpt must leave out more than one part in this many.
const WORTH_LEAVING_OUT: usize = 8;
/// A prefix that is indexed apart runs this far past the positions that it serves, so that their copies end in it.
const PREFIX_MARGIN: usize = 1 << 15;

pub(crate) struct Excerpt<'a> {
    text: &'a [u8],
    start: usize,
    copies: &'a [LongCopy],
    /// The kept grains, concatenated. `None` if the whole text is kept.
    kept: Option<Buffer<u8>>,
    /// For each kept grain, its position in the text and the end of its run of kept grains.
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
    /// Picks the excerpt of `text`, whose history ends at `start`. Only the history's `indexed` parts
    /// may be kept.
    pub(crate) fn new(
        text: &'a [u8],
        start: usize,
        indexed: &[Range<usize>],
        prescan: &'a Prescan,
    ) -> Result<Self, ParseError> {
        let grains = 0..text.len().div_ceil(GRAIN);
        let mut is_kept: Vec<_> = grains
            .clone()
            .map(|grain| prescan.gains[grain * GRAIN / PIECE] >= LEAST_USEFUL_GAIN)
            .collect();
        let left_out: Vec<_> =
            prescan.copies.iter().filter(|copy| copy.length >= prescan.shortest_left_out).collect();
        for range in left_out.iter().map(|copy| copy.range()) {
            let kept_end =
                if range.end == text.len() { 1 } else { KEPT_END.min(range.len() / 4) / GRAIN };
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
            let starts = (first..end).step_by(GRAIN).filter(|_| part[0]);
            places.extend(starts.map(|start| start as u32..end as u32));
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

    /// The number of bytes that will be indexed.
    pub(crate) fn len(&self) -> usize {
        self.indexed().len()
    }

    /// The bytes that are indexed.
    fn indexed(&self) -> &[u8] {
        self.kept.as_deref().unwrap_or(self.text)
    }

    /// The length, up to `longest`, of a prefix of the indexed bytes whose index gives the positions before `end` the
    /// same copies as the index of all. A copy's source lies before it, so that holds unless the prefix cuts one off.
    pub(crate) fn prefix_for(&self, end: usize, longest: usize) -> Option<usize> {
        let end = match self.kept {
            Some(_) => GRAIN * self.places.partition_point(|place| (place.start as usize) < end),
            None => end,
        };
        let prefix = self.indexed()[..longest].get(..end + PREFIX_MARGIN)?;
        (memmem::find(prefix, &prefix[end..]) == Some(end)).then_some(prefix.len())
    }

    /// The spans of the text that is not history, from an index of the first `len` indexed bytes.
    pub(crate) fn spans(&self, len: usize, threads: Threads) -> Result<Spans<'_>, ParseError> {
        let frontier = Frontier::on(&self.indexed()[..len], threads)?;
        if self.kept.is_none() {
            let mut spans = Spans::from_generator(self.text, 0, frontier, u32::MAX);
            spans.skip(self.start);
            return Ok(spans);
        }
        let grains_before =
            self.places.partition_point(|place| place.start as usize + GRAIN <= self.start);
        let cut_grain = self
            .places
            .get(grains_before)
            .map_or(0, |place| self.start.saturating_sub(place.start as usize));
        let next_kept = grains_before * GRAIN + cut_grain;
        let (excerpt, stars, copies, position) =
            (self, ForwardStars::new(), self.copies, self.start);
        let generator = ExcerptGenerator { excerpt, frontier, stars, copies, position, next_kept };
        Ok(Spans::from_generator(self.text, self.start, generator, u32::MAX))
    }

    /// Maps position `kept` of the excerpt to its position in the text, and the bytes left in its kept run.
    #[inline]
    fn place(&self, kept: usize) -> Option<(u32, u32)> {
        let place = self.places.get(kept / GRAIN)?;
        let position = place.start + (kept % GRAIN) as u32;
        (position < place.end).then(|| (position, place.end - position))
    }
}

/// Generates copies for the whole text: the excerpt's at kept positions, and the rest of any long copy.
struct ExcerptGenerator<'a> {
    excerpt: &'a Excerpt<'a>,
    frontier: Frontier<'a>,
    stars: ForwardStars,
    /// The long copies that end after `position`.
    copies: &'a [LongCopy],
    position: usize,
    next_kept: usize,
}

impl ExcerptGenerator<'_> {
    /// Adds to `star` the excerpt's copies at `self.position`, whose kept run has `run_left` more bytes.
    fn add_kept(&mut self, run_left: u32, star: &mut Vec<Edge>) {
        while self.stars.get(self.next_kept).is_none() && self.frontier.fill(&mut self.stars, BATCH)
        {
        }
        let text = self.excerpt.text;
        let position = self.position;
        for edge in self.stars.get(self.next_kept).unwrap_or_default() {
            let Some((source, source_run_left)) =
                self.excerpt.place(self.next_kept - edge.distance as usize)
            else {
                continue;
            };
            let mut length = edge.length.min(run_left).min(source_run_left);
            if length == run_left.min(source_run_left) {
                // The match may continue past the kept run. One that continues beyond a grain is a long copy.
                let more = &text[position + length as usize..];
                let more = &more[..more.len().min(GRAIN)];
                length += common_prefix(&text[(source + length) as usize..], more);
            }
            if star.last().is_none_or(|last| last.length < length) {
                star.push(Edge::new(length, position as u32 - source));
            }
        }
        self.next_kept += 1;
    }
}

impl Generator for ExcerptGenerator<'_> {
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
                Some((position, run_left)) if position as usize == self.position => {
                    self.add_kept(run_left, &mut star)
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
