//! Relative literals whose echoes lie within one vector.
//!
//! Each literal is a running sum of every `distance`th token. Four shifts and additions find those
//! sums within a vector, so only one shuffle and one addition wait for the vector before.

use std::arch::x86_64::*;

const WIDE: usize = 16;
/// A shuffle writes 0 for this.
const NOTHING: u8 = 0x80;

/// The shuffles for one distance.
#[derive(Clone, Copy)]
struct Shuffles {
    /// Shifts by the distance, and by 2, 4 and 8 times that.
    shifts: [[u8; WIDE]; 4],
    /// Each literal's last echo before the vector, from the first bytes of another and from its last.
    from_first: [u8; WIDE],
    from_last: [u8; WIDE],
}

static BY_DISTANCE: [Shuffles; WIDE] = {
    let none = [NOTHING; WIDE];
    let mut all = [Shuffles { shifts: [none; 4], from_first: none, from_last: none }; WIDE];
    let mut entry = WIDE;
    while entry < WIDE * WIDE {
        let distance = entry / WIDE;
        let at = entry % WIDE;
        all[distance].from_first[at] = (at % distance) as u8;
        all[distance].from_last[at] = (WIDE - distance + at % distance) as u8;
        let mut step = 0;
        while distance << step <= at {
            all[distance].shifts[step][at] = (at - (distance << step)) as u8;
            step += 1;
        }
        entry += 1;
    }
    all
};

/// # Safety
/// `to` has `distance` bytes before it. It and `tokens` have `count` and a vector after them.
#[target_feature(enable = "avx2")]
pub(super) unsafe fn add_near(tokens: *const u8, to: *mut u8, distance: usize, count: usize) {
    let Shuffles { shifts, from_first, from_last } = BY_DISTANCE[distance];
    let shuffle = |bytes, order: [u8; WIDE]| _mm_shuffle_epi8(bytes, bytemuck::cast(order));
    // SAFETY: the caller's promise.
    unsafe {
        let mut echoes = shuffle(_mm_loadu_si128(to.sub(distance).cast()), from_first);
        for done in (0..count).step_by(WIDE) {
            let tokens = _mm_loadu_si128(tokens.add(done).cast());
            let sums =
                shifts.iter().fold(tokens, |sums, &shift| _mm_add_epi8(sums, shuffle(sums, shift)));
            let literals = _mm_add_epi8(sums, echoes);
            _mm_storeu_si128(to.add(done).cast(), literals);
            echoes = shuffle(literals, from_last);
        }
    }
}
