//! Writing runs from a field whose tokens are in output order, so that many can be moved at once.

use super::runs::{RunWriter, Target};
use crate::bolz::section::literals::SPARE;
use crate::cpu::Cpu;

const WIDE: usize = 16;
const _: () = assert!(SPARE >= 2 * WIDE);

/// Writes runs whose tokens are the literals themselves.
pub(super) struct Plain;

impl RunWriter for Plain {
    #[inline(always)]
    unsafe fn write(&mut self, next: &mut *const u8, Target { to, .. }: Target, count: usize) {
        // SAFETY: each move starts at most `count` bytes in, and has at most `2 * WIDE` bytes. That
        // is within the `MARGIN` after the run, and the `SPARE` after the tokens. The tokens are a
        // buffer of their own, so nothing overlaps.
        unsafe {
            to.copy_from_nonoverlapping(*next, WIDE);
            let mut done = WIDE;
            while done < count {
                to.add(done).copy_from_nonoverlapping(next.add(done), 2 * WIDE);
                done += 2 * WIDE;
            }
            *next = next.add(count);
        }
    }
}

/// Writes runs whose tokens are each literal's difference from its match byte.
pub(super) struct Relative(pub(super) Cpu);

impl RunWriter for Relative {
    #[inline(always)]
    unsafe fn write(
        &mut self,
        next: &mut *const u8,
        Target { to, match_byte, .. }: Target,
        count: usize,
    ) {
        let distance = to.addr().wrapping_sub(match_byte.addr());
        // SAFETY: each access starts at most `count` bytes in, and has `WIDE` bytes. That is within
        // the `MARGIN` after the run and its match bytes, and the `SPARE` after the tokens.
        // `add_near` is reached only if `distance < count`: the match bytes then overlap the run,
        // so they lie `distance` before it in the same buffer.
        unsafe {
            if distance >= count.min(WIDE) {
                let mut done = 0;
                loop {
                    let [mut sums, tokens] = [match_byte, *next]
                        .map(|bytes| bytes.add(done).cast::<[u8; WIDE]>().read());
                    sums.iter_mut()
                        .zip(tokens)
                        .for_each(|(sum, token)| *sum = sum.wrapping_add(token));
                    to.add(done).cast::<[u8; WIDE]>().write(sums);
                    done += WIDE;
                    if done >= count {
                        break;
                    }
                }
            } else {
                add_near(*next, to, distance, count, self.0);
            }
            *next = next.add(count);
        }
    }
}

/// Writes `count` relative literals whose match bytes lie less than [`WIDE`] back, so that later
/// literals depend on earlier ones.
///
/// # Safety
/// `to` is valid from `distance` bytes before it, and both `to` and `tokens` for `count + WIDE`
/// bytes.
#[inline(never)]
unsafe fn add_near(tokens: *const u8, to: *mut u8, distance: usize, count: usize, cpu: Cpu) {
    if let Some(simd) = cpu.simd() {
        // SAFETY: the callee asks of the pointers what this function does.
        return unsafe { crate::prefix_sums::simd::add_near(tokens, to, distance, count, simd) };
    }
    for at in 0..count {
        // SAFETY: `at < count`, and `to` has `distance` bytes before it, by the contract.
        unsafe { *to.add(at) = (*tokens.add(at)).wrapping_add(*to.add(at).sub(distance)) };
    }
}
