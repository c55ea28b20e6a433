//! The tANS decoder in AVX2, eight lanes to a vector.
//!
//! A token for each of eight lanes takes one gather from the tables, and one more if there is a
//! context map. The lanes read 96 bits at most, so one load holds them all, and a shuffle hands
//! each lane its bytes. With 32 lanes, four vectors are in flight, which hides the latency of the
//! gathers.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bolz_codes::bits::BitSource;
use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::order::GROUP;
use super::reader::{LaneStates, Reader};
use super::tables::DecodeEntry;
use crate::bolz::fitted::field::MOST_LOG;
use crate::bolz::section::literals::MOST_CONTEXTS;
use crate::cpu::Cpu;

const WIDTH: usize = 8;

/// Decodes the first rounds if the processor has AVX2 and the lanes fill vectors. Returns how many.
pub(super) fn start(
    reader: &Reader,
    current: &mut LaneStates,
    source: &mut BitSource,
    tokens: &mut [u8],
    cpu: Cpu,
) -> usize {
    macro_rules! with {
        ($vectors:literal) => {
            match (reader.has_known, reader.order.has_pieces, reader.starts.is_some()) {
                (false, false, _) => rounds::<$vectors, false, false, false>,
                (true, false, false) => rounds::<$vectors, true, false, false>,
                (true, false, true) => rounds::<$vectors, true, false, true>,
                (false, true, false) => rounds::<$vectors, false, true, false>,
                (false, true, true) => rounds::<$vectors, false, true, true>,
                (true, true, _) => rounds::<$vectors, true, true, true>,
            }
        };
    }
    let rounds = match reader.order.lanes / WIDTH {
        1 if cpu.has_avx2() => with!(1),
        4 if cpu.has_avx2() => with!(4),
        _ => return 0,
    };
    // SAFETY: `rounds` needs only AVX2, BMI1 and BMI2, and was picked under `has_avx2`, which
    // vouches for all three. It asserts its own bounds.
    unsafe { rounds(reader, current, source, tokens) }
}

/// Decodes whole groups of rounds, and returns how many rounds. It stops before the last group, or
/// where a load might pass the end of the bits.
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn rounds<
    const VECTORS: usize,
    const HAS_KNOWN: bool,
    const LOOKS_BACK: bool,
    const IS_MAPPED: bool,
