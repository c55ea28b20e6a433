//! The four repeat offsets in one vector, where moving one to the front is a single shuffle.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::bolz::section::binning::{FIRST_DELTA, FIRST_REPEATS, REPEATS};
use crate::cpu::Cpu;

/// For each distance token, the byte shuffle that updates the repeat offsets. For a new distance it
/// zeroes the first, to which the distance is then added.
static SHUFFLES: [[u32; REPEATS]; 256] = {
    const ZEROS: u32 = u32::MAX;
    let [a, b, c, d] = [0x0302_0100, 0x0706_0504, 0x0b0a_0908, 0x0f0e_0d0c];
    let mut shuffles = [[ZEROS, a, b, c]; 256];
    shuffles[0] = [a, b, c, d];
    shuffles[1] = [b, a, c, d];
    shuffles[2] = [c, a, b, d];
    shuffles[3] = [d, a, b, c];
    let mut token = FIRST_DELTA;
    while token < 256 {
        shuffles[token][0] = [a, b, c, d][token % REPEATS];
        token += 1;
    }
    shuffles
};

/// Does all of [`super::resolve`] if the processor has AVX2, and returns whether it has.
pub(super) fn resolve(tokens: &[u8], distances: &mut [u32], cpu: Cpu) -> bool {
    if cpu.has_avx2() {
        // SAFETY: `shuffle` needs only AVX2, which `has_avx2` says the processor has.
        unsafe { shuffle(tokens, distances) };
    }
    cpu.has_avx2()
}

#[target_feature(enable = "avx2")]
fn shuffle(tokens: &[u8], distances: &mut [u32]) {
    let mut repeats = cast(FIRST_REPEATS);
    for (&token, distance) in tokens.iter().zip(distances) {
        let moved = _mm_shuffle_epi8(repeats, cast(SHUFFLES[usize::from(token)]));
        repeats = _mm_add_epi32(moved, _mm_cvtsi32_si128(*distance as i32));
        *distance = _mm_cvtsi128_si32(repeats) as u32;
    }
}
