//! Finding the stretches of a block that may be tables. It looks at samples, so other data pays little.

use std::ops::Range;

use super::delimited::{self, FEWEST_ROWS};
use super::log::{self, Grain};
use super::{Dialect, json};
use crate::columns::description::{END, LONGEST_TABLE, MARK, SHORTEST_TABLE};

/// The least text between two binary bytes that is looked at.
const SHORTEST_TEXT: usize = 1 << 10;
/// Text is judged in windows of about this length, each by a sample.
const WINDOW: usize = 1 << 16;
const SAMPLE: usize = 1 << 12;
/// So many windows in a row may be unlike those around them, and still belong to their table.
const LONGEST_LAPSE: usize = 2;
const SEPARATORS: [u8; 5] = *b"\t;|, ";

/// Ranges of a block that may make one table.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub(crate) ranges: Vec<Range<usize>>,
    kinds: Kinds,
}

/// What some text may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Kinds {
    /// The usual number of fields with each of the separators that give a table.
    fields: [Option<usize>; SEPARATORS.len()],
    is_json: bool,
    is_log: bool,
}

impl Kinds {
    fn of(text: &[u8], window: Range<usize>) -> Self {
        let text = &text[window];
        let start = text.len().saturating_sub(SAMPLE) / 4;
        // Long rows need a longer sample.
        let mut line_ends = memchr::memchr_iter(b'\n', &text[start..]).map(|at| start + at + 1);
        let (first, enough) = (line_ends.next(), line_ends.nth(FEWEST_ROWS + 2));
        let start = first.filter(|_| enough.is_some() && start > 0).unwrap_or(start);
        let sample = &text[start..enough.unwrap_or(0).max(start + SAMPLE).min(text.len())];
        if json::probe(sample) {
            return Self { is_json: true, ..Self::default() };
        }
        let fields = SEPARATORS.map(|separator| delimited::probe(sample, separator));
        Self { fields, is_json: false, is_log: log::probe(sample) }
    }

    /// What text of both kinds may be, if anything.
    fn and(self, other: Self) -> Option<Self> {
        let both = Self {
            fields: std::array::from_fn(|at| self.fields[at].and(other.fields[at])),
            is_json: self.is_json && other.is_json,
            is_log: self.is_log && other.is_log,
        };
        (both != Self::default()).then_some(both)
    }

    fn separators(self) -> impl Iterator<Item = (u8, usize)> {
        SEPARATORS
            .into_iter()
            .zip(self.fields)
            .filter_map(|(separator, fields)| Some((separator, fields?)))
    }
}

impl Stretch {
    pub(crate) fn len(&self) -> usize {
        self.ranges.iter().map(Range::len).sum()
    }

    /// A part of it with about `len` bytes, or all of it.
    pub(crate) fn sample(&self, block: &[u8], len: usize) -> Self {
        let parts = (self.len() / len).max(1);
        let ranges = match &self.ranges[..] {
            [whole] => pieces(block, whole.clone(), parts).skip(parts / 2).take(1).collect(),
            all => all
                .iter()
                .flat_map(|own| pieces(block, own.clone(), own.len().div_ceil(len)))
                .step_by(parts)
                .collect(),
        };
        Self { ranges, kinds: self.kinds }
    }

    /// The ways to split it, the likeliest first.
    pub(in crate::columns) fn dialects(&self) -> Vec<Dialect> {
        let grains = [(true, true), (false, false), (true, false), (false, true)];
        let mut logs = grains
            .into_iter()
            .filter(|_| self.kinds.is_log)
            .map(|(cuts_paths, merges)| Dialect::Log(Grain { cuts_paths, merges }));
        let delimited = self.kinds.separators().map(|(separator, _)| Dialect::Delimited(separator));
        // Words between blanks are the last resort, as the lines of a log are such words too.
        let (words, fields): (Vec<_>, Vec<_>) =
            delimited.partition(|&own| own == Dialect::Delimited(b' '));
        let likeliest = self
            .kinds
            .is_json
            .then_some(Dialect::Json)
            .into_iter()
            .chain(fields)
            .chain(logs.next());
        likeliest.chain(words).chain(logs).collect()
    }
}