>(
    reader: &Reader,
    current: &mut LaneStates,
    source: &mut BitSource,
    tokens: &mut [u8],
) -> usize {
    let order = reader.order;
    let bytes = source.bytes();
    let starts = reader.starts.unwrap_or(&[0; MOST_CONTEXTS]);
    assert!(order.lanes == VECTORS * WIDTH && order.rounds <= tokens.len() / order.lanes);
    assert!(tokens.len().max(reader.entries.len()) < 1 << 30 && reader.log <= MOST_LOG);
    let splat = |value: u32| _mm256_set1_epi32(value as i32);
    let last_entry = splat(reader.entries.len().checked_sub(1).expect("there is a table") as u32);
    let own = reader.own.map(|(shift, mask)| (splat(shift), splat(mask)));
    let pieces = cast(std::array::from_fn::<_, WIDTH, _>(|lane| (lane * order.rounds) as u32));
    let vectors = |lanes: &[u32]| -> [__m256i; VECTORS] { pod_vectors(lanes) };
    let mut states = vectors(&current.states);
    let mut histories = vectors(&current.histories);

    let reach = (GROUP * order.lanes * MOST_LOG as usize / 8 + size_of::<__m128i>()) as u64;
    let mut bit = source.position();
    let mut round = 0;
    let tokens = tokens.as_mut_ptr();
    while round + GROUP < order.rounds && bit / 8 + reach <= bytes.len() as u64 {
        // If lanes take pieces, each holds its next four known bytes in a word, and shifts its
        // tokens in as it uses those up.
        let piece = |vector: usize| tokens.wrapping_add(vector * WIDTH * order.rounds + round);
        let mut words = [_mm256_setzero_si256(); VECTORS];
        for (vector, words) in words.iter_mut().enumerate().filter(|_| LOOKS_BACK && HAS_KNOWN) {
            // SAFETY: lane `l` reads four bytes at `l * rounds + round`. By the loop's condition
            // they end before `lanes * rounds`, which is at most `tokens.len()`, as asserted. That
            // is below 2^30, so no offset is negative as an `i32`.
            *words = unsafe { _mm256_i32gather_epi32::<1>(piece(vector).cast(), pieces) };
        }
        for round in round..round + GROUP {
            // Each stage is done for all vectors before the next, or the processor would not see
            // far enough ahead to overlap them.
            let in_order = |vector: usize| {
                tokens.wrapping_add((round * VECTORS + vector) * WIDTH).cast::<__m128i>()
            };
            let mut entries = [_mm256_setzero_si256(); VECTORS];
            for (vector, tables) in entries.iter_mut().enumerate() {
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
            for (entries, &states) in entries.iter_mut().zip(&states) {
                let places = _mm256_min_epu32(_mm256_add_epi32(*entries, states), last_entry);
                // SAFETY: the `min` keeps each index within the slice, whose length is asserted to
                // be below 2^30. An entry is a transparent `u32`.
                *entries =
                    unsafe { _mm256_i32gather_epi32::<4>(reader.entries.as_ptr().cast(), places) };
            }
            for (&entries, states) in entries.iter().zip(&mut states) {
                // SAFETY: only `tables.rs` can make an entry, and none reads more than `MOST_LOG`
                // bits. So this group's loads end within `reach` bytes of where it began, and the
                // loop's condition keeps those within `bytes`.
                let window =
                    unsafe { _mm_loadu_si128(bytes.as_ptr().add((bit / 8) as usize).cast()) };
                *states = next_states(entries, window, &mut bit);
            }
            for (vector, &entries) in entries.iter().enumerate() {
                if LOOKS_BACK {
                    let own = _mm256_and_si256(
                        _mm256_srli_epi32::<{ DecodeEntry::OWN_SHIFT as i32 }>(entries),
                        splat(0xff),
                    );
                    histories[vector] =
                        _mm256_or_si256(_mm256_slli_epi32::<8>(histories[vector]), own);
                    words[vector] = _mm256_or_si256(
                        _mm256_srli_epi32::<8>(words[vector]),
                        _mm256_slli_epi32::<24>(entries),
                    );
                } else {
                    // SAFETY: `round < rounds`, so these eight bytes end within `lanes * rounds`,
                    // which is at most `tokens.len()`.
                    unsafe { _mm_storel_epi64(in_order(vector), low_bytes(entries)) };
                }
            }
        }
        for (vector, &words) in words.iter().enumerate().filter(|_| LOOKS_BACK) {
            for (lane, word) in cast::<_, [u32; WIDTH]>(words).into_iter().enumerate() {
                // SAFETY: `round + GROUP < rounds`, so these four bytes lie in the lane's piece,
                // which ends within `lanes * rounds <= tokens.len()`.
                unsafe {
                    piece(vector).add(lane * order.rounds).cast::<u32>().write_unaligned(word)
                };
            }
        }
        round += GROUP;
    }
    *source = source.at(bit);
    current.states[..order.lanes].copy_from_slice(cast_slice(&states));
    current.histories[..order.lanes].copy_from_slice(cast_slice(&histories));
    round
}

fn pod_vectors<const VECTORS: usize>(lanes: &[u32]) -> [__m256i; VECTORS] {
    std::array::from_fn(|vector| pod_read_unaligned(cast_slice(&lanes[vector * WIDTH..][..WIDTH])))
}

/// The states that `entries` lead to. `window` starts with the byte that holds `bit`, which is
/// advanced past the bits read.
#[inline]
#[target_feature(enable = "avx2")]
fn next_states(entries: __m256i, window: __m128i, bit: &mut u64) -> __m256i {
    let counts = _mm256_and_si256(
        _mm256_srli_epi32::<{ DecodeEntry::BITS_SHIFT as i32 }>(entries),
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
    _mm256_add_epi32(_mm256_srli_epi32::<{ DecodeEntry::BASE_SHIFT as i32 }>(entries), bits)
}

/// The lowest byte of each lane, in the low half.
#[inline]
#[target_feature(enable = "avx2")]
fn low_bytes(lanes: __m256i) -> __m128i {
    let halves = _mm256_shuffle_epi8(lanes, _mm256_set1_epi32(0x0c08_0400));
    _mm_unpacklo_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256::<1>(halves))
}
