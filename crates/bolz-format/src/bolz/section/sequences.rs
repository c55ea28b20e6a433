//! A section's runs and copies.

use std::ops::Range;

use super::binning::{DISTANCE, LENGTH, RUN};
use super::repeats;
use crate::cpu::Cpu;
use crate::error::Corrupt;

/// How many numbers after the last sequence the prefetcher may read. Their values are arbitrary.
pub(super) const SPARE: usize = 32;

/// A section's sequences: each is a run of literals and then a copy.
///
/// The unsafe code of [`expand`](super::expand) relies on [`is_valid`](Self::is_valid). So the
/// fields are private, and every method that lends the numbers out for writing must clear that
/// flag.
#[derive(Default)]
pub(crate) struct Sequences {
    /// The distances, the lengths and the runs. Each has at least `count + SPARE` numbers.
    fields: [Vec<u32>; 3],
    count: usize,
    range: Range<usize>,
    literals: usize,
    /// Whether [`finish`](Self::finish) has succeeded since the numbers were last lent out.
    is_valid: bool,
}

impl Sequences {
    /// Returns the buffers for the distances, lengths and runs of `count` sequences. The sequences
    /// are not valid until [`finish`](Self::finish) succeeds.
    pub(crate) fn reset(&mut self, count: usize) -> [&mut [u32]; 3] {
        self.is_valid = false;
        self.count = count;
        self.fields.each_mut().map(|numbers| {
            if numbers.len() < count + SPARE {
                *numbers = vec![0; count + count / 4 + SPARE];
            }
            &mut numbers[..count]
        })
    }

    /// Resolves repeat offsets to distances, checks that the runs and copies fit in the positions
    /// `range`, and makes the rest of `range` the last run.
    pub(crate) fn finish(
        &mut self,
        range: Range<usize>,
        distance_tokens: &[u8],
        cpu: Cpu,
    ) -> Result<(), Corrupt> {
        repeats::resolve(distance_tokens, &mut self.fields[DISTANCE][..self.count], cpu);
        let sum = |field: usize| -> u64 {
            cpu.run(
                #[inline(always)]
                || self.field(field).iter().map(|&number| u64::from(number)).sum(),
            )
        };
        // With a length of 32 bits, no sum of the section's runs and copies overflows.
        let len = range.end.checked_sub(range.start).and_then(|len| u32::try_from(len).ok());
        let literals = u64::from(len.ok_or(Corrupt)?).checked_sub(sum(LENGTH)).ok_or(Corrupt)?;
        self.fields[RUN][self.count] = literals.checked_sub(sum(RUN)).ok_or(Corrupt)? as u32;
        self.literals = literals as usize;
        self.range = range;
        self.is_valid = true;
        Ok(())
    }

    /// Whether the runs and copies fill [`range`](Self::range) exactly, and the runs add up to
    /// [`literals`](Self::literals).
    pub(super) fn is_valid(&self) -> bool {
        self.is_valid
    }

    /// The distances, the lengths or the runs: one number for each sequence.
    #[inline(always)]
    pub(crate) fn field(&self, field: usize) -> &[u32] {
        &self.fields[field][..self.count]
    }

    #[inline(always)]
    pub(crate) fn with_spare(&self, field: usize) -> &[u32] {
        &self.fields[field][..self.count + SPARE]
    }

    /// Each sequence's run, and then the count of literals after the last copy.
    #[inline(always)]
    pub(crate) fn runs_and_last(&self) -> &[u32] {
        &self.fields[RUN][..=self.count]
    }

    /// The section's positions in its block.
    pub(crate) fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    pub(crate) fn runs_with_literals(&self, cpu: Cpu) -> usize {
        cpu.run(
            #[inline(always)]
            || self.runs_and_last().iter().map(|&run| run.min(1)).sum::<u32>(),
        ) as usize
    }

    pub(crate) fn literals(&self) -> usize {
        self.literals
    }
}