/// The ranges of `block` that have no byte which a table cannot hold, and are not short.
fn texts(block: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        while let Some(last) = memchr::memrchr2(END, MARK, block.get(start..start + SHORTEST_TEXT)?)
        {
            start += last + 1;
        }
        let end =
            memchr::memchr2(END, MARK, &block[start..]).map_or(block.len(), |len| start + len);
        Some(std::mem::replace(&mut start, end)..end)
    })
}

/// Cuts `range` into `count` pieces of about one length, after a line if one ends nearby.
fn pieces(text: &[u8], range: Range<usize>, count: usize) -> impl Iterator<Item = Range<usize>> {
    let (len, Range { start, end }) = (range.len() / count, range);
    let cut = move |piece: usize| match start + piece * len {
        _ if piece == 0 => start,
        _ if piece == count => end,
        at => {
            at + memchr::memchr(b'\n', &text[at..][..len.min(WINDOW) / 2]).map_or(0, |len| len + 1)
        }
    };
    (0..count).map(move |piece| cut(piece)..cut(piece + 1))
}

/// The runs of windows in `range` that are of one kind.
fn runs(text: &[u8], range: Range<usize>) -> Vec<(Range<usize>, Kinds)> {
    let (mut runs, mut lapse) = (Vec::<(Range<usize>, Kinds)>::new(), 0);
    for window in pieces(text, range.clone(), range.len().div_ceil(WINDOW)) {
        let kinds = Kinds::of(text, window.clone());
        match runs
            .last_mut()
            .filter(|_| lapse <= LONGEST_LAPSE)
            .and_then(|last| Some((last.1.and(kinds)?, last)))
        {
            Some((both, last)) => (*last, lapse) = ((last.0.start..window.end, both), 0),
            None if kinds == Kinds::default() => lapse += 1,
            None => {
                runs.push((window, kinds));
                lapse = 0;
            }
        }
    }
    // A table takes the few odd windows between it and the text's ends.
    let near = LONGEST_LAPSE * WINDOW;
    runs.first_mut()
        .into_iter()
        .filter(|(run, _)| run.start - range.start <= near.min(run.len()))
        .for_each(|(run, _)| run.start = range.start);
    runs.last_mut()
        .into_iter()
        .filter(|(run, _)| range.end - run.end <= near.min(run.len()))
        .for_each(|(run, _)| run.end = range.end);
    runs
}

/// Leaves out the title, the header and a cut last row of delimited text. They would be odd values in every column.
fn trim(text: &[u8], range: Range<usize>, kinds: Kinds) -> Range<usize> {
    let Some((separator, fields)) = kinds.separators().next() else { return range };
    let text = &text[range.clone()];
    let header = delimited::rows(text, separator).take(64).find(|&(_, own)| own == fields);
    let start = header
        .filter(|(row, _)| !kinds.is_log || !text[row.clone()].iter().any(u8::is_ascii_digit))
        .map_or(0, |(row, _)| row.end);
    let end = memchr::memrchr(b'\n', text).map_or(text.len(), |at| at + 1);
    range.start + start..range.start + end.max(start)
}

/// The stretches of `block` that look like tables, in order.
pub(crate) fn find(block: &[u8]) -> Vec<Stretch> {
    let (mut stretches, mut last_len) = (Vec::<Stretch>::new(), 0);
    for (run, kinds) in texts(block).flat_map(|range| runs(block, range)) {
        let run = trim(block, run, kinds);
        for piece in pieces(block, run.clone(), run.len().div_ceil(LONGEST_TABLE - WINDOW).max(1))
            .filter(|piece| !piece.is_empty())
        {
            // Files of one kind that follow each other in an archive share a table.
            let is_alike =
                |last: &&mut Stretch| last.kinds == kinds || (last.kinds.is_log && kinds.is_log);
            match stretches
                .last_mut()
                .filter(is_alike)
                .filter(|_| last_len + piece.len() <= LONGEST_TABLE)
            {
                Some(last) => {
                    last_len += piece.len();
                    last.ranges.push(piece);
                }
                None => {
                    last_len = piece.len();
                    stretches.push(Stretch { ranges: vec![piece], kinds });
                }
            }
        }
    }
    stretches.retain(|own| own.len() >= SHORTEST_TABLE);
    stretches
}
