//! The second stage of decoding: writing out a section's runs and copies (zstd's "sequence
//! execution").
//!
//! Short runs and copies are moved at a fixed width, so that their length decides no branch. The
//! excess bytes are overwritten by what follows. So a sequence is written unchecked if [`MARGIN`]
//! bytes of the buffer follow it, and with checks at the two ends of the block. Checking every move
//! takes half as long again.
//!
//! The unchecked loops rely on these facts, and no caller can break one:
//!
//! - The runs and copies fill the section's range, and there is a token for each literal:
//!   [`ValidSection`].
//! - The range lies in the buffer, after the finished bytes: asserted for each section.
//! - A distance is not 0 and stays within the buffer: checked by each copy, before it is used to
//!   find match bytes.
//! - A literal's context lies within the context map: [`Sorted`] keeps its own, bounded tables.
#![allow(unsafe_code)]

mod copy;
mod in_order;
mod runs;
mod sorted;
mod valid;

use std::cell::Cell;

use self::copy::{AT_ONCE, copy_exactly, copy_unchecked, start_of};
use self::in_order::{Plain, Relative};
use self::runs::{MARGIN, RunWriter, Target};
use self::sorted::{
    BY_ANY, BY_ANY_RELATIVE, BY_BEFORE_AND_MATCH_BYTE, BY_BYTE_BEFORE, BY_MATCH_BYTE, BY_PHASE,
    BY_TWO_BEFORE, Sorted, WithLeading,
};
use self::valid::ValidSection;
use super::binning::{DISTANCE, FIRST_REPEATS, LENGTH, RUN};
use super::sequences::{SPARE, Sequences};
use crate::cpu::Cpu;
use crate::error::Corrupt;
use crate::memory::prefetch;

/// A copy's source is prefetched this many sequences early. Fewer leave a cache miss uncovered.
const AHEAD: usize = SPARE;
/// How many of the bytes just before a literal its context may use.
const BEHIND: usize = 2;

/// A block and its history, while one section after another is written. Nothing is written before a
/// section's start, so another thread may read what is finished.
pub(super) struct Output<'a> {
    bytes: &'a [Cell<u8>],
    finished: usize,
}

impl<'a> Output<'a> {
    pub(super) fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes: Cell::from_mut(bytes).as_slice_of_cells(), finished: 0 }
    }

    /// Writes `section` to its range of the block. Bytes after that range may be overwritten.
    pub(super) fn expand(&mut self, section: ValidSection, cpu: Cpu) -> Result<(), Corrupt> {
        let range = section.get().sequences.range();
        assert!(range.start >= self.finished);
        section.expand(self.bytes, cpu)?;
        self.finished = range.end;
        Ok(())
    }

    /// The output up to the end of the last expanded section.
    pub(super) fn finished(&self) -> &'a [u8] {
        let bytes = &self.bytes[..self.finished];
        // SAFETY: `Cell<u8>` has the layout of `u8`, and `self` borrows the bytes exclusively for
        // `'a`. Only `expand` writes them, never before `finished`, and `finished` never decreases,
        // since a valid section's range starts at or after it and ends no earlier.
        unsafe { std::slice::from_raw_parts(bytes.as_ptr().cast(), bytes.len()) }
    }
}

