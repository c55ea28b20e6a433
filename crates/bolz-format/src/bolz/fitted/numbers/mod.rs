//! From a sequence field's tokens and raw bits to its numbers.

#[cfg(target_arch = "x86_64")]
mod avx2;

use bolz_codes::bits::BitSource;

use crate::bolz::section::binning::{Binning, Bins, DISTANCE, FIRST_STEP};
use crate::cpu::Cpu;

/// How one field's tokens stand for numbers.
pub(super) struct Spelling<'a> {
    pub(super) field: usize,
    #[cfg_attr(
        not(target_arch = "x86_64"),
        allow(dead_code, reason = "only vector code works bins out")
    )]
    pub(super) binning: Binning,
    pub(super) bins: &'a Bins,
}

impl Spelling<'_> {
    /// Gives each of `tokens` its number. That of a repeat is 0, and that of a step has its sign.
    pub(super) fn read(&self, tokens: &[u8], bits: &mut BitSource, numbers: &mut [u32], cpu: Cpu) {
        #[cfg(target_arch = "x86_64")]
        let done = avx2::start(self.field, self.binning, tokens, bits, numbers, cpu);
        #[cfg(not(target_arch = "x86_64"))]
        let done = {
            let _ = cpu;
            0
        };
        let mut source = *bits;
        for (&token, number) in tokens[done..].iter().zip(&mut numbers[done..]) {
            let bin = &self.bins[usize::from(token)];
            let read = bin.number(self.field, source.peek());
            let is_step = self.field == DISTANCE && usize::from(token) >= FIRST_STEP;
            *number = std::hint::select_unpredictable(
                is_step,
                read >> 1 ^ (read & 1).wrapping_neg(),
                read,
            );
            source.skip(bin.raw_bits.into());
        }
        *bits = source;
    }
}
