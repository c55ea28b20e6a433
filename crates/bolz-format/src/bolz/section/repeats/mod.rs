//! Resolving repeat offsets to distances. The tokens are unpredictable, so nothing branches on
//! them.

mod simd;

use std::hint::select_unpredictable as select;

use super::binning::{FIRST_DELTA, FIRST_REPEATS};
use crate::cpu::Cpu;

/// Turns `distances` into real distances. On entry each is a new distance, a signed delta from a
/// repeat offset, or 0 for the repeat itself, as its token says.
pub(super) fn resolve(tokens: &[u8], distances: &mut [u32], cpu: Cpu) {
    if let Some(simd) = cpu.simd() {
        return simd::resolve(tokens, distances, simd);
    }
    let [mut a, mut b, mut c, mut d] = FIRST_REPEATS;
    for (&rank, distance) in tokens.iter().zip(distances) {
        let pick = |first, second| select(rank % 2 == 0, first, second);
        let repeat = select(rank % 4 < 2, pick(a, b), pick(c, d));
        let base = select((4..FIRST_DELTA as u8).contains(&rank), 0, repeat);
        d = select(rank >= 3, c, d);
        c = select(rank >= 2, b, c);
        b = select(rank >= 1, a, b);
        a = base.wrapping_add(*distance);
        *distance = a;
    }
}