impl ValidSection<'_> {
    /// Expands the section with the loop that suits its field of literals.
    fn expand(&self, out: &[Cell<u8>], cpu: Cpu) -> Result<(), Corrupt> {
        let field = &self.get().literals;
        let is_in_order = field.streams.len() == 1;
        match sorted::chain(field) {
            _ if is_in_order && field.is_relative => self.expand_with(Relative(cpu), out, cpu),
            _ if is_in_order => self.expand_with(Plain, out, cpu),
            BY_BYTE_BEFORE => self.expand_with(Sorted::<BY_BYTE_BEFORE>::new(field), out, cpu),
            BY_MATCH_BYTE => self.expand_with(Sorted::<BY_MATCH_BYTE>::new(field), out, cpu),
            BY_BEFORE_AND_MATCH_BYTE => {
                self.expand_with(Sorted::<BY_BEFORE_AND_MATCH_BYTE>::new(field), out, cpu)
            }
            BY_TWO_BEFORE => self.expand_with(Sorted::<BY_TWO_BEFORE>::new(field), out, cpu),
            BY_PHASE => self.expand_with(Sorted::<BY_PHASE>::new(field), out, cpu),
            BY_ANY => self.expand_with(Sorted::<BY_ANY>::new(field), out, cpu),
            _ => self.expand_with(Sorted::<BY_ANY_RELATIVE>::new(field), out, cpu),
        }
    }

    fn expand_with(&self, runs: impl RunWriter, out: &[Cell<u8>], cpu: Cpu) -> Result<(), Corrupt> {
        match self.get().is_parted {
            true => Expander::new(self, WithLeading::new(&self.get().leading, runs), out).run(cpu),
            false => Expander::new(self, runs, out).run(cpu),
        }
    }
}

/// The state of expanding one [`ValidSection`]. Between sequences, `position` is where sequence
/// `next` starts, and `runs` has one token left for each literal from there on.
struct Expander<'a, R> {
    sequences: &'a Sequences,
    runs: R,
    /// The next literal token, if the field is in order. It is kept apart from `runs` so that it
    /// can stay in a register.
    taken: *const u8,
    out: &'a [Cell<u8>],
    next: usize,
    position: usize,
    /// The distance of the last copy, which gives the match bytes of the next run. Never 0.
    distance: usize,
}

impl<'a, R: RunWriter> Expander<'a, R> {
    fn new(section: &ValidSection<'a>, runs: R, out: &'a [Cell<u8>]) -> Self {
        let sequences = &section.get().sequences;
        let taken = section.get().literals.tokens.as_ptr();
        assert!(sequences.range().end <= out.len());
        let position = sequences.range().start;
        let distance = FIRST_REPEATS[0] as usize;
        Self { sequences, taken, runs, out, next: 0, position, distance }
    }

    fn run(mut self, cpu: Cpu) -> Result<(), Corrupt> {
        let [distances, lengths, runs] =
            [DISTANCE, LENGTH, RUN].map(|field| self.sequences.field(field));
        let last_run = self.sequences.runs_and_last()[runs.len()] as usize;
        let mut fast_end = runs.len();
        let mut end = self.sequences.range().end - last_run;
        while fast_end > 0 && end + MARGIN > self.out.len() {
            fast_end -= 1;
            end -= (runs[fast_end] + lengths[fast_end]) as usize;
        }
        while self.next < runs.len() {
            if self.next < fast_end && self.position >= BEHIND.max(self.distance) {
                cpu.run(
                    #[inline(always)]
                    // SAFETY: sequence `fast_end - 1` ends at `end`, and the loop above lowered
                    // both until `end + MARGIN <= out.len()`. The `if` tests `position`.
                    || unsafe { self.write_unchecked(fast_end) },
                )?;
                continue;
            }
            self.write_run_checked(runs[self.next] as usize, cpu);
            self.distance = distances[self.next] as usize;
            copy_exactly(self.out, self.position, self.distance, lengths[self.next] as usize)?;
            self.position += lengths[self.next] as usize;
            self.next += 1;
        }
        self.write_run_checked(last_run, cpu);
        if self.runs.is_used_up() { Ok(()) } else { Err(Corrupt) }
    }

