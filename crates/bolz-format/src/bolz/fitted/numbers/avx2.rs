//! From tokens and raw bits to numbers, eight at a time in AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bolz_codes::bits::BitSource;
use bytemuck::cast;

use crate::bolz::section::binning::avx2::{EightBins, splat, take};
use crate::bolz::section::binning::{Binning, DISTANCE, FIRST_DELTA, LENGTH, OCTAVES, REPEATS};
use crate::cpu::Cpu;

/// If no more than one token in this many has raw bits, a branch around that work is well
/// predicted.
const RARELY: usize = 48;

/// The plain loop of [`read`]. Each of these three kinds of field has a loop of its own.
const BINNED: u8 = 0;
const MOSTLY_DIRECT: u8 = 1;
const WITH_DELTAS: u8 = 2;

/// Reads the first numbers if the processor has AVX2, and returns how many.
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
        if field == DISTANCE { (REPEATS as u32, FIRST_DELTA as u8 - 1) } else { (0, u8::MAX) };
    // SAFETY: `survey` and `read` need only AVX2, and without `has_avx2` this has returned.
    unsafe {
        let (largest, binned) = survey(tokens, (first + (1 << binning.direct) - 1) as u8, last);
        let read = match field {
            DISTANCE => read::<WITH_DELTAS>,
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

/// The largest of `tokens` that is at most `last`, and about how many are above `last_direct`.
#[target_feature(enable = "avx2")]
fn survey(tokens: &[u8], last_direct: u8, last: u8) -> (u8, usize) {
    let count = |some: &[u8]| {
        some.iter().fold(0, |count: u8, &token| count + u8::from(token > last_direct))
    };
    let (chunks, _) = tokens.as_chunks::<128>();
    // Adding `lift` wraps the tokens above `last` round to the smallest values. A comparison would
    // not be vectorised.
    let lift = u8::MAX - last;
    let lifted = tokens.iter().fold(lift, |most, &token| most.max(token.wrapping_add(lift)));
    (lifted - lift, chunks.iter().map(|some| usize::from(count(some))).sum())
}

/// Reads numbers eight at a time, and returns how many. `first` is the field's first binned token,
/// and `least` is added to each number.
#[target_feature(enable = "avx2")]
fn read<const KIND: u8>(
    binning: Binning,
    first: u32,
    least: u32,
    tokens: &[u8],
    source: &mut BitSource,
    numbers: &mut [u32],
) -> usize {
    let bytes = source.bytes();
    let mut bit = source.position() as usize;
    let mut done = 0;
    for (tokens, numbers) in tokens.as_chunks::<8>().0.iter().zip(numbers.as_chunks_mut::<8>().0) {
        let Some(window) = bytes.get(bit / 8..).and_then(<[u8]>::first_chunk::<32>) else { break };
        let bins = EightBins::new(binning, first, *tokens);
        if KIND == MOSTLY_DIRECT && bins.are_direct() {
            *numbers = cast(_mm256_add_epi32(bins.tokens, splat(least)));
            done += 8;
            continue;
        }
        let mut counts = bins.counts();
        let delta = _mm256_sub_epi32(bins.tokens, splat((FIRST_DELTA - REPEATS) as u32));
        let is_no_delta = _mm256_srai_epi32::<31>(delta);
        if KIND == WITH_DELTAS {
            counts = _mm256_blendv_epi8(_mm256_srli_epi32::<2>(delta), counts, is_no_delta);
        }
        let raw = take(counts, window, &mut bit);
        let read = bins.numbers(raw);
        *numbers = cast(if KIND == WITH_DELTAS {
            let zigzag = _mm256_or_si256(_mm256_sllv_epi32(splat(1), counts), raw);
            let sign = _mm256_srai_epi32::<31>(_mm256_slli_epi32::<31>(zigzag));
            let signed = _mm256_xor_si256(_mm256_srli_epi32::<1>(zigzag), sign);
            _mm256_blendv_epi8(signed, read, is_no_delta)
        } else {
            _mm256_add_epi32(read, splat(least))
        });
        done += 8;
    }
    *source = source.at(bit as u64);
    done
}
