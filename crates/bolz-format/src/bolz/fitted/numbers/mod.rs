//! From a sequence field's tokens and raw bits to its numbers.

mod simd;

use bolz_codes::bits::BitSource;

use crate::bolz::section::binning::{Binning, Bins, DISTANCE, FIRST_DELTA};
use crate::cpu::Cpu;

/// Turns one sequence field's tokens, with their raw bits, into numbers.
pub(super) struct NumberReader<'a> {
    pub(super) field: usize,
    pub(super) binning: Binning,
    pub(super) bins: &'a Bins,
}

impl NumberReader<'_> {
    /// Fills `numbers` from `tokens` and the raw bits in `bits`. A repeat offset gets 0, and a
    /// delta its signed value.
    pub(super) fn read(&self, tokens: &[u8], bits: &mut BitSource, numbers: &mut [u32], cpu: Cpu) {
        let done = cpu
            .simd()
            .map_or(0, |simd| simd::start(self.field, self.binning, tokens, bits, numbers, simd));
        let mut source = *bits;
        for (&token, number) in tokens[done..].iter().zip(&mut numbers[done..]) {
            let bin = &self.bins[usize::from(token)];
            let read = bin.number(self.field, source.peek());
            let is_delta = self.field == DISTANCE && usize::from(token) >= FIRST_DELTA;
            let signed = read >> 1 ^ (read & 1).wrapping_neg();
            *number = std::hint::select_unpredictable(is_delta, signed, read);
            source.skip(bin.raw_bits.into());
        }
        *bits = source;
    }
}
