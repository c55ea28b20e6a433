//! The long-distance match finder: what a block shares with an old file, and with the stream before it.
//!
//! Each hit in a [`Sketch`] is compared with its source, and grown in both directions.

use std::io;
use std::ops::Range;

use bolz_index::common_prefix;

use super::sketch::{KEY, STRIDE, Sketch, hash};
use super::{OldFile, ReadAt, Sources};
use crate::error::Error;

/// A match this long is worth a window of its own.
pub(super) const LONG_MATCH: usize = 64;
/// A source is read this many bytes at first, and then twice as many each time, up to a limit.
const FIRST_READ: usize = 1 << 7;
const LONGEST_READ: usize = 1 << 18;
/// A match this long is often followed by more from the same place.
const PROMISING_MATCH: usize = 4 * LONG_MATCH;

/// How many positions of a text are looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Density {
    /// All, but in long stretches with no match. That finds the short matches which pick pages.
    Dense,
    /// Few, but after a match, and only long matches count. That finds repeats of two kilobytes, in a tenth of the time.
    Sparse,
}

impl Density {
    /// An empty sketch with space for `len` bytes.
    pub(super) fn sketch(self, len: u64) -> Result<Sketch, Error> {
        Sketch::new(len / (self.spacing() / STRIDE) as u64)
    }

    /// A nearer source within the text itself is left to the block's own match finder.
    fn nearest(self) -> u64 {
        if self == Self::Dense { 0 } else { 1 << 18 }
    }

    /// The fewest bytes from a hit on that make a match.
    fn shortest(self) -> usize {
        if self == Self::Dense { KEY } else { 3 * STRIDE }
    }

    /// The distance between two positions that are entered.
    fn spacing(self) -> usize {
        if self == Self::Dense { STRIDE } else { 4 * STRIDE }
    }

    /// How many strides to go on from `at`, which follows the `last` match. The number is odd, so that it
    /// meets the entries of every wider stride too.
    fn strides(self, at: usize, last: Option<&Match>) -> usize {
        let (end, len) = last.map_or((0, 0), |last| (last.range.end, last.range.len()));
        match self {
            Self::Dense if at > end + (1 << 12) => 7,
            Self::Sparse if at > end + (2 * len).min(1 << 11) => 11,
            _ => 1,
        }
    }
}

/// Some bytes of a block, and where else they stand.
#[derive(Clone, Debug)]
pub(crate) struct Match {
    pub(crate) range: Range<usize>,
    /// An address, as [`Sources`] counts them. It may lie earlier in the block itself.
    pub(crate) source: u64,
}

impl Match {
    pub(crate) fn sources(&self) -> Range<u64> {
        self.source..self.source + self.range.len() as u64
    }
}

/// The stream before a block, for a block that may copy from it.
pub(crate) struct Stream<'a> {
    pub(crate) sketch: &'a mut Sketch,
    pub(crate) earlier: &'a dyn ReadAt,
    pub(crate) reach: u64,
    pub(crate) density: Density,
}

/// What the matcher has found for the first `len` bytes of a text.
#[derive(Debug)]
pub(crate) struct Matches {
    pub(crate) len: usize,
    /// In order, and clear of each other.
    pub(crate) all: Vec<Match>,
    /// The address of the text itself.
    pub(crate) address: u64,
    /// The addresses that may be copied from: those of the old file, and those of the stream.
    pub(super) allowed: [Range<u64>; 2],
}

struct Matcher<'a> {
    sources: Sources<'a>,
    text: &'a [u8],
    found: Matches,
    /// The bytes in long matches from outside the text.
    borrowed: usize,
    shortest: usize,
    buffer: Vec<u8>,
}

