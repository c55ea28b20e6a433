//! Turning repeats into distances. Which token comes is as good as random, so nothing branches on it.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::hint::select_unpredictable as select;

use super::binning::FIRST_REPEATS;
use crate::cpu::Cpu;

/// Fills in each of `distances` whose token is a repeat. Those are 0 before.
pub(super) fn resolve(tokens: &[u8], distances: &mut [u32], cpu: Cpu) {
    #[cfg(target_arch = "x86_64")]
    if avx2::resolve(tokens, distances, cpu) {
        return;
    }
    let _ = cpu;
    let [mut a, mut b, mut c, mut d] = FIRST_REPEATS;
    for (&rank, distance) in tokens.iter().zip(distances) {
        let near = select(rank == 0, a, b);
        let far = select(rank == 2, c, select(rank == 3, d, *distance));
        d = select(rank >= 3, c, d);
        c = select(rank >= 2, b, c);
        b = select(rank >= 1, a, b);
        a = select(rank >= 2, far, near);
        *distance = a;
    }
}
