//! Eight numbers at a time. Each token's bin is worked out, not looked up. Four numbers have fewer
//! than 120 raw bits, so each half of a vector takes its bits from one load.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bolz_codes::bits::BitSource;
use bytemuck::cast;

use crate::bolz::section::binning::{Binning, DISTANCE, FIRST_STEP, LENGTH, OCTAVES, REPEATS};
use crate::cpu::Cpu;

/// If no more than one token in this many has raw bits, a branch around that work is well predicted.
const RARELY: usize = 48;

/// The kinds of field, each of which has a loop of its own.
const BINNED: u8 = 0;
const MOSTLY_DIRECT: u8 = 1;
const WITH_STEPS: u8 = 2;

/// Reads the first numbers, if there are vectors for that, and says how many.
pub(super) fn start(
    field: usize,
    binning: Binning,
    tokens: &[u8],
    source: &mut BitSource,
    numbers: &mut [u32],
    cpu: Cpu,
) -> usize {
    if !cpu.has_avx2() {
        return 0;
    }
    let (first, last) =
        if field == DISTANCE { (REPEATS as u32, FIRST_STEP as u8 - 1) } else { (0, u8::MAX) };
    // SAFETY: the processor has the feature.
    unsafe {
        let (largest, binned) = survey(tokens, (first + (1 << binning.direct) - 1) as u8, last);
        let read = match field {
            DISTANCE => read::<WITH_STEPS>,
            _ if binned < tokens.len() / RARELY => read::<MOSTLY_DIRECT>,
            _ => read::<BINNED>,
        };
        // A token beyond the last octave is left to the portable loop, where it fails the section.
        match binning.bin(u32::from(largest).saturating_sub(first)).least >> OCTAVES {
            0 => read(binning, first, (field == LENGTH).into(), tokens, source, numbers),
            _ => 0,
        }
    }
}

/// The largest of `tokens` up to `last`, and how many are above `last_direct`.
#[target_feature(enable = "avx2")]
fn survey(tokens: &[u8], last_direct: u8, last: u8) -> (u8, usize) {
    let count = |some: &[u8]| {
        some.iter().fold(0, |count: u8, &token| count + u8::from(token > last_direct))
    };
    let (chunks, _) = tokens.as_chunks::<128>();
    // Lifted, the tokens above `last` wrap round to the least. A comparison would not be vectorised.
    let lift = u8::MAX - last;
    let lifted = tokens.iter().fold(lift, |most, &token| most.max(token.wrapping_add(lift)));
    (lifted - lift, chunks.iter().map(|some| usize::from(count(some))).sum())
}

/// Tokens count from `first`, and numbers from `least`.
#[target_feature(enable = "avx2")]
fn read<const KIND: u8>(
    binning: Binning,
    first: u32,
    least: u32,
    tokens: &[u8],
    source: &mut BitSource,
    numbers: &mut [u32],
) -> usize {
    let Binning { direct, high, low } = binning;
    let splat = |value: u32| _mm256_set1_epi32(value as i32);
    let bytes = source.bytes();
    let mut bit = source.position() as usize;
    let mut done = 0;
    for (tokens, numbers) in tokens.as_chunks::<8>().0.iter().zip(numbers.as_chunks_mut::<8>().0) {
        let Some(window) = bytes.get(bit / 8..).and_then(<[u8]>::first_chunk::<32>) else { break };
        let tokens = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(*tokens)));
        let tokens = _mm256_subs_epu16(tokens, splat(first));
        let rest = _mm256_sub_epi32(tokens, splat(1 << direct));
        if KIND == MOSTLY_DIRECT && _mm256_movemask_ps(cast(rest)) == 0xff {
            *numbers = cast(_mm256_add_epi32(tokens, splat(least)));
            done += 8;
            continue;
        }
        let is_direct = _mm256_srai_epi32::<31>(rest);
        let counts = _mm256_add_epi32(
            _mm256_srlv_epi32(rest, splat(high + low)),
            splat(direct - high - low),
        );
        let mut counts = _mm256_andnot_si256(is_direct, counts);
        let step = _mm256_sub_epi32(tokens, splat((FIRST_STEP - REPEATS) as u32));
        let is_no_step = _mm256_srai_epi32::<31>(step);
        if KIND == WITH_STEPS {
            counts = _mm256_blendv_epi8(_mm256_srli_epi32::<2>(step), counts, is_no_step);
        }
        let raw = take(counts, window, &mut bit);

        let top = _mm256_and_si256(_mm256_srlv_epi32(rest, splat(low)), splat((1 << high) - 1));
        let above_low =
            _mm256_or_si256(_mm256_sllv_epi32(_mm256_or_si256(top, splat(1 << high)), counts), raw);
        let binned = _mm256_or_si256(
            _mm256_sllv_epi32(above_low, splat(low)),
            _mm256_and_si256(rest, splat((1 << low) - 1)),
        );
        let read = _mm256_blendv_epi8(binned, tokens, is_direct);
        *numbers = cast(if KIND == WITH_STEPS {
            let folded = _mm256_or_si256(_mm256_sllv_epi32(splat(1), counts), raw);
            let sign = _mm256_srai_epi32::<31>(_mm256_slli_epi32::<31>(folded));
            _mm256_blendv_epi8(
                _mm256_xor_si256(_mm256_srli_epi32::<1>(folded), sign),
                read,
                is_no_step,
            )
        } else {
            _mm256_add_epi32(read, splat(least))
        });
        done += 8;
    }
    *source = source.at(bit as u64);
    done
}

/// The next `counts` bits for each lane. `window` starts with the byte of `bit`, which moves past them.
#[inline]
#[target_feature(enable = "avx2")]
fn take(counts: __m256i, window: &[u8; 32], bit: &mut usize) -> __m256i {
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