impl Matches {
    /// Looks up `text`, which stands at `position` of its stream, and enters it in the stream's sketch. It
    /// stops where the text so far and the sources of its long matches are `budget` bytes together.
    pub(crate) fn find(
        old: Option<&OldFile>,
        stream: Option<Stream>,
        text: &[u8],
        position: u64,
        budget: usize,
    ) -> Result<Self, Error> {
        let density =
            stream.as_ref().filter(|_| old.is_none()).map_or(Density::Dense, |own| own.density);
        let (earlier, reach) = stream.as_ref().map(|own| (own.earlier, own.reach)).unzip();
        let (sources, reach) = (Sources { old, earlier }, reach.unwrap_or(0));
        let old_len = sources.old_len();
        let address = old_len + position;
        let allowed = [0..old_len, address - position.min(reach)..address];
        let found = Self { len: text.len().min(budget), all: Vec::new(), address, allowed };
        let mut matcher = Matcher {
            sources,
            text,
            found,
            borrowed: 0,
            shortest: density.shortest(),
            buffer: Vec::new(),
        };
        // A block that has not even moved needs no sketch of the old file.
        if position < old_len {
            matcher.try_source(0, position, budget)?;
        }
        let is_done = matcher.covered() == matcher.found.len;
        let old_sketch = old.filter(|_| !is_done).map(OldFile::sketch).transpose()?;
        let mut sketch = stream.map(|stream| stream.sketch);
        let mut entered = (position.wrapping_neg() % density.spacing() as u64) as usize;
        let mut enter = |sketch: &mut Sketch, end: usize| {
            while entered < end.min(text.len().saturating_sub(KEY - 1)) {
                let later =
                    text.get(entered + 8 * density.spacing()..).filter(|later| later.len() >= KEY);
                later.inspect(|later| sketch.prefetch(hash(later)));
                sketch.insert(hash(&text[entered..]), position + entered as u64, reach);
                entered += density.spacing();
            }
        };

        let mut at = 0;
        loop {
            // A key that ends within the last match cannot lead beyond it.
            at = at.max((matcher.covered() + 1).saturating_sub(KEY)).min(matcher.found.len);
            sketch.iter_mut().for_each(|sketch| enter(sketch, at));
            let count = (matcher.found.len + 1).saturating_sub(at + KEY).min(STRIDE);
            if count == 0 {
                break;
            }
            let mut hashes = [0; STRIDE];
            hashes[..count]
                .iter_mut()
                .zip(text[at..].windows(KEY))
                .for_each(|(own, key)| *own = hash(key));
            for sketch in [sketch.as_deref(), old_sketch.as_deref()].into_iter().flatten() {
                hashes[..count].iter().for_each(|&hash| sketch.prefetch(hash));
            }
            let strides = density.strides(at, matcher.found.all.last());
            let mut next = at + count * strides;
            for (at, &hash) in (at..).zip(&hashes[..count]) {
                let in_stream = sketch.as_ref().and_then(|own| own.get(hash, position + at as u64));
                let in_old = || old_sketch.as_ref()?.get(hash, old_len);
                let Some(source) = in_stream.map(|own| old_len + own).or_else(in_old) else {
                    continue;
                };
                let is_near = source >= address
                    && (address + at as u64).wrapping_sub(source) < density.nearest();
                if !is_near && matcher.try_hit(at, source, budget)? {
                    next = at + 1;
                    break;
                } else if density == Density::Sparse && strides > 1 {
                    break;
                }
            }
            at = next;
        }
        sketch.iter_mut().for_each(|sketch| enter(sketch, matcher.found.len));
        Ok(matcher.found)
    }

    /// The matches that `text` has within itself.
    pub(crate) fn within(text: &[u8], density: Density) -> Result<Self, Error> {
        let (reach, earlier) = (text.len() as u64, &&[][..]);
        let stream = Stream { sketch: &mut density.sketch(reach)?, earlier, reach, density };
        Self::find(None, Some(stream), text, 0, usize::MAX)
    }

    /// The matches from outside the text.
    pub(super) fn far(&self) -> impl Iterator<Item = &Match> {
        self.all.iter().filter(|own| own.source < self.address)
    }
}

