//! A parse that grows from left to right.

use std::ops::Range;

use bolz_index::common_prefix;
use bolz_sssp::Sequence;
use bolz_sssp::beam::Repeats;

/// The rough bits of a literal, and of a copy beside its distance. A literal takes more, but a copy that is put off
/// may still be had in part.
pub(super) const LITERAL_BITS: i32 = 4;
const COPY_BITS: i32 = 5;

pub(crate) struct Parse {
    pub(super) sequences: Vec<Sequence>,
    pub(super) repeats: Repeats,
    /// The end of the last copy.
    pub(super) copied: usize,
}

/// The 8 bytes at `at`.
#[inline(always)]
pub(super) fn word(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(text[at..at + 8].try_into().expect("the slice has 8 bytes"))
}

/// The length of the copy at `at` from `distance` back. It ends with `text`.
#[inline(always)]
pub(super) fn length(text: &[u8], at: usize, distance: u32) -> usize {
    common_prefix(&text[at - distance as usize..], &text[at..]) as usize
}

/// A copy that the parse may take.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    pub(super) start: usize,
    pub(super) length: usize,
    pub(super) distance: u32,
    /// The rough bits that it saves over literals.
    pub(super) gain: i32,
}

impl Candidate {
    /// The copy at `start` from `distance` back, whose distance takes about so many `bits`.
    #[inline(always)]
    pub(super) fn costing(bits: u32, text: &[u8], start: usize, distance: u32) -> Self {
        let length = length(text, start, distance);
        Self {
            start,
            length,
            distance,
            gain: LITERAL_BITS * length as i32 - COPY_BITS - bits as i32,
        }
    }

    /// The copy at `start` from a `distance` that is no repeat offset.
    #[inline(always)]
    pub(super) fn new(text: &[u8], start: usize, distance: u32) -> Self {
        Self::costing(distance.ilog2(), text, start, distance)
    }

    /// This, or `other` if that gains more.
    #[inline(always)]
    pub(super) fn or(self, other: Self) -> Self {
        if other.gain > self.gain { other } else { self }
    }
}

impl Parse {
    pub(super) fn new(span: Range<usize>) -> Self {
        Self {
            sequences: Vec::with_capacity(span.len() / 8),
            repeats: Repeats::START,
            copied: span.start,
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, at: usize, length: usize, distance: u32) {
        self.sequences.push(Sequence {
            run: (at - self.copied) as u32,
            length: length as u32,
            distance,
        });
        self.repeats = self.repeats.after(distance);
        self.copied = at + length;
    }

    /// Adds a copy, after growing it backwards over the literals before it.
    #[inline(always)]
    pub(super) fn push_grown(
        &mut self,
        text: &[u8],
        Candidate { start: mut at, length, distance, .. }: Candidate,
    ) {
        let (end, first) = (at + length, self.copied.max(distance as usize));
        while at > first && text[at - 1] == text[at - 1 - distance as usize] {
            at -= 1;
        }
        self.push(at, end - at, distance);
    }

    /// How far to go on from `at`, where no copy starts. Long runs of literals are passed ever faster.
    #[inline(always)]
    pub(super) fn step(&self, at: usize) -> usize {
        1 + ((at - self.copied) >> 8).min(63)
    }
}
