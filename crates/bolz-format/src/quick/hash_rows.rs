//! Hash rows and a lazy parse, like zstd's `lazy2`.
//!
//! A row holds the last `WAYS` positions of its keys, newest first, in one or two cache lines. So a search reads one
//! row where a hash chain would miss the cache at every link, and one vector comparison picks its candidates. Nearly
//! every position is entered. A copy is put off while one that starts a byte or two later is worth more.
//!
//! It wins on text, where many short copies compete. It takes two to four times as long as the double hash.

use std::ops::Range;

use bolz_index::{Buffer, IndexError, prefetch};

use super::QuickFinder;
use super::parse::{Candidate, LITERAL_BITS, Parse, word};
use super::slot::{distance, entry, hash, may_match};

/// A row is prefetched this many positions before it is needed.
const AHEAD: usize = 12;
/// Of a longer copy, only this many positions at each end are entered.
const ENTERED_ENDS: usize = 40;
/// A copy this long is taken with no look at the next position.
const LONG_ENOUGH: usize = 64;
/// The bytes that are hashed. With fewer, a row fills with copies too short to pay.
const KEY: u32 = 6;

pub(crate) struct HashRows<const WAYS: usize> {
    rows: Buffer<u32>,
    shift: u32,
    /// The first position that has not been entered.
    entered: usize,
    /// How many later positions may take a copy's place.
    laziness: usize,
}

impl<const WAYS: usize> HashRows<WAYS> {
    /// A match finder for a text of `len` bytes, with at most 2^`log` entries.
    pub(crate) fn new(len: usize, log: u32, laziness: usize) -> Result<Self, IndexError> {
        let log = log.min((len | 1 << 8).ilog2() + 1);
        Ok(Self {
            rows: Buffer::zeroed(1 << log)?,
            shift: 32 - log + WAYS.ilog2(),
            entered: 0,
            laziness,
        })
    }
}

/// The rows while a text is searched.
struct Rows<'a, const WAYS: usize> {
    text: &'a [u8],
    rows: &'a mut [[u32; WAYS]],
    shift: u32,
    entered: usize,
}

impl<const WAYS: usize> Rows<'_, WAYS> {
    /// Enters position `at`, and returns its entry and its row as that was before.
    #[inline(always)]
    fn enter(&mut self, at: usize) -> (u32, [u32; WAYS]) {
        if let Some(&later) = self.text.get(at + AHEAD..).and_then(<[u8]>::first_chunk) {
            let row = (hash(u64::from_le_bytes(later), KEY) >> self.shift) as usize;
            (0..WAYS)
                .step_by(16)
                .for_each(|way| prefetch(self.rows.as_flattened(), row * WAYS + way));
        }
        let hash = hash(word(self.text, at), KEY);
        let (row, new) = (&mut self.rows[(hash >> self.shift) as usize], entry(at, hash));
        let before = *row;
        row[1..].copy_from_slice(&before[..WAYS - 1]);
        row[0] = new;
        (new, before)
    }

    /// The best copy at `at`, if it gains more than `least`.
    #[inline(always)]
    fn best(&mut self, at: usize, parse: &Parse, least: i32) -> Candidate {
        let text = self.text;
        if at - self.entered > 2 * ENTERED_ENDS {
            (self.entered..self.entered + ENTERED_ENDS).for_each(|at| _ = self.enter(at));
            self.entered = at - ENTERED_ENDS;
        }
        (self.entered..at).for_each(|at| _ = self.enter(at));
        let (new, row) = self.enter(at);
        self.entered = at + 1;
        let mut found =
            row.iter().rev().fold(0_u32, |found, &old| found << 1 | u32::from(may_match(new, old)));

        // The sources are fetched side by side, while the repeat offsets are tried.
        let mut coming = found;
        while coming != 0 {
            prefetch(
                text,
                at - distance(new, row[coming.trailing_zeros() as usize % WAYS]) as usize,
            );
            coming &= coming - 1;
        }

        let (here, mut best) = (word(text, at), Candidate { gain: least, ..Candidate::default() });
        for (rank, distance) in (0..).zip(parse.repeats.get()) {
            if (word(text, at - distance as usize) ^ here) << 40 == 0 {
                best = best.or(Candidate::costing(2 * rank, text, at, distance));
            }
        }
        // The candidates get farther, so only a longer one can be better. Its last bytes are tested first.
        let mut longest = best.length.max(3);
        while found != 0 && at + longest < text.len() {
            let distance = distance(new, row[found.trailing_zeros() as usize % WAYS]);
            found &= found - 1;
            let last = |at: usize| text[at + longest - 3..].first_chunk::<4>().copied();
            if last(at - distance as usize) == last(at) && distance > 0 {
                let next = Candidate::new(text, at, distance);
                (best, longest) = (best.or(next), longest.max(next.length));
            }
        }
        best
    }
}

impl<const WAYS: usize> QuickFinder for HashRows<WAYS> {
    fn index(&mut self, text: &[u8], range: Range<usize>) {
        let mut rows =
            Rows::<WAYS> { text, rows: self.rows.as_chunks_mut().0, shift: self.shift, entered: 0 };
        (range.start..range.end.saturating_sub(8)).for_each(|at| _ = rows.enter(at));
    }

    #[inline(always)]
    fn search(&mut self, text: &[u8], range: Range<usize>, parse: &mut Parse) {
        // Every repeat offset of a new section is at most 8.
        let (text, mut at) = (&text[..range.end], range.start.max(8));
        let (shift, entered) = (self.shift, self.entered.max(at.saturating_sub(ENTERED_ENDS)));
        let mut rows = Rows::<WAYS> { text, rows: self.rows.as_chunks_mut().0, shift, entered };
        // The copy that waits for a better one.
        let mut best = Candidate::default();
        while at + 8 <= text.len() {
            let waited = if best.length == 0 { 0 } else { at - best.start };
            let next = rows.best(at, parse, best.gain + LITERAL_BITS * waited as i32);
            if next.length > 0 {
                best = next;
            }
            if best.length == 0 {
                let step = parse.step(at);
                rows.entered = rows.entered.max(at + step - 1);
                at += step;
            } else if at - best.start < self.laziness && best.length < LONG_ENOUGH {
                at += 1;
            } else {
                parse.push_grown(text, best);
                (best, at) = (Candidate::default(), parse.copied);
            }
        }
        if best.length > 0 {
            parse.push_grown(text, best);
        }
        self.entered = rows.entered.min(range.end);
    }
}