impl Matcher<'_> {
    /// The end of the last match.
    fn covered(&self) -> usize {
        self.found.all.last().map_or(0, |last| last.range.end)
    }

    /// The same bytes may stand in several places. One that goes on from the last long match comes first.
    fn try_hit(&mut self, at: usize, source: u64, budget: usize) -> io::Result<bool> {
        let last = self.found.all.last().filter(|last| last.range.len() >= PROMISING_MATCH);
        let aligned = last.map(|last| last.source + (at - last.range.start) as u64);
        match aligned.filter(|&aligned| aligned != source) {
            Some(aligned) if self.ahead(at, aligned)? >= self.ahead(at, source)?.max(KEY) => {
                self.try_source(at, aligned, budget)
            }
            _ => self.try_source(at, source, budget),
        }
    }

    /// Adds the match from `source` at `at`, if there is one.
    fn try_source(&mut self, at: usize, source: u64, budget: usize) -> io::Result<bool> {
        let ahead = self.ahead(at, source)?;
        if ahead < self.shortest.min(self.text.len()) {
            return Ok(false);
        }
        let (mut start, mut end) = (at - self.behind(at, source)?, at + ahead);
        let Matches { len, all, address, .. } = &mut self.found;
        let borrowed = |own: &Match| match own.range.len() {
            len @ LONG_MATCH.. if own.source < *address => len,
            _ => 0,
        };
        // Where two matches overlap, the longer one keeps the bytes.
        while let Some(mut last) = all.pop_if(|last| last.range.end > start) {
            self.borrowed -= borrowed(&last);
            match last.range.len() > end - start {
                true => start = last.range.end,
                false => last.range.end = start,
            }
            if last.range.end > last.range.start {
                self.borrowed += borrowed(&last);
                all.push(last);
            }
        }
        let source = source.wrapping_add(start as u64).wrapping_sub(at as u64);
        if source < *address {
            let affordable = budget.saturating_sub(start + self.borrowed) / 2;
            end = end.min(start + affordable.max(1));
        }
        let new = Match { range: start..end, source };
        self.borrowed += borrowed(&new);
        all.push(new);
        *len = budget.saturating_sub(self.borrowed).clamp(end, self.text.len());
        if *len < end + LONG_MATCH && *len < self.text.len() {
            *len = end;
        }
        Ok(true)
    }

    /// The addresses that a match from `source` may take in, if that is outside the text.
    fn region(&self, source: u64) -> Range<u64> {
        let mut allowed = self.found.allowed.iter().cloned();
        allowed.find(|region| region.contains(&source)).unwrap_or(source..source)
    }

    /// How many bytes from `at` on stand at `source` too.
    fn ahead(&mut self, at: usize, source: u64) -> io::Result<usize> {
        let (sources, rest) = (self.sources, &self.text[at..self.found.len.max(at)]);
        if let Some(own) = source.checked_sub(self.found.address) {
            let own = self.text.get(own as usize..).filter(|_| own < at as u64);
            return Ok(own.map_or(0, |own| common_prefix(own, rest) as usize));
        }
        let most = (self.region(source).end - source).min(rest.len() as u64) as usize;
        self.agreeing(most, |done, bytes| {
            sources.read_at(source + done as u64, bytes)?;
            Ok(common_prefix(bytes, &rest[done..]) as usize)
        })
    }

    /// How many bytes before `at` stand before `source` too. It looks only a little into earlier matches,
    /// which keeps the time linear.
    fn behind(&mut self, at: usize, source: u64) -> io::Result<usize> {
        let common_suffix = |a: &[u8], b: &[u8]| {
            a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()
        };
        let first = self.covered().saturating_sub(4 * LONG_MATCH).min(at);
        let (sources, before) = (self.sources, &self.text[first..at]);
        if let Some(own) = source.checked_sub(self.found.address) {
            return Ok(common_suffix(&self.text[..own as usize], before));
        }
        let most = (source - self.region(source).start).min(before.len() as u64) as usize;
        self.agreeing(most, |done, bytes| {
            sources.read_at(source - (done + bytes.len()) as u64, bytes)?;
            Ok(common_suffix(bytes, &before[..before.len() - done]))
        })
    }

    /// Calls `compare` with the count of bytes done so far and a buffer for the next, until not all agree.
    fn agreeing(
        &mut self,
        most: usize,
        compare: impl Fn(usize, &mut [u8]) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let mut done = 0;
        while done < most {
            let len = done.clamp(FIRST_READ, LONGEST_READ).min(most - done);
            self.buffer.resize(self.buffer.len().max(len), 0);
            let agreed = compare(done, &mut self.buffer[..len])?;
            done += agreed;
            if agreed < len {
                break;
            }
        }
        Ok(done)
    }
}
