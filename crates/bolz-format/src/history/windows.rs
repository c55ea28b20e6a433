//! Picking the parts of an old file that one block resembles.
//!
//! Each anchor of the block that the [sketch](super::sketch) knows is extended to a match, as far as
//! the bytes agree. The text between two matches is most likely an edit of the bytes next to their
//! sources, so each match's window includes those bytes.

use std::io;
use std::ops::Range;

use bolz_index::common_prefix;

use super::old_file::{OldFile, Windows};
use super::sketch::KEY;
pub(crate) use super::sketch::sketch_memory;

/// Windows start and end at multiples of this, which keeps the alignment of what they hold.
const PAGE: u64 = 1 << 12;
/// The first read size for extending a match. It doubles up to `LONGEST_READ`.
const FIRST_READ: usize = 1 << 10;
const LONGEST_READ: usize = 1 << 18;
/// A block that this many matches or fewer cover completely is not parsed.
const FEW_MATCHES: usize = 16;

/// The most history that is worth indexing for a text of `len` bytes. More would take nearly all of the time.
pub(crate) fn useful_history(len: usize) -> usize {
    len.saturating_mul(64).max(1 << 20)
}

pub(crate) enum WindowChoice {
    /// The block equals these windows, concatenated.
    Same(Windows),
    Similar(Windows),
}

struct Match {
    range: Range<usize>,
    source: u64,
}

/// Picks the windows of `old` that `text` resembles: at most `most_windows`, of `most_bytes` in total.
/// `text` starts at `position` of the new file.
pub(crate) fn choose(
    old: &OldFile,
    text: &[u8],
    position: u64,
    most_bytes: usize,
    most_windows: usize,
) -> io::Result<WindowChoice> {
    let mut finder = Finder { old, text, buffer: Vec::new() };
    if finder.ahead(0, position)? == text.len() {
        return Ok(WindowChoice::Same(Windows::one(position..position + text.len() as u64)));
    } else if old.len() <= most_bytes as u64 {
        return Ok(WindowChoice::Similar(Windows::one(0..old.len())));
    }
    let matches = finder.matches(position)?;
    if matches.len() <= FEW_MATCHES
        && text.len() <= most_bytes
        && matches.iter().map(|own| own.range.len()).sum::<usize>() == text.len()
    {
        let sources = matches.iter().map(|own| own.source..own.source + own.range.len() as u64);
        return Ok(WindowChoice::Same(Windows(sources.collect())));
    }
    let window = |source: u64, before: usize, after: usize| {
        let start = source.saturating_sub(before as u64);
        let end = source + after as u64;
        (start / PAGE * PAGE).min(old.len())..end.next_multiple_of(PAGE).min(old.len())
    };
    let mut wanted: Vec<_> = (0..)
        .zip(&matches)
        .map(|(number, Match { range, source })| {
            let before = range.start - matches[..number].last().map_or(0, |last| last.range.end);
            let after =
                matches.get(number + 1).map_or(text.len(), |next| next.range.start) - range.start;
            (range.len(), window(*source, before, after))
        })
        .collect();
    // With no match, guess the same position in the old file.
    wanted.extend(matches.is_empty().then(|| (0, window(position, 0, text.len()))));
    wanted.sort_by_key(|(len, _)| std::cmp::Reverse(*len));

    let mut windows = Windows::default();
    for (_, window) in wanted.into_iter().filter(|(_, window)| !window.is_empty()) {
        let more = with(&windows, window);
        if more.len() <= most_bytes && more.0.len() <= most_windows {
            windows = more;
        }
    }
    Ok(WindowChoice::Similar(windows))
}

/// The union of `windows`, which are in order and apart, and a `new` one.
fn with(Windows(windows): &Windows, new: Range<u64>) -> Windows {
    let (before, rest) = windows.split_at(windows.partition_point(|own| own.end < new.start));
    let (touching, after) = rest.split_at(rest.partition_point(|own| own.start <= new.end));
    let joined =
        touching.iter().fold(new, |all, own| all.start.min(own.start)..all.end.max(own.end));
    Windows([before, &[joined], after].concat())
}

struct Finder<'a> {
    old: &'a OldFile,
    text: &'a [u8],
    buffer: Vec<u8>,
}

impl Finder<'_> {
    /// The matches between the text and the old file, in order and not overlapping.
    fn matches(&mut self, position: u64) -> io::Result<Vec<Match>> {
        let sketch = self.old.sketch()?;
        let mut matches = Vec::<Match>::new();
        let (mut from, mut covered, mut shift) = (0, 0, position);
        while let Some((at, hash)) = sketch.next_anchor(self.text, from) {
            from = at + KEY;
            let Some(known) = sketch.offset_of(hash) else { continue };
            // The old file may have these bytes twice. Prefer the source that continues the last match.
            let mut best = (0, known);
            for source in [shift.wrapping_add(at as u64), known] {
                best =
                    std::cmp::max_by_key((self.ahead(at, source)?, source), best, |(len, _)| *len);
            }
            if let (ahead @ KEY.., source) = best {
                let behind = self.behind(covered..at, source)?;
                matches
                    .push(Match { range: at - behind..at + ahead, source: source - behind as u64 });
                covered = at + ahead;
                from = covered;
                shift = source.wrapping_sub(at as u64);
            }
        }
        Ok(matches)
    }

    /// The length of the match between the text from `at` on and the old file from `source` on.
    fn ahead(&mut self, at: usize, source: u64) -> io::Result<usize> {
        let old = self.old;
        let rest = &self.text[at..];
        let most = old.len().saturating_sub(source).min(rest.len() as u64) as usize;
        self.agreeing(most, |done, bytes| {
            old.read_at(source + done as u64, bytes)?;
            Ok(common_prefix(bytes, &rest[done..]) as usize)
        })
    }

    /// How many bytes at the end of the text's `range` match the old file just before `source`.
    fn behind(&mut self, range: Range<usize>, source: u64) -> io::Result<usize> {
        let old = self.old;
        let rest = &self.text[range];
        self.agreeing(source.min(rest.len() as u64) as usize, |done, bytes| {
            old.read_at(source - (done + bytes.len()) as u64, bytes)?;
            let pairs = bytes.iter().rev().zip(rest[..rest.len() - done].iter().rev());
            Ok(pairs.take_while(|(a, b)| a == b).count())
        })
    }

    /// Counts up to `most` matching bytes, a chunk at a time. `compare` gets the count so far and a
    /// scratch buffer, and returns how many bytes of that chunk match.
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
