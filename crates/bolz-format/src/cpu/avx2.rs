//! The operations of `vectors.rs` in AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
pub(super) use std::arch::x86_64::{
    __m128i as U8x16, __m256i as U32x8, _mm_shuffle_epi8 as shuffle, _mm256_add_epi32 as add,
    _mm256_and_si256 as bitand, _mm256_min_epu32 as min, _mm256_or_si256 as bitor,
    _mm256_sllv_epi32 as shl, _mm256_srlv_epi32 as shr, _mm256_sub_epi32 as sub,
    _mm256_subs_epu16 as saturating_sub, _mm256_xor_si256 as bitxor,
};

use bytemuck::cast;

pub(super) const HAS_VECTORS: bool = true;

pub(super) fn is_detected() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
}

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
pub(super) fn run<R>(job: impl FnOnce() -> R) -> R {
    job()
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn widen(bytes: [u8; 8]) -> U32x8 {
    _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(bytes)))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn narrow(lanes: U32x8) -> [u8; 8] {
    let halves = _mm256_shuffle_epi8(lanes, _mm256_set1_epi32(0x0c08_0400));
    let [low, high] = [_mm256_castsi256_si128(halves), _mm256_extracti128_si256::<1>(halves)];
    _mm_cvtsi128_si64(_mm_unpacklo_epi32(low, high)).to_le_bytes()
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn signs(lanes: U32x8) -> U32x8 {
    _mm256_srai_epi32::<31>(lanes)
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn are_negative(lanes: U32x8) -> bool {
    _mm256_movemask_ps(cast(lanes)) == 0xff
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn select(lanes: U32x8, negative: U32x8, other: U32x8) -> U32x8 {
    cast(_mm256_blendv_ps(cast(other), cast(negative), cast(lanes)))
}

/// The prefix sums within each half.
#[inline]
#[target_feature(enable = "avx2")]
fn sums_by_half(counts: U32x8) -> U32x8 {
    let pairs = add(counts, _mm256_slli_epi64::<32>(counts));
    add(pairs, _mm256_slli_si256::<8>(_mm256_shuffle_epi32::<0b01_01>(pairs)))
}

/// For each lane, the four bytes of its half of `window` that start `later` bytes after the one with its bit `starts`.
#[inline]
#[target_feature(enable = "avx2")]
fn words_at(window: U32x8, starts: U32x8, later: i32) -> U32x8 {
    let each_lowest =
        _mm256_broadcastsi128_si256(_mm_setr_epi32(0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c));
    let first_bytes = _mm256_shuffle_epi8(_mm256_srli_epi32::<3>(starts), each_lowest);
    let steps = _mm256_set1_epi32(0x0302_0100 + later * 0x0101_0101);
    _mm256_shuffle_epi8(window, add(first_bytes, steps))
}

/// Each lane's bits, and more above them.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn read_short(counts: U32x8, window: &[u8; 16], bit: &mut usize) -> U32x8 {
    let ends = sums_by_half(counts);
    let halves = _mm256_shuffle_epi32::<0xff>(ends);
    let ends = add(ends, _mm256_permute2x128_si256::<0x08>(halves, halves));
    let starts = add(sub(ends, counts), _mm256_set1_epi32(*bit as i32 & 7));
    *bit += _mm256_extract_epi32::<7>(ends) as u32 as usize;
    let words = words_at(_mm256_broadcastsi128_si256(cast(*window)), starts, 0);
    shr(words, bitand(starts, _mm256_set1_epi32(7)))
}

/// Each lane's bits, and more above them.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn read_long(counts: U32x8, window: &[u8; 32], bit: &mut usize) -> U32x8 {
    let ends = sums_by_half(counts);
    let first = _mm256_extract_epi32::<3>(ends) as u32 as usize;
    let second = _mm256_extract_epi32::<7>(ends) as u32 as usize;
    let middle = *bit % 8 + first;
    let half = |start: usize| {
        window[start % 16..].first_chunk::<16>().map_or(_mm_setzero_si128(), |&bytes| cast(bytes))
    };
    let window = _mm256_setr_m128i(half(0), half(middle / 8));
    let offsets =
        _mm256_setr_m128i(_mm_set1_epi32(*bit as i32 & 7), _mm_set1_epi32(middle as i32 & 7));
    *bit += first + second;

    let starts = add(sub(ends, counts), offsets);
    // A number may lie in five bytes. The second word repeats three of them, in the same place.
    let skipped = bitand(starts, _mm256_set1_epi32(7));
    let high = shl(words_at(window, starts, 1), sub(_mm256_set1_epi32(8), skipped));
    bitor(shr(words_at(window, starts, 0), skipped), high)
}

/// # Safety
/// Each offset is below 2^31, and four bytes are readable there.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) unsafe fn gather<const SCALE: i32>(offsets: U32x8, base: *const u8) -> U32x8 {
    // SAFETY: no offset is negative as an `i32`, and the caller vouches for each address.
    unsafe { _mm256_i32gather_epi32::<SCALE>(base.cast(), offsets) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn find<const N: usize>(bytes: &[u8; 64], mask: u8, values: [u8; N]) -> u64 {
    let in_half = |half: __m256i| {
        let masked = bitand(half, _mm256_set1_epi8(mask as i8));
        let mut any = _mm256_setzero_si256();
        for value in values {
            any = bitor(any, _mm256_cmpeq_epi8(masked, _mm256_set1_epi8(value as i8)));
        }
        u64::from(_mm256_movemask_epi8(any) as u32)
    };
    let [low, high]: [__m256i; 2] = cast(*bytes);
    in_half(low) | in_half(high) << 32
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn add_words<W>(first: U8x16, second: U8x16) -> U8x16 {
    match size_of::<W>() {
        1 => _mm_add_epi8(first, second),
        2 => _mm_add_epi16(first, second),
        4 => _mm_add_epi32(first, second),
        _ => _mm_add_epi64(first, second),
    }
}
