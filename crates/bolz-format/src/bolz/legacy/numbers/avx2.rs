//! The numbers of eight sequences at a time, in AVX2. A sequence's raw bits are read as one word,
//! and then split among its three fields.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bolz_codes::bits::BitSource;
use bytemuck::cast;

use super::GROUP;
use crate::bolz::section::binning::avx2::{EightBins, MOST_RAW_BITS, splat, take};
use crate::bolz::section::binning::{Binning, DISTANCE, LENGTH, REPEATS, RUN};
use crate::cpu::Cpu;

/// Reads the sequences from `done` on if the processor has AVX2, and returns where it stopped: near
/// the end, or at a group in which a sequence has too many raw bits.
pub(super) fn resume(
    binnings: [Binning; 3],
    done: usize,
    tokens: [&[u8]; 3],
    source: &mut BitSource,
    numbers: &mut [&mut [u32]; 3],
    cpu: Cpu,
) -> usize {
    // SAFETY: `read` needs only AVX2, which `has_avx2` says the processor has.
    if cpu.has_avx2() { unsafe { read(binnings, done, tokens, source, numbers) } } else { done }
}

#[target_feature(enable = "avx2")]
fn read(
    binnings: [Binning; 3],
    mut done: usize,
    tokens: [&[u8]; 3],
    source: &mut BitSource,
    numbers: &mut [&mut [u32]; 3],
) -> usize {
    // With so few raw bits, no token lies beyond the last octave either.
    let most = MOST_RAW_BITS - binnings.iter().fold(0, |most, own| most.max(own.high + own.low));
    let tokens = tokens.map(|tokens| tokens[done..].as_chunks::<GROUP>().0);
    let [distances, lengths, runs] =
        numbers.each_mut().map(|numbers| numbers[done..].as_chunks_mut::<GROUP>().0);
    let bytes = source.bytes();
    let mut bit = source.position() as usize;
    for (at, ((distances, lengths), runs)) in
        distances.iter_mut().zip(lengths).zip(runs).enumerate()
    {
        let Some(window) = bytes.get(bit / 8..).and_then(<[u8]>::first_chunk) else { break };
        let bins =
            |field: usize, first: u32| EightBins::new(binnings[field], first, tokens[field][at]);
        let [distance, length, run] =
            [bins(DISTANCE, REPEATS as u32), bins(LENGTH, 0), bins(RUN, 0)];
        let counts =
            _mm256_add_epi32(_mm256_add_epi32(distance.counts(), length.counts()), run.counts());
        if _mm256_movemask_epi8(_mm256_cmpgt_epi32(counts, splat(most))) != 0 {
            break;
        }
        let mut raw = take(counts, window, &mut bit);
        let mut next = |bins: EightBins| {
            let own = _mm256_andnot_si256(_mm256_sllv_epi32(splat(u32::MAX), bins.counts()), raw);
            raw = _mm256_srlv_epi32(raw, bins.counts());
            bins.numbers(own)
        };
        *distances = cast(next(distance));
        *lengths = cast(_mm256_add_epi32(next(length), splat(1)));
        *runs = cast(next(run));
        done += GROUP;
    }
    *source = source.at(bit as u64);
    done
}
