//! Turning repeats into distances. Which token comes is as good as random, so nothing branches on it.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::hint::select_unpredictable as select;

use super::binning::{FIRST_REPEATS, FIRST_STEP};
use crate::cpu::Cpu;

/// Adds its repeat to each of `distances` whose token is a step, or a repeat, where it is 0 before.
pub(super) fn resolve(tokens: &[u8], distances: &mut [u32], cpu: Cpu) {
    #[cfg(target_arch = "x86_64")]
    if avx2::resolve(tokens, distances, cpu) {
        return;
    }
    let _ = cpu;
    let [mut a, mut b, mut c, mut d] = FIRST_REPEATS;
    for (&rank, distance) in tokens.iter().zip(distances) {
        let pick = |first, second| select(rank % 2 == 0, first, second);
        let repeat = select(rank % 4 < 2, pick(a, b), pick(c, d));
        let base = select((4..FIRST_STEP as u8).contains(&rank), 0, repeat);
        d = select(rank >= 3, c, d);
        c = select(rank >= 2, b, c);
        b = select(rank >= 1, a, b);
        a = base.wrapping_add(*distance);
        *distance = a;
    }
}
