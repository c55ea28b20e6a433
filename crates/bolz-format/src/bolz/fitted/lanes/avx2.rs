//! The lanes, eight to a vector.
//!
//! A step of eight lanes is one gather from the tables, and one more if contexts must be mapped. The
//! lanes read 96 bits at most, so one load holds them all, and a shuffle hands each lane its bytes.
//! With 32 lanes, four such steps are in flight, which hides the wait for the gathers.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bolz_codes::bits::BitSource;
use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::reader::{Progress, Reader};
use super::tables::Step;
use super::turns::GROUP;
use crate::bolz::fitted::field::MOST_LOG;
use crate::bolz::section::literals::MOST_CONTEXTS;
use crate::cpu::Cpu;

const WIDTH: usize = 8;

/// Decodes the first rounds, if there are vectors for that, and says how many.
pub(super) fn start(
    reader: &Reader,
    progress: &mut Progress,
    source: &mut BitSource,
    tokens: &mut [u8],
    cpu: Cpu,
) -> usize {
    macro_rules! with {
        ($vectors:literal) => {
            match (reader.has_known, reader.turns.has_pieces, reader.starts.is_some()) {
                (false, false, _) => rounds::<$vectors, false, false, false>,
                (true, false, false) => rounds::<$vectors, true, false, false>,
                (true, false, true) => rounds::<$vectors, true, false, true>,
                (false, true, false) => rounds::<$vectors, false, true, false>,
                (false, true, true) => rounds::<$vectors, false, true, true>,
                (true, true, _) => rounds::<$vectors, true, true, true>,
            }
        };
    }
    let rounds = match reader.turns.lanes / WIDTH {
        1 if cpu.has_avx2() => with!(1),
        4 if cpu.has_avx2() => with!(4),
        _ => return 0,
    };
    // SAFETY: `rounds` needs only AVX2, BMI1 and BMI2, and was picked under `has_avx2`, which
    // vouches for all three. It asserts its own bounds.
    unsafe { rounds(reader, progress, source, tokens) }
}

/// Decodes whole groups of rounds, but for the last, and while a load cannot pass the end of the bits.
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn rounds<
    const VECTORS: usize,
    const HAS_KNOWN: bool,
    const LOOKS_BACK: bool,
    const IS_MAPPED: bool,
>(
    reader: &Reader,
    progress: &mut Progress,
    source: &mut BitSource,
    tokens: &mut [u8],
) -> usize {
    let turns = reader.turns;
    let bytes = source.bytes();
    let starts = reader.starts.unwrap_or(&[0; MOST_CONTEXTS]);
    assert!(turns.lanes == VECTORS * WIDTH && turns.rounds <= tokens.len() / turns.lanes);
    assert!(tokens.len().max(reader.steps.len()) < 1 << 30 && reader.log <= MOST_LOG);
    let splat = |value: u32| _mm256_set1_epi32(value as i32);
    let last_step = splat(reader.steps.len().checked_sub(1).expect("there is a table") as u32);
    let own = reader.own.map(|(shift, mask)| (splat(shift), splat(mask)));
    let pieces = cast(std::array::from_fn::<_, WIDTH, _>(|lane| (lane * turns.rounds) as u32));
    let vectors = |lanes: &[u32]| -> [__m256i; VECTORS] { pod_vectors(lanes) };
    let mut states = vectors(&progress.states);
    let mut histories = vectors(&progress.histories);

    let reach = (GROUP * turns.lanes * MOST_LOG as usize / 8 + size_of::<__m128i>()) as u64;
    let mut bit = source.position();
    let mut round = 0;
    let tokens = tokens.as_mut_ptr();
    while round + GROUP < turns.rounds && bit / 8 + reach <= bytes.len() as u64 {
        // In pieces, a word of each lane holds its four known bytes, and the tokens push them out.
        let piece = |vector: usize| tokens.wrapping_add(vector * WIDTH * turns.rounds + round);
        let mut words = [_mm256_setzero_si256(); VECTORS];
        for (vector, words) in words.iter_mut().enumerate().filter(|_| LOOKS_BACK && HAS_KNOWN) {
            // SAFETY: lane `l` reads four bytes at `l * rounds + round`. By the loop's condition
            // they end before `lanes * rounds`, which is at most `tokens.len()`, as asserted. That
            // is below 2^30, so no offset is negative as an `i32`.
            *words = unsafe { _mm256_i32gather_epi32::<1>(piece(vector).cast(), pieces) };
        }
        for round in round..round + GROUP {
            // Each stage is done for all vectors before the next, or the processor would not see far
            // enough ahead to overlap them.
            let in_order = |vector: usize| {
                tokens.wrapping_add((round * VECTORS + vector) * WIDTH).cast::<__m128i>()
            };
            let mut steps = [_mm256_setzero_si256(); VECTORS];
            for (vector, tables) in steps.iter_mut().enumerate() {
                let mut contexts = match (HAS_KNOWN, LOOKS_BACK) {
                    (false, _) => _mm256_setzero_si256(),
                    (true, false) => {
                        // SAFETY: `round < rounds`, so these eight bytes end within `lanes *
                        // rounds`, which is at most `tokens.len()`.
                        _mm256_cvtepu8_epi32(unsafe { _mm_loadl_epi64(in_order(vector)) })
                    }
                    (true, true) => _mm256_sllv_epi32(
                        _mm256_and_si256(words[vector], splat(0xff)),
                        splat(reader.own_width),
                    ),
                };
                for &(shift, mask) in
                    own.iter().take(usize::from(LOOKS_BACK) << usize::from(IS_MAPPED))
                {
                    contexts = _mm256_or_si256(
                        contexts,
                        _mm256_and_si256(_mm256_srlv_epi32(histories[vector], shift), mask),
                    );
                }
                *tables = match IS_MAPPED {
                    // SAFETY: the mask keeps each index below `MOST_CONTEXTS`, the length of
                    // `starts`.
                    true => unsafe {
                        let contexts = _mm256_and_si256(contexts, splat(MOST_CONTEXTS as u32 - 1));
                        _mm256_i32gather_epi32::<4>(starts.as_ptr().cast(), contexts)
                    },
                    false => _mm256_sllv_epi32(contexts, splat(reader.log)),
                };
            }
            for (steps, &states) in steps.iter_mut().zip(&states) {
                let places = _mm256_min_epu32(_mm256_add_epi32(*steps, states), last_step);
                // SAFETY: the `min` keeps each index within the slice, whose length is asserted to
                // be below 2^30. An entry is a transparent `u32`.
                *steps =
                    unsafe { _mm256_i32gather_epi32::<4>(reader.steps.as_ptr().cast(), places) };
            }
            for (&steps, states) in steps.iter().zip(&mut states) {
                // SAFETY: only `tables.rs` can make an entry, and none reads more than `MOST_LOG`
                // bits. So this group's loads end within `reach` bytes of where it began, and the
                // loop's condition keeps those within `bytes`.
                let window =
                    unsafe { _mm_loadu_si128(bytes.as_ptr().add((bit / 8) as usize).cast()) };
                *states = next_states(steps, window, &mut bit);
            }
            for (vector, &steps) in steps.iter().enumerate() {
                if LOOKS_BACK {
                    let own = _mm256_and_si256(
                        _mm256_srli_epi32::<{ Step::OWN_SHIFT as i32 }>(steps),
                        splat(0xff),
                    );
                    histories[vector] =
                        _mm256_or_si256(_mm256_slli_epi32::<8>(histories[vector]), own);
                    words[vector] = _mm256_or_si256(
                        _mm256_srli_epi32::<8>(words[vector]),
                        _mm256_slli_epi32::<24>(steps),
                    );
                } else {
                    // SAFETY: `round < rounds`, so these eight bytes end within `lanes * rounds`,
                    // which is at most `tokens.len()`.
                    unsafe { _mm_storel_epi64(in_order(vector), low_bytes(steps)) };
                }
            }
        }
        for (vector, &words) in words.iter().enumerate().filter(|_| LOOKS_BACK) {
            for (lane, word) in cast::<_, [u32; WIDTH]>(words).into_iter().enumerate() {
                // SAFETY: `round + GROUP < rounds`, so these four bytes lie in the lane's piece,
                // which ends within `lanes * rounds <= tokens.len()`.
                unsafe {
                    piece(vector).add(lane * turns.rounds).cast::<u32>().write_unaligned(word)
                };
            }
        }
        round += GROUP;
    }
    *source = source.at(bit);
    progress.states[..turns.lanes].copy_from_slice(cast_slice(&states));
    progress.histories[..turns.lanes].copy_from_slice(cast_slice(&histories));
    round
}

