//! Picking a block's windows: the parts of an old file and of the stream before it that are its history.
//!
//! Two kinds of repeat need two kinds of window. A *chain* of long matches needs just its source, and no
//! index. Short repeats are mostly too short for the [matcher](super::matcher) to see, but they lie near
//! those that it does see. So each match with unmatched text beside it votes for its *page*, and the pages
//! with the most votes are indexed together with the block.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;

use super::matcher::{LONG_MATCH, Match, Matches};

/// Smaller pages hold more of what is wanted, and take longer to list and to gather.
const PAGE: u64 = 1 << 12;
/// A chain goes on over a gap in the source of this many bytes, beyond twice the gap in the block.
const CHAIN_SLACK: u64 = 1 << 9;
const LONGEST_GAP: usize = 1 << 16;
/// Text beside a match this long has most likely been changed from the text beside its source.
const TELLING_MATCH: usize = 1 << 9;
/// The pages just before a block that it always gets, if it gets any.
const RECENT_PAGES: u64 = 16;
/// A block of no more matches than this, and nothing else, is not worth a parse.
const FEW_MATCHES: usize = 16;
/// Pages get this many bytes for each byte of the block that no chain covers.
const PAGES_A_BYTE: usize = 8;
/// A match's vote is this much and its length, up to [`LONG_MATCH`].
const LEAST_VOTE: u64 = 16;
/// A vote counts this many times for its own page, and once for each neighbour.
const OWN_PAGE_WEIGHT: u64 = 8;

/// The most history that is worth indexing for a text of `len` bytes. More would take nearly all of the time.
pub(crate) fn useful_history(len: usize) -> usize {
    len.saturating_mul(64).max(1 << 20)
}

/// The most that a block's windows may be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub(crate) bytes: usize,
    /// The bytes of those that are pages.
    pub(crate) pages: usize,
    pub(crate) windows: usize,
}

impl Budget {
    /// Up to `bytes` for a block of `len` bytes, within the bounds that a list of windows has.
    pub(crate) fn listed(len: usize, bytes: usize) -> Self {
        let bytes = bytes.min(super::most_history(len as u64).try_into().unwrap_or(usize::MAX));
        Self { bytes, pages: bytes, windows: super::most_windows(len) }
    }
}

/// A range of addresses.
#[derive(Clone, Debug)]
struct Window {
    range: Range<u64>,
    /// Where the block first copies from it, or `None` if it holds a page.
    first_use: Option<usize>,
}

/// A block's history, as addresses.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// In the order in which they are laid before the block.
    pub(crate) windows: Vec<Range<u64>>,
    /// The parts of the windows that are worth indexing, in the order of their addresses.
    pub(crate) pages: Vec<Range<u64>>,
    /// Whether the windows, one after another, are the block.
    pub(crate) is_content: bool,
    /// Whether chains make up most of the block.
    pub(crate) is_revision: bool,
}

impl Matches {
    pub(crate) fn select(&self, budget: Budget) -> Selection {
        let Budget { bytes: most_bytes, windows: most_windows, .. } = budget;
        let far = Vec::from_iter(self.far().take(FEW_MATCHES + 1));
        if far.len() <= FEW_MATCHES.min(most_windows)
            && self.len <= most_bytes
            && far.iter().map(|own| own.range.len()).sum::<usize>() == self.len
        {
            let windows = far.into_iter().map(Match::sources).collect();
            return Selection { windows, is_content: true, ..Selection::default() };
        }
        let (mut chains, mut left, mut matched) = (self.chains(), most_bytes as u64, 0);
        chains.sort_by_key(|(bytes, _)| Reverse(*bytes));
        chains.truncate(most_windows / 2);
        chains.retain(|(bytes, Window { range, .. })| {
            let fits = range.end - range.start <= left;
            left -= if fits { range.end - range.start } else { 0 };
            matched += if fits { *bytes } else { 0 };
            fits
        });
        let chains = Vec::from_iter(chains.into_iter().map(|(_, window)| window));
        let covered = merged(chains.clone());

        // The time goes with the text that the chains leave.
        let mut indexed =
            (PAGES_A_BYTE * (self.len - matched)).max(1 << 20).min(budget.pages) as u64;
        let mut pages = Vec::new();
        let voted = if indexed > 0 { self.pages() } else { Vec::new() };
        for range in voted.into_iter().take(most_windows - chains.len()) {
            let is_covered = find(&covered, |own| &own.range, &range).is_some();
            let cost = if is_covered { 0 } else { range.end - range.start };
            if cost <= left && range.end - range.start <= indexed {
                (left, indexed) = (left - cost, indexed - (range.end - range.start));
                pages.push(Window { range, first_use: None });
            }
        }
        // With chains in the order of their use, one copy serves several. Pages come last, where they are nearest.
        let mut windows = merged([covered, pages.clone()].concat());
        windows.sort_by_key(|window| window.first_use.unwrap_or(usize::MAX));
        let ranges = |windows: Vec<Window>| windows.into_iter().map(|own| own.range).collect();
        let (windows, pages) = (ranges(windows), ranges(merged(pages)));
        Selection { windows, pages, is_content: false, is_revision: matched > self.len / 2 }
    }

