//! Eight numbers at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bolz_codes::bits::BitSource;
use bytemuck::cast;

use crate::bolz::section::binning::avx2::{EightBins, splat, take};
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
    // SAFETY: `survey` and `read` need only AVX2, and without `has_avx2` this has returned.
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
        let step = _mm256_sub_epi32(bins.tokens, splat((FIRST_STEP - REPEATS) as u32));
        let is_no_step = _mm256_srai_epi32::<31>(step);
        if KIND == WITH_STEPS {
            counts = _mm256_blendv_epi8(_mm256_srli_epi32::<2>(step), counts, is_no_step);
        }
        let raw = take(counts, window, &mut bit);
        let read = bins.numbers(raw);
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
