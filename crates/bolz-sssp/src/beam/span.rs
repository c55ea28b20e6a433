//! Spans: the match finder's copies for a range of the text, cached for parsing many times.

use std::fmt;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use bolz_fsg::{Edge, ForwardStars, Frontier, Generator, Threads};
use bolz_index::Buffer;

use crate::ParseError;

/// A position keeps at most its `NEAREST` nearest copies and its `LONGEST` longest.
const NEAREST: usize = 3;
const LONGEST: usize = 9;
/// A position with a copy this long keeps only its two longest.
const DOMINANT: u32 = 2048;
/// The number of stars taken from the match finder at once, few enough to stay in cache.
const BATCH: usize = 1 << 11;

type Source<'a> = Box<dyn Generator + Sync + UnwindSafe + RefUnwindSafe + 'a>;

/// Cuts a text's frontier into consecutive [`Span`]s.
pub struct Spans<'a> {
    text: &'a [u8],
    generator: Source<'a>,
    stars: ForwardStars,
    longest: u32,
    reach: Reach,
}

/// Which sources a copy may have, where a format allows fewer than the match finder gives.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// The position from which on the limit holds. A span must start there.
    pub from: usize,
    /// The largest distance.
    pub window: u32,
    /// The length of a prefix of the text that stays in reach at any distance.
    pub prefix: usize,
}

impl Reach {
    /// No limit.
    pub const ALL: Self = Self { from: usize::MAX, window: u32::MAX, prefix: 0 };

    /// Whether a copy at `position` may come from `distance` back.
    #[inline]
    pub fn allows(&self, position: usize, distance: u32) -> bool {
        distance <= self.window
            || position < self.from
            || position - (distance as usize) < self.prefix
    }
}

/// A range of a text's positions, with their cached copies of two bytes or more.
#[derive(Debug)]
pub struct Span<'a> {
    pub(super) text: &'a [u8],
    first: usize,
    len: usize,
    /// The index in `edges` of each position's first copy, and then the end of the last position's.
    starts: Buffer<u32>,
    edges: Buffer<Edge>,
}

impl<'a> Spans<'a> {
    /// The spans of `text`, with copies from at most `window` bytes back, for a format whose copies
    /// are at most `longest` long.
    ///
    /// # Errors
    /// If the text is longer than 2^30 bytes, or memory runs out.
    pub fn new(text: &'a [u8], window: usize, longest: u32) -> Result<Self, ParseError> {
        Self::on(text, window, longest, Threads::Pool)
    }