    /// Each run of far matches whose sources follow each other as they do, with the bytes that match.
    fn chains(&self) -> Vec<(usize, Window)> {
        let far = Vec::from_iter(self.far());
        let goes_on = |last: &&Match, next: &&Match| {
            let gap = next.range.start - last.range.end;
            let skipped = next
                .source
                .checked_sub(last.source)
                .map(|own| own.saturating_sub(last.range.len() as u64));
            gap <= LONGEST_GAP.min(16 * last.range.len().max(next.range.len()))
                && skipped.is_some_and(|skipped| {
                    skipped <= 2 * gap as u64 + CHAIN_SLACK * gap.min(1) as u64
                })
        };
        let chain = |matches: &[&Match]| {
            let bytes = matches.iter().map(|own| own.range.len()).sum();
            let end = matches.iter().map(|own| own.sources().end).max()?;
            let first_use = Some(matches[0].range.start);
            (bytes >= LONG_MATCH)
                .then_some((bytes, Window { range: matches[0].source..end, first_use }))
        };
        far.chunk_by(goes_on).filter_map(chain).collect()
    }

    /// The pages that have votes, the most useful first.
    fn pages(&self) -> Vec<Range<u64>> {
        let mut votes = HashMap::<u64, u64>::default();
        let mut vote = |range: Range<u64>, weight: u64| {
            let (first, last) =
                (range.start / PAGE, range.end.saturating_sub(1).max(range.start) / PAGE);
            (first..=last)
                .for_each(|own| *votes.entry(own).or_default() += OWN_PAGE_WEIGHT * weight);
            for own in [first.saturating_sub(1), last + 1] {
                *votes.entry(own).or_default() += weight;
            }
        };
        let far = Vec::from_iter(self.far());
        for (number, own) in far.iter().enumerate() {
            let before = own.range.start - far[..number].last().map_or(0, |last| last.range.end);
            let after =
                far.get(number + 1).map_or(self.len, |next| next.range.start) - own.range.end;
            let most = if own.range.len() >= TELLING_MATCH { 4 * own.range.len() } else { 1 };
            let [before, after] = [before, after].map(|gap| gap.min(most) as u64);
            let (Range { start, end }, weight) =
                (own.sources(), LEAST_VOTE + own.range.len().min(LONG_MATCH) as u64);
            for beside in [start.saturating_sub(before)..start, end..end + after] {
                if !beside.is_empty() {
                    vote(beside, weight);
                }
            }
        }
        let [old, stream] = &self.allowed;
        // Where nothing at all repeats, as in noise, history would only make the block depend on others.
        if !self.all.is_empty() || self.len < LONGEST_GAP {
            let recent = stream.end.saturating_sub(RECENT_PAGES * PAGE)..stream.end;
            let recent = within(&recent, stream);
            if !recent.is_empty() {
                vote(recent, 1 << 16);
            }
        }
        if far.is_empty() && !old.is_empty() {
            // If nothing is known, the same place of the old file is as good a guess as any.
            let position = self.address - old.end;
            vote(position..position + self.len as u64, 1);
        }
        let mut votes = Vec::from_iter(votes);
        votes.sort_unstable_by_key(|&(page, votes)| Reverse((votes, page)));
        let parts = |(own, _): (u64, u64)| {
            [old, stream].map(|region| within(&(own * PAGE..(own + 1) * PAGE), region))
        };
        votes.into_iter().flat_map(parts).filter(|range| !range.is_empty()).collect()
    }
}

/// The part of `range` that lies in `region`.
fn within(range: &Range<u64>, region: &Range<u64>) -> Range<u64> {
    range.start.max(region.start)..range.end.min(region.end)
}

/// The one of `items` whose range holds all of `range`. Their ranges are in order and do not overlap.
pub(crate) fn find<'a, T>(
    items: &'a [T],
    range_of: impl Fn(&T) -> &Range<u64>,
    range: &Range<u64>,
) -> Option<&'a T> {
    let before = &items[..items.partition_point(|own| range_of(own).start <= range.start)];
    before.last().filter(|own| range.end <= range_of(own).end)
}

/// The union of `windows`, in order. Two chains that only touch stay apart, each in its own place.
fn merged(mut windows: Vec<Window>) -> Vec<Window> {
    windows.sort_by_key(|window| window.range.start);
    windows.dedup_by(|next, last| {
        let first_use = next.first_use.min(last.first_use);
        let joins = next.range.start < last.range.end + u64::from(first_use.is_none());
        if joins {
            *last =
                Window { range: last.range.start..last.range.end.max(next.range.end), first_use };
        }
        joins
    });
    windows
}
