//! From the tokens of the sequences to their numbers. The raw bits of a sequence's distance, length
//! and run lie together.

mod simd;

use bolz_codes::bits::BitSource;

use crate::bolz::section::binning::{Binning, Bins};
use crate::cpu::Cpu;

/// How many sequences one vector holds.
const GROUP: usize = 8;

/// Turns the tokens of the three sequence fields, with their raw bits, into numbers.
pub(super) struct NumberReader<'a> {
    pub(super) binnings: [Binning; 3],
    pub(super) bins: &'a [Bins; 3],
}

impl NumberReader<'_> {
    /// Fills `numbers` from `tokens` and the raw bits in `bits`. A repeat offset gets the number 0.
    pub(super) fn read(
        &self,
        tokens: [&[u8]; 3],
        bits: &mut BitSource,
        mut numbers: [&mut [u32]; 3],
        cpu: Cpu,
    ) {
        let count = numbers[0].len();
        let mut source = *bits;
        let mut done = 0;
        while done < count {
            if let Some(simd) = cpu.simd() {
                done = simd.run(
                    #[inline(always)]
                    || simd::resume(self.binnings, done, tokens, &mut source, &mut numbers, simd),
                );
            }
            for at in done..count.min(done + GROUP) {
                for (field, numbers) in numbers.iter_mut().enumerate() {
                    let bin = &self.bins[field][usize::from(tokens[field][at])];
                    numbers[at] = bin.number(field, source.peek());
                    source.skip(bin.raw_bits.into());
                }
            }
            done += GROUP;
        }
        *bits = source;
    }
}
