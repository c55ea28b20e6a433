//! The bins of eight tokens at once. They are computed, not looked up.

use super::Binning;
use crate::cpu::{Simd, U32x8};

#[derive(Clone, Copy)]
pub(crate) struct EightBins {
    binning: Binning,
    /// Each token, minus the field's first binned token.
    pub(crate) tokens: U32x8,
    /// `tokens` minus the count of direct tokens, so negative for a direct token.
    rest: U32x8,
}

impl EightBins {
    /// The bins of `tokens`, where `first` is the field's first binned token. Lower ones stand for
    /// 0.
    #[inline(always)]
    pub(crate) fn new(binning: Binning, first: u32, tokens: [u8; 8], simd: Simd) -> Self {
        let tokens = simd.widen(tokens).saturating_sub(first);
        Self { binning, tokens, rest: tokens - (1 << binning.direct) }
    }

    #[inline(always)]
    pub(crate) fn are_direct(self) -> bool {
        self.rest.are_negative()
    }

    /// How many raw bits each token has.
    #[inline(always)]
    pub(crate) fn counts(self) -> U32x8 {
        let Binning { direct, high, low } = self.binning;
        ((self.rest >> (high + low)) + (direct - high - low)) & (self.rest.signs() ^ u32::MAX)
    }

    /// The numbers that the tokens stand for, with these `raw` bits. A token beyond the last octave
    /// gives an arbitrary number.
    #[inline(always)]
    pub(crate) fn numbers(self, raw: U32x8) -> U32x8 {
        let Self { binning: Binning { high, low, .. }, tokens, rest } = self;
        let top = (rest >> low) & ((1 << high) - 1) | (1 << high);
        rest.select(tokens, (top << self.counts() | raw) << low | rest & ((1 << low) - 1))
    }
}
