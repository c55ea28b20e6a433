//! Two hash tables and a nearly greedy parse, like zstd's `dfast`.
//!
//! One table is keyed by 8 bytes and one by 5, and each remembers only the last position of a key. A position costs
//! two look-ups, and the inside of a copy costs little, so this is the fastest match finder. The longer key makes up
//! for much of what a single candidate loses. It does worst on prose, where the best copy is seldom the last.

use std::ops::Range;

use bolz_index::{Buffer, IndexError, prefetch};

use super::QuickFinder;
use super::parse::{Candidate, Parse, length, word};
use super::slot::{distance, entry, hash, may_match};

const SHORT_KEY: u32 = 5;
const LONG_KEY: u32 = 8;
/// The logarithms of the most entries. Both tables together stay near the second-level cache.
const SHORT_LOG: u32 = 15;
const LONG_LOG: u32 = 18;
/// A copy this long is taken with no look at the next position.
const LONG_ENOUGH: usize = 96;
/// Of a copy, only this many first bytes are entered, and the last two.
const ENTERED_START: usize = 96;
/// In a copy or in the history, one position in this many is entered.
const STEP: usize = 2;

/// The entries in a huge page. Tables that lie in one never miss the TLB.
const HUGE_PAGE: usize = 1 << 19;

struct Table<'a, const KEY: u32> {
    entries: &'a mut [u32],
    shift: u32,
}

impl<'a, const KEY: u32> Table<'a, KEY> {
    #[inline(always)]
    fn new(entries: &'a mut [u32]) -> Self {
        Self { shift: 32 - entries.len().ilog2(), entries }
    }

    /// Enters position `at`, which has `word`. Returns the distance of the entry that it replaces, or 0.
    #[inline(always)]
    fn swap(&mut self, word: u64, at: usize) -> u32 {
        let hash = hash(word, KEY);
        let new = entry(at, hash);
        let old = std::mem::replace(&mut self.entries[(hash >> self.shift) as usize], new);
        if may_match(new, old) { distance(new, old) } else { 0 }
    }

    #[inline(always)]
    fn prefetch(&self, word: u64) {
        prefetch(self.entries, (hash(word, KEY) >> self.shift) as usize);
    }
}

pub(crate) struct DoubleHash {
    entries: Buffer<u32>,
    lens: [usize; 2],
}

impl DoubleHash {
    /// A match finder for a text of `len` bytes.
    pub(crate) fn new(len: usize) -> Result<Self, IndexError> {
        let lens = [SHORT_LOG, LONG_LOG].map(|log| 1 << log.min((len | 1 << 8).ilog2()));
        Ok(Self {
            entries: Buffer::zeroed(if len > HUGE_PAGE { HUGE_PAGE } else { lens[0] + lens[1] })?,
            lens,
        })
    }

    #[inline(always)]
    fn tables(&mut self) -> (Table<'_, SHORT_KEY>, Table<'_, LONG_KEY>) {
        let (short, rest) = self.entries.split_at_mut(self.lens[0]);
        (Table::new(short), Table::new(&mut rest[..self.lens[1]]))
    }
}

impl QuickFinder for DoubleHash {
    fn index(&mut self, text: &[u8], range: Range<usize>) {
        let (mut short, mut long) = self.tables();
        for at in (range.start..range.end.saturating_sub(8)).step_by(STEP) {
            long.swap(word(text, at), at);
            short.swap(word(text, at), at);
        }
    }

    #[inline(always)]
    fn search(&mut self, text: &[u8], range: Range<usize>, parse: &mut Parse) {
        let ((mut short, mut long), text) = (self.tables(), &text[..range.end]);
        // Every repeat offset of a new section is at most 8.
        let mut at = range.start.max(8);
        while at + 9 <= text.len() {
            let (here, next) = (word(text, at), word(text, at + 1));
            let (far, near, repeat) =
                (long.swap(here, at), short.swap(here, at), parse.repeats.newest());
            long.prefetch(next);
            short.prefetch(next);
            let has_repeat = word(text, at + 1 - repeat as usize) as u32 == next as u32;
            let (distance, key) = if far > 0 { (far, LONG_KEY) } else { (near, SHORT_KEY) };
            let has_copy =
                distance > 0 && (word(text, at - distance as usize) ^ here) << (64 - 8 * key) == 0;
            if !has_repeat && !has_copy {
                at += parse.step(at);
                continue;
            }
            let mut best = match has_repeat {
                true => Candidate::costing(0, text, at + 1, repeat),
                false => Candidate::new(text, at, distance),
            };
            if has_repeat && has_copy && distance != repeat {
                best = best.or(Candidate::new(text, at, distance));
            }
            if best.length < LONG_ENOUGH
                && let far @ 1.. = long.swap(next, at + 1)
            {
                best = best.or(Candidate::new(text, at + 1, far));
            }
            parse.push_grown(text, best);
            let end = parse.copied;
            if end + 9 > text.len() {
                break;
            }
            long.prefetch(word(text, end));
            short.prefetch(word(text, end));
            let mut inside = at + 2;
            long.swap(word(text, inside), inside);
            while inside + LONG_KEY as usize <= end.min(at + ENTERED_START) {
                inside += STEP;
                long.swap(word(text, inside), inside);
            }
            short.swap(word(text, at + 2), at + 2);
            long.swap(word(text, end - 2), end - 2);
            short.swap(word(text, end - 1), end - 1);
            at = end;
            let repeat = parse.repeats.get()[1];
            if word(text, at - repeat as usize) as u32 == word(text, at) as u32 {
                parse.push(at, length(text, at, repeat), repeat);
                at = parse.copied;
            }
        }
    }
}