fn pod_vectors<const VECTORS: usize>(lanes: &[u32]) -> [__m256i; VECTORS] {
    std::array::from_fn(|vector| pod_read_unaligned(cast_slice(&lanes[vector * WIDTH..][..WIDTH])))
}

/// The states that `steps` lead to. `window` starts with the byte of `bit`, which moves past their bits.
#[inline]
#[target_feature(enable = "avx2")]
fn next_states(steps: __m256i, window: __m128i, bit: &mut u64) -> __m256i {
    let counts = _mm256_and_si256(
        _mm256_srli_epi32::<{ Step::BITS_SHIFT as i32 }>(steps),
        _mm256_set1_epi32(15),
    );
    let ends = _mm256_add_epi32(counts, _mm256_slli_epi64::<32>(counts));
    let ends =
        _mm256_add_epi32(ends, _mm256_slli_si256::<8>(_mm256_shuffle_epi32::<0b01_01>(ends)));
    let halves = _mm256_shuffle_epi32::<0xff>(ends);
    let ends = _mm256_add_epi32(ends, _mm256_permute2x128_si256::<0x08>(halves, halves));
    let starts =
        _mm256_add_epi32(_mm256_sub_epi32(ends, counts), _mm256_set1_epi32(*bit as i32 & 7));
    *bit += u64::from(_mm256_extract_epi32::<7>(ends) as u32);

    let each_lowest =
        _mm256_broadcastsi128_si256(_mm_setr_epi32(0, 0x0404_0404, 0x0808_0808, 0x0c0c_0c0c));
    let first_bytes = _mm256_shuffle_epi8(_mm256_srli_epi32::<3>(starts), each_lowest);
    let own_bytes = _mm256_add_epi32(first_bytes, _mm256_set1_epi32(0x0302_0100));
    let words = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(window), own_bytes);
    let words = _mm256_srlv_epi32(words, _mm256_and_si256(starts, _mm256_set1_epi32(7)));
    let bits = _mm256_andnot_si256(_mm256_sllv_epi32(_mm256_set1_epi32(-1), counts), words);
    _mm256_add_epi32(_mm256_srli_epi32::<{ Step::BASE_SHIFT as i32 }>(steps), bits)
}

/// The lowest byte of each lane, in the low half.
#[inline]
#[target_feature(enable = "avx2")]
fn low_bytes(lanes: __m256i) -> __m128i {
    let halves = _mm256_shuffle_epi8(lanes, _mm256_set1_epi32(0x0c08_0400));
    _mm_unpacklo_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256::<1>(halves))
}
