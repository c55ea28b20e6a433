//! The bins of eight tokens at once, in AVX2. They are computed, not looked up.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Binning;

/// The most raw bits of one lane. Four lanes then have fewer than 120, so each half of a vector
/// takes its bits from one load.
pub(crate) const MOST_RAW_BITS: u32 = 29;

#[inline]
#[target_feature(enable = "avx2")]
pub(crate) fn splat(value: u32) -> __m256i {
    _mm256_set1_epi32(value as i32)
}

#[derive(Clone, Copy)]
pub(crate) struct EightBins {
    binning: Binning,
    /// Each token, minus the field's first binned token.
    pub(crate) tokens: __m256i,
    /// `tokens` minus the count of direct tokens, so negative for a direct token.
    rest: __m256i,
}

impl EightBins {
    /// The bins of `tokens`, where `first` is the field's first binned token. Lower ones stand for
    /// 0.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(crate) fn new(binning: Binning, first: u32, tokens: [u8; 8]) -> Self {
        let tokens = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(tokens)));
        let tokens = _mm256_subs_epu16(tokens, splat(first));
        Self { binning, tokens, rest: _mm256_sub_epi32(tokens, splat(1 << binning.direct)) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(crate) fn are_direct(self) -> bool {
        _mm256_movemask_ps(cast(self.rest)) == 0xff
    }

    /// How many raw bits each token has.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(crate) fn counts(self) -> __m256i {
        let Binning { direct, high, low } = self.binning;
        let octaves = _mm256_srlv_epi32(self.rest, splat(high + low));
        let counts = _mm256_add_epi32(octaves, splat(direct - high - low));
        _mm256_andnot_si256(_mm256_srai_epi32::<31>(self.rest), counts)
    }

    /// The numbers that the tokens stand for, with these `raw` bits. A token beyond the last octave
    /// gives an arbitrary number.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(crate) fn numbers(self, raw: __m256i) -> __m256i {
        let Self { binning: Binning { high, low, .. }, tokens, rest } = self;
        let top = _mm256_and_si256(_mm256_srlv_epi32(rest, splat(low)), splat((1 << high) - 1));
        let top = _mm256_sllv_epi32(_mm256_or_si256(top, splat(1 << high)), self.counts());
        let binned = _mm256_or_si256(
            _mm256_sllv_epi32(_mm256_or_si256(top, raw), splat(low)),
            _mm256_and_si256(rest, splat((1 << low) - 1)),
        );
        _mm256_blendv_epi8(binned, tokens, _mm256_srai_epi32::<31>(rest))
    }
}

/// Reads `counts` bits for each lane, at most [`MOST_RAW_BITS`] each, and advances `bit` past them.
/// `window` starts with the byte that holds `bit`.
#[inline]
#[target_feature(enable = "avx2")]
pub(crate) fn take(counts: __m256i, window: &[u8; 32], bit: &mut usize) -> __m256i {
    let ends = _mm256_add_epi32(counts, _mm256_slli_epi64::<32>(counts));
    let ends =
        _mm256_add_epi32(ends, _mm256_slli_si256::<8>(_mm256_shuffle_epi32::<0b01_01>(ends)));
    let [first, second] = [_mm256_extract_epi32::<3>(ends), _mm256_extract_epi32::<7>(ends)]
        .map(|sum| sum as u32 as usize);
    let middle = *bit % 8 + first;
    let half = |start: usize| {
        window[start % 16..].first_chunk::<16>().map_or(_mm_setzero_si128(), |&bytes| cast(bytes))
    };
    let window = _mm256_setr_m128i(half(0), half(middle / 8));
    let offsets =
        _mm256_setr_m128i(_mm_set1_epi32(*bit as i32 & 7), _mm_set1_epi32(middle as i32 & 7));
    *bit += first + second;

    let starts = _mm256_add_epi32(_mm256_sub_epi32(ends, counts), offsets);
    let each_lowest =
        _mm256_broadcastsi128_si256(_mm_setr_epi32(0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c));
    let first_bytes = _mm256_shuffle_epi8(_mm256_srli_epi32::<3>(starts), each_lowest);
    let word_at = |bytes: i32| {
        _mm256_shuffle_epi8(window, _mm256_add_epi32(first_bytes, _mm256_set1_epi32(bytes)))
    };
    // A number may lie in five bytes. The second word repeats three of them, in the same place.
    let skipped = _mm256_and_si256(starts, _mm256_set1_epi32(7));
    let low = _mm256_srlv_epi32(word_at(0x0302_0100), skipped);
    let high =
        _mm256_sllv_epi32(word_at(0x0403_0201), _mm256_sub_epi32(_mm256_set1_epi32(8), skipped));
    _mm256_andnot_si256(
        _mm256_sllv_epi32(_mm256_set1_epi32(-1), counts),
        _mm256_or_si256(low, high),
    )
}
