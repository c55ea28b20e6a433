//! Runs from a field whose tokens are in order, so that many can be moved at once.

use super::runs::{Place, Runs};
use crate::bolz::section::literals::SPARE;
use crate::cpu::Cpu;

const WIDE: usize = 16;
const _: () = assert!(SPARE >= 2 * WIDE);

/// The tokens are the literals.
pub(super) struct Plain;

impl Runs for Plain {
    #[inline(always)]
    unsafe fn write(&mut self, next: &mut *const u8, Place { to, .. }: Place, count: usize) {
        // SAFETY: each move starts within `count`, and both sides have room for it after that.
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

/// The tokens are what each literal adds to its echo.
pub(super) struct Relative(pub(super) Cpu);

impl Runs for Relative {
    #[inline(always)]
    unsafe fn write(&mut self, next: &mut *const u8, Place { to, echo, .. }: Place, count: usize) {
        let distance = to.addr().wrapping_sub(echo.addr());
        // SAFETY: each move starts within `count`, and all three have room for it after that.
        unsafe {
            if distance >= count.min(WIDE) {
                let mut done = 0;
                loop {
                    let [mut sums, tokens] =
                        [echo, *next].map(|bytes| bytes.add(done).cast::<[u8; WIDE]>().read());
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

/// Writes literals whose echoes are less than one move back, and so among themselves.
///
/// # Safety
/// As for [`Runs::write`].
#[inline(never)]
unsafe fn add_near(tokens: *const u8, to: *mut u8, distance: usize, count: usize, cpu: Cpu) {
    #[cfg(target_arch = "x86_64")]
    if cpu.has_avx2() {
        // SAFETY: the processor has the feature, and the rest is the caller's promise.
        return unsafe { crate::prefix_sums::avx2::add_near(tokens, to, distance, count) };
    }
    let _ = cpu;
    for at in 0..count {
        // SAFETY: the caller's promise.
        unsafe { *to.add(at) = (*tokens.add(at)).wrapping_add(*to.add(at).sub(distance)) };
    }
}