    /// Writes the sequences from `self.next` up to `end`, without bounds checks.
    ///
    /// # Safety
    /// `self.out` has [`MARGIN`] bytes after sequence `end - 1`, and `self.position` is at least
    /// [`BEHIND`] and `self.distance`.
    #[inline(always)]
    unsafe fn write_unchecked(&mut self, end: usize) -> Result<(), Corrupt> {
        let [distances, lengths, runs] = [DISTANCE, LENGTH, RUN]
            .map(|field| self.sequences.with_spare(field)[..end + AHEAD].as_ptr());
        let mut position = self.position;
        let mut distance = self.distance;
        let start = start_of(self.out);
        let mut taken = self.taken;
        // SAFETY: every index is below `end + AHEAD`, the length that the three arrays were sliced
        // to. The section is valid, so each run has its tokens, and each run and copy ends no later
        // than sequence `end - 1`, which has `MARGIN` bytes after it. `position >= distance` holds
        // at first by the contract, and later because `copy_unchecked` fails otherwise. `later` is
        // only prefetched, so it may point anywhere.
        unsafe {
            let span = |at: usize| (*runs.add(at) as usize).wrapping_add(*lengths.add(at) as usize);
            let mut later = (self.next..self.next + AHEAD)
                .map(span)
                .fold(start.add(position), |end, span| end.wrapping_add(span));
            for at in self.next..end {
                later = later.wrapping_add(*runs.add(at + AHEAD) as usize);
                let source = later.wrapping_sub(*distances.add(at + AHEAD) as usize);
                prefetch(source);
                prefetch(source.wrapping_add(AT_ONCE - 1));
                later = later.wrapping_add(*lengths.add(at + AHEAD) as usize);

                let (run, length) = (*runs.add(at) as usize, *lengths.add(at) as usize);
                let to = start.add(position);
                let target =
                    Target { to, match_byte: to.sub(distance), position, starts_run: true };
                self.runs.write(&mut taken, target, run);
                position += run;
                distance = *distances.add(at) as usize;
                copy_unchecked(start, position, distance, length)?;
                position += length;
            }
        }
        self.next = end;
        self.position = position;
        self.distance = distance;
        self.taken = taken;
        Ok(())
    }

    /// Writes a run of `count` literals anywhere in the block. Near either end of the buffer, where
    /// an unchecked write would leave it, the literals go one by one through a scratch buffer.
    fn write_run_checked(&mut self, count: usize, cpu: Cpu) {
        let first = self.position;
        let end = self.position + count;
        let distance = self.distance;
        while self.position < end {
            let position = self.position;
            let starts_run = self.position == first;
            let fast_len = end.min(self.out.len().saturating_sub(MARGIN)).saturating_sub(position);
            if fast_len > 0 && position >= BEHIND.max(distance) {
                let to = start_of(self.out).wrapping_add(position);
                let target =
                    Target { to, match_byte: to.wrapping_sub(distance), position, starts_run };
                // SAFETY: `position >= BEHIND.max(distance)` by the test above, and `position +
                // fast_len + MARGIN <= out.len()` by the definition of `fast_len`. These literals
                // belong to a run of the valid section, so they have tokens.
                cpu.run(
                    #[inline(always)]
                    || unsafe { self.runs.write(&mut self.taken, target, fast_len) },
                );
                self.position += fast_len;
                continue;
            }
            let back =
                |distance: usize| position.checked_sub(distance).map_or(0, |at| self.out[at].get());
            let mut buffer = [0; BEHIND + 1 + MARGIN];
            let match_byte = [back(distance); 1 + MARGIN];
            buffer[..BEHIND].copy_from_slice(&[back(2), back(1)]);
            let to = buffer.as_mut_ptr().wrapping_add(BEHIND);
            let target = Target { to, match_byte: match_byte.as_ptr(), position, starts_run };
            // SAFETY: `buffer` has `BEHIND` bytes before `to`, and both arrays have `1 + MARGIN`
            // bytes from their pointers on. The literal belongs to a run of the valid section, so
            // it has a token.
            unsafe { self.runs.write(&mut self.taken, target, 1) };
            self.out[position].set(buffer[BEHIND]);
            self.position += 1;
        }
    }
}
