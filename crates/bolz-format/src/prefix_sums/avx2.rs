//! Prefix sums of series that are interleaved within one vector.
//!
//! Up to four shifts and additions find the sums within a vector, so only one shuffle and one addition
//! wait for the vector before.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::Word;
use crate::cpu::Cpu;

const WIDE: usize = 16;
/// The shuffle index that yields a zero byte.
const NOTHING: u8 = 0x80;

/// The shuffle masks for one *distance*: the bytes from one word of a series to its next.
#[derive(Clone, Copy)]
struct Shuffles {
    /// Shifts by the distance, and by 2, 4 and 8 times that.
    shifts: [[u8; WIDE]; 4],
    /// Gives each word its series' last sum, from the first bytes of a vector (`from_last`: from
    /// its last).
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

/// The state of the prefix sums from one vector to the next.
struct Running {
    shuffles: Shuffles,
    /// The carry: for each word of the next vector, its series' sum so far.
    before: __m128i,
    /// Whether the distance divides a vector. Each series then keeps its lanes, and the shuffle
    /// need not wait for the carry.
    divides_vector: bool,
}

impl Running {
    /// The state for series interleaved at `distance` bytes, whose sums so far are at the start of
    /// `sums`.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(distance: usize, sums: __m128i) -> Self {
        let shuffles = BY_DISTANCE[distance];
        let before = _mm_shuffle_epi8(sums, bytemuck::cast(shuffles.from_first));
        Self { shuffles, before, divides_vector: distance.is_power_of_two() }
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
        self.before = match self.divides_vector {
            true => add(shuffle(within, self.shuffles.from_last), self.before),
            false => shuffle(sums, self.shuffles.from_last),
        };
        sums
    }
}

/// The vector form of [`add_up`](super::add_up). Returns `false` and does nothing unless there is
/// AVX2, `sums` is shorter than a vector, and `words` is whole vectors.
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
        // SAFETY: `in_vectors` needs AVX2, and `suits` includes `cpu.has_avx2()`.
        unsafe { in_vectors::<W>(bytemuck::cast_slice_mut(words), bytemuck::cast_slice_mut(sums)) };
    }
    suits
}

/// Writes `count` literals, each the sum of its token and its match byte, which is `distance` back.
/// The distance is less than a vector.
///
/// # Safety
/// The processor has AVX2. `to` has `distance` readable bytes before it. `tokens` is readable and
/// `to` writable for `count` bytes and 16 more.
#[target_feature(enable = "avx2")]
pub(crate) unsafe fn add_near(tokens: *const u8, to: *mut u8, distance: usize, count: usize) {
    // SAFETY: the first load covers 16 bytes from `to - distance`, and every other access 16 bytes
    // from `done < count`. The caller guarantees both ranges.
    unsafe {
        let mut running = Running::new(distance, _mm_loadu_si128(to.sub(distance).cast()));
        for done in (0..count).step_by(WIDE) {
            let literals = running.next::<u8>(_mm_loadu_si128(tokens.add(done).cast()));
            _mm_storeu_si128(to.add(done).cast(), literals);
        }
    }
}
