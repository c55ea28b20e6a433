//! The second stage: writing out a section's runs and copies.
//!
//! Short runs and copies are moved at a fixed width, so that their length decides no branch. What
//! that writes too much is overwritten by what follows. So a sequence is written in one of two ways:
//! quickly and unchecked if it has [`ROOM`] after it, and with care at the two ends of the block.
//! Checking each move instead takes half as long again.
#![allow(unsafe_code)]

mod copy;
mod in_order;
mod runs;
mod sorted;

use std::cell::Cell;

use self::copy::{AT_ONCE, copy_exactly, copy_quickly, start_of};
use self::in_order::{Plain, Relative};
use self::runs::{Place, ROOM, Runs};
use self::sorted::{
    BY_ANY, BY_ANY_RELATIVE, BY_BEFORE_AND_MATCH_BYTE, BY_BYTE_BEFORE, BY_MATCH_BYTE, BY_PHASE,
    BY_TWO_BEFORE, Parted, Sorted,
};
use super::Section;
use super::binning::{DISTANCE, FIRST_REPEATS, LENGTH, RUN};
use super::sequences::{SPARE, Sequences};
use crate::cpu::Cpu;
use crate::error::Corrupt;
use crate::memory::prefetch;

/// A copy's source is fetched this many sequences early. Fewer leave a cache miss uncovered.
const AHEAD: usize = SPARE;
/// The bytes before a literal that its context may hold.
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

    /// Writes `section` to its place. What lies after that may be spoiled.
    pub(super) fn expand(&mut self, section: &Section, cpu: Cpu) -> Result<(), Corrupt> {
        let range = section.sequences.range();
        assert!(range.start >= self.finished);
        section.expand(self.bytes, cpu)?;
        self.finished = range.end;
        Ok(())
    }

    /// Everything up to the end of the last section.
    pub(super) fn finished(&self) -> &'a [u8] {
        let bytes = &self.bytes[..self.finished];
        // SAFETY: a cell is laid out as its byte. Only `expand` writes these, and never again so early.
        unsafe { std::slice::from_raw_parts(bytes.as_ptr().cast(), bytes.len()) }
    }
}

impl Section {
    fn expand(&self, out: &[Cell<u8>], cpu: Cpu) -> Result<(), Corrupt> {
        let field = &self.literals;
        let leading = if self.is_parted { self.sequences.runs_with_literals(cpu) } else { 0 };
        if self.leading.count != leading || leading + field.count != self.sequences.literals() {
            return Err(Corrupt);
        }
        match sorted::chain(field) {
            _ if field.streams.len() == 1 && field.is_relative => {
                self.expand_with(Relative(cpu), out, cpu)
            }
            _ if field.streams.len() == 1 => self.expand_with(Plain, out, cpu),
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

    fn expand_with(&self, runs: impl Runs, out: &[Cell<u8>], cpu: Cpu) -> Result<(), Corrupt> {
        match self.is_parted {
            true => Expander::new(self, Parted::new(&self.leading, runs), out).run(cpu),
            false => Expander::new(self, runs, out).run(cpu),
        }
    }
}

/// `runs` has as many tokens left as the sequences from `next` on have literals.
struct Expander<'a, R> {
    sequences: &'a Sequences,
    runs: R,
    /// The next token, if they are in order. It stands apart from `runs` so that it can stay in a register.
    taken: *const u8,
    out: &'a [Cell<u8>],
    next: usize,
    position: usize,
    /// That of the last copy.
    distance: usize,
}

impl<'a, R: Runs> Expander<'a, R> {
    fn new(section: &'a Section, runs: R, out: &'a [Cell<u8>]) -> Self {
        let sequences = &section.sequences;
        let taken = section.literals.tokens.as_ptr();
        assert!(sequences.range().end <= out.len());
        let position = sequences.range().start;
        let distance = FIRST_REPEATS[0] as usize;
        Self { sequences, taken, runs, out, next: 0, position, distance }
    }