    /// As [`new`](Self::new), with the index built on `threads`.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn on(
        text: &'a [u8],
        window: usize,
        longest: u32,
        threads: Threads,
    ) -> Result<Self, ParseError> {
        let frontier = Frontier::on(text, threads)?.with_window(window);
        Ok(Self::from_generator(text, 0, frontier, longest))
    }

    /// The spans of `text` from `start` on, with the copies of a `generator` whose next position is
    /// `start`. Its positions must count from the start of `text`.
    pub fn from_generator(
        text: &'a [u8],
        start: usize,
        generator: impl Generator + Sync + UnwindSafe + RefUnwindSafe + 'a,
        longest: u32,
    ) -> Self {
        let mut stars = ForwardStars::new();
        stars.restart(start);
        Self { text, generator: Box::new(generator), stars, longest, reach: Reach::ALL }
    }

    /// Leaves out a position's longest copies while they are out of `reach`.
    #[doc(hidden)]
    #[must_use]
    pub fn within(self, reach: Reach) -> Self {
        Self { reach, ..self }
    }

    /// Skips the next `len` positions, which later ones may still copy from.
    pub fn skip(&mut self, len: usize) {
        let mut left = len;
        while left > 0 && self.generator.fill(&mut self.stars, left.min(BATCH)) {
            left -= self.stars.positions().len();
        }
    }

    /// The span of the next `len` positions, or of as many as are left, but of no more than 2^24.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn next_span(&mut self, len: usize) -> Result<Span<'a>, ParseError> {
        self.fill(len, None)
    }

    /// As [`next_span`](Self::next_span), reusing the buffers of `spent` if they are large enough.
    /// Faulting in fresh pages takes longer than filling them.
    ///
    /// # Errors
    /// If memory runs out.
    #[doc(hidden)]
    pub fn next_span_in(&mut self, len: usize, spent: Span) -> Result<Span<'a>, ParseError> {
        self.fill(len, Some((spent.starts, spent.edges)))
    }

    fn fill(
        &mut self,
        len: usize,
        spent: Option<(Buffer<u32>, Buffer<Edge>)>,
    ) -> Result<Span<'a>, ParseError> {
        let first = self.stars.positions().end;
        let len = len.min(self.text.len() - first).min(1 << 24);
        let (mut starts, mut edges) = match spent.filter(|(starts, _)| starts.len() > len) {
            Some(buffers) => buffers,
            None => (Buffer::zeroed(len + 1)?, Buffer::zeroed(len * (NEAREST + LONGEST))?),
        };
        let mut ends = starts[1..=len].iter_mut();
        let buffer = &mut *edges;
        let mut used = 0;
        while ends.len() > 0 && self.generator.fill(&mut self.stars, ends.len().min(BATCH)) {
            for ((position, mut star), end) in
                self.stars.positions().zip(self.stars.iter()).zip(&mut ends)
            {
                if star.is_empty() {
                    *end = used as u32;
                    continue;
                }
                star = &star[usize::from(star.first().is_some_and(|edge| edge.length == 1))..];
                while let [shorter @ .., last] = star
                    && (!self.reach.allows(position, last.distance)
                        || shorter.last().is_some_and(|edge| edge.length >= self.longest))
                {
                    star = shorter;
                }
                let is_dominated = star.last().is_some_and(|edge| edge.length >= DOMINANT);
                let (nearest, longest) = match star.len() {
                    len if is_dominated => (&[][..], &star[len.saturating_sub(2)..]),
                    len if len > NEAREST + LONGEST => (&star[..NEAREST], &star[len - LONGEST..]),
                    _ => (&[][..], star),
                };
                if !nearest.is_empty() {
                    buffer[used..used + NEAREST].copy_from_slice(nearest);
                }
                used += nearest.len();
                buffer[used..used + longest.len()].copy_from_slice(longest);
                used += longest.len();
                *end = used as u32;
            }
        }
        Ok(Span { text: self.text, first, len, starts, edges })
    }
}

impl fmt::Debug for Spans<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spans")
            .field("position", &self.stars.positions().end)
            .finish_non_exhaustive()
    }
}

impl Span<'_> {
    /// The positions of the text that this span covers.
    pub fn positions(&self) -> Range<usize> {
        self.first..self.first + self.len
    }

    /// The copies kept for `position`, shortest first.
    ///
    /// # Panics
    /// If `position` is outside the span.
    #[inline]
    pub fn copies(&self, position: usize) -> &[Edge] {
        self.stars().at(position)
    }

    /// The first position from `position` on that has a copy.
    #[doc(hidden)]
    pub fn next_with_copies(&self, position: usize) -> Option<usize> {
        let starts = self.stars().starts.get(position.checked_sub(self.first)?..)?;
        let first = *starts.first()?;
        let after = if starts.get(1) == Some(&first) {
            starts.partition_point(|&start| start == first)
        } else {
            1
        };
        (after < starts.len()).then(|| position + after - 1)
    }

    #[inline]
    pub(super) fn stars(&self) -> Stars<'_> {
        Stars { first: self.first, starts: &self.starts[..=self.len], edges: &self.edges }
    }
}

/// A span's arrays, borrowed once for a whole search.
pub(super) struct Stars<'a> {
    first: usize,
    starts: &'a [u32],
    edges: &'a [Edge],
}

impl<'a> Stars<'a> {
    #[inline]
    pub(super) fn at(&self, position: usize) -> &'a [Edge] {
        let at = position - self.first;
        &self.edges[self.starts[at] as usize..self.starts[at + 1] as usize]
    }
}
