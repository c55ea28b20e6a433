//! Running sums whose series take their turns within one vector.
//!
//! Up to four shifts and additions find the sums within a vector, so only one shuffle and one addition
//! wait for the vector before.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::Word;
use crate::cpu::Cpu;

const WIDE: usize = 16;
/// A shuffle writes 0 for this.
const NOTHING: u8 = 0x80;

/// The shuffles for one *distance*: the bytes of a turn.
#[derive(Clone, Copy)]
struct Shuffles {
    /// Shifts by the distance, and by 2, 4 and 8 times that.
    shifts: [[u8; WIDE]; 4],
    /// The last sum of each word's series, from the first bytes of another vector and from its last.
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

/// The sums of one vector after another.
struct Running {
    shuffles: Shuffles,
    /// What each word of the next vector goes on from.
    before: __m128i,
    /// Each series then keeps its places in a vector, and the shuffle need not wait.
    has_whole_turns: bool,
}

impl Running {
    /// For a turn of `distance` bytes, with the sums so far in the first of `sums`.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(distance: usize, sums: __m128i) -> Self {
        let shuffles = BY_DISTANCE[distance];
        let before = _mm_shuffle_epi8(sums, bytemuck::cast(shuffles.from_first));
        Self { shuffles, before, has_whole_turns: distance.is_power_of_two() }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn next<W>(&mut self, terms: __m128i) -> __m128i {
        let shuffle = |bytes, order: [u8; WIDE]| _mm_shuffle_epi8(bytes, bytemuck::cast(order));
        let add = |first, second| match size_of::<W>() {
            1 => _mm_add_epi8(first, second),
            2 => _mm_add_epi16(first, second),
            4 => _mm_add_epi32(first, second),
            _ => _mm_add_epi64(first, second),
        };
        let shifts = self.shuffles.shifts.iter().take((WIDE / size_of::<W>()).ilog2() as usize);
        let within = shifts.fold(terms, |sums, &by| add(sums, shuffle(sums, by)));
        let sums = add(within, self.before);
        self.before = match self.has_whole_turns {
            true => add(shuffle(within, self.shuffles.from_last), self.before),
            false => shuffle(sums, self.shuffles.from_last),
        };
        sums
    }
}

/// Does what [`add_up`](super::add_up) does, if it says so: a turn must be shorter than a vector, and
/// `words` whole vectors.
pub(super) fn add_up<W: Word>(words: &mut [W], sums: &mut [W], cpu: Cpu) -> bool {
    #[target_feature(enable = "avx2")]
    fn in_vectors<W>(bytes: &mut [u8], sums: &mut [u8]) {
        let mut first = [0; WIDE];
        first[..sums.len()].copy_from_slice(sums);
        let mut running = Running::new(sums.len(), bytemuck::cast(first));
        for vector in bytes.as_chunks_mut::<WIDE>().0 {
            *vector = bytemuck::cast(running.next::<W>(bytemuck::cast(*vector)));
        }
        sums.copy_from_slice(&bytemuck::cast::<_, [u8; WIDE]>(running.before)[..sums.len()]);
    }
    let suits =
        cpu.has_avx2() && size_of_val(sums) < WIDE && size_of_val(words).is_multiple_of(WIDE);
    if suits {
        // SAFETY: the processor has the feature.
        unsafe { in_vectors::<W>(bytemuck::cast_slice_mut(words), bytemuck::cast_slice_mut(sums)) };
    }
    suits
}

/// Writes relative literals whose echoes are `distance` back, which is less than a vector.
///
/// # Safety
/// `to` has `distance` bytes before it. It and `tokens` have `count` and a vector after them.
#[target_feature(enable = "avx2")]
pub(crate) unsafe fn add_near(tokens: *const u8, to: *mut u8, distance: usize, count: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        let mut running = Running::new(distance, _mm_loadu_si128(to.sub(distance).cast()));
        for done in (0..count).step_by(WIDE) {
            let literals = running.next::<u8>(_mm_loadu_si128(tokens.add(done).cast()));
            _mm_storeu_si128(to.add(done).cast(), literals);
        }
    }
}