    fn run(mut self, cpu: Cpu) -> Result<(), Corrupt> {
        let [distances, lengths, runs] =
            [DISTANCE, LENGTH, RUN].map(|field| self.sequences.field(field));
        let last_run = self.sequences.runs_and_last()[runs.len()] as usize;
        let mut roomy = runs.len();
        let mut end = self.sequences.range().end - last_run;
        while roomy > 0 && end + ROOM > self.out.len() {
            roomy -= 1;
            end -= (runs[roomy] + lengths[roomy]) as usize;
        }
        while self.next < runs.len() {
            if self.next < roomy && self.position >= BEHIND.max(self.distance) {
                cpu.run(
                    #[inline(always)]
                    // SAFETY: just checked, and `roomy` was counted so.
                    || unsafe { self.quickly(roomy) },
                )?;
                continue;
            }
            self.run_with_care(runs[self.next] as usize, cpu);
            self.distance = distances[self.next] as usize;
            copy_exactly(self.out, self.position, self.distance, lengths[self.next] as usize)?;
            self.position += lengths[self.next] as usize;
            self.next += 1;
        }
        self.run_with_care(last_run, cpu);
        if self.runs.is_used_up() { Ok(()) } else { Err(Corrupt) }
    }

    /// Writes the sequences before `end`.
    ///
    /// # Safety
    /// They have [`ROOM`] after them, and the position is at least [`BEHIND`] and the last distance.
    #[inline(always)]
    unsafe fn quickly(&mut self, end: usize) -> Result<(), Corrupt> {
        let [distances, lengths, runs] = [DISTANCE, LENGTH, RUN]
            .map(|field| self.sequences.with_spare(field)[..end + AHEAD].as_ptr());
        let mut position = self.position;
        let mut distance = self.distance;
        let start = start_of(self.out);
        let mut taken = self.taken;
        // SAFETY: the three arrays were just cut to `end + AHEAD`. By `Sequences`, each run and copy
        // lies within the section, and each distance is checked before it is used.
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
                self.runs.write(
                    &mut taken,
                    Place { to, echo: to.sub(distance), position, starts_run: true },
                    run,
                );
                position += run;
                distance = *distances.add(at) as usize;
                copy_quickly(start, position, distance, length)?;
                position += length;
            }
        }
        self.next = end;
        self.position = position;
        self.distance = distance;
        self.taken = taken;
        Ok(())
    }

    /// Writes a run that may lie anywhere. Where it lacks the bytes around it that a quick write needs,
    /// its literals go one by one through a buffer that has them.
    fn run_with_care(&mut self, count: usize, cpu: Cpu) {
        let first = self.position;
        let end = self.position + count;
        let distance = self.distance;
        while self.position < end {
            let position = self.position;
            let starts_run = self.position == first;
            let roomy = end.min(self.out.len().saturating_sub(ROOM)).saturating_sub(position);
            if roomy > 0 && position >= BEHIND.max(distance) {
                let to = start_of(self.out).wrapping_add(position);
                let place = Place { to, echo: to.wrapping_sub(distance), position, starts_run };
                // SAFETY: just checked.
                cpu.run(
                    #[inline(always)]
                    || unsafe { self.runs.write(&mut self.taken, place, roomy) },
                );
                self.position += roomy;
                continue;
            }
            let back =
                |distance: usize| position.checked_sub(distance).map_or(0, |at| self.out[at].get());
            let mut buffer = [0; BEHIND + 1 + ROOM];
            let echo = [back(distance); 1 + ROOM];
            buffer[..BEHIND].copy_from_slice(&[back(2), back(1)]);
            let to = buffer.as_mut_ptr().wrapping_add(BEHIND);
            // SAFETY: both buffers have the room for one literal.
            unsafe {
                self.runs.write(
                    &mut self.taken,
                    Place { to, echo: echo.as_ptr(), position, starts_run },
                    1,
                )
            };
            self.out[position].set(buffer[BEHIND]);
            self.position += 1;
        }
    }
}
