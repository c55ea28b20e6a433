//! Prefix sums of series that are interleaved within one vector.
//!
//! Up to four shifts and additions find the sums within a vector, so only one shuffle and one addition
//! wait for the vector before.

use bytemuck::cast_slice_mut;

use super::Word;
use crate::cpu::{Simd, U8x16};

const WIDE: usize = 16;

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
    let none = [U8x16::ZERO; WIDE];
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
    before: U8x16,
    /// Whether the distance divides a vector. Each series then keeps its lanes, and the shuffle
    /// need not wait for the carry.
    divides_vector: bool,
}

impl Running {
    /// The state for series interleaved at `distance` bytes, whose sums so far are at the start of
    /// `sums`.
    #[inline(always)]
    fn new(distance: usize, sums: U8x16) -> Self {
        let shuffles = BY_DISTANCE[distance];
        let before = sums.shuffle(shuffles.from_first);
        Self { shuffles, before, divides_vector: distance.is_power_of_two() }
    }

    #[inline(always)]
    fn next<W>(&mut self, terms: U8x16) -> U8x16 {
        let mut within = terms;
        for &shift in &self.shuffles.shifts[..(WIDE / size_of::<W>()).ilog2() as usize] {
            within = within.add_words::<W>(within.shuffle(shift));
        }
        let sums = within.add_words::<W>(self.before);
        self.before = match self.divides_vector {
            true => within.shuffle(self.shuffles.from_last).add_words::<W>(self.before),
            false => sums.shuffle(self.shuffles.from_last),
        };
        sums
    }
}

/// The vector form of [`add_up`](super::add_up). Returns `false` and does nothing unless `sums` is
/// shorter than a vector, and `words` is whole vectors.
pub(super) fn add_up<W: Word>(words: &mut [W], sums: &mut [W], simd: Simd) -> bool {
    let ((vectors, rest), sums) = (cast_slice_mut(words).as_chunks_mut(), cast_slice_mut(sums));
    if sums.len() >= WIDE || !rest.is_empty() {
        return false;
    }
    simd.run(
        #[inline(always)]
        || {
            let mut first = [0; WIDE];
            first[..sums.len()].copy_from_slice(sums);
            let mut running = Running::new(sums.len(), simd.u8x16(first));
            for vector in vectors {
                *vector = running.next::<W>(simd.u8x16(*vector)).to_array();
            }
            sums.copy_from_slice(&running.before.to_array()[..sums.len()]);
        },
    );
    true
}

/// Writes `count` literals, each the sum of its token and its match byte, which is `distance` back.
/// The distance is less than a vector.
///
/// # Safety
/// `to` has `distance` readable bytes before it. `tokens` is readable and `to` writable for `count`
/// bytes and 16 more.
#[allow(unsafe_code)]
#[inline(always)]
pub(crate) unsafe fn add_near(
    tokens: *const u8,
    to: *mut u8,
    distance: usize,
    count: usize,
    simd: Simd,
) {
    simd.run(
        #[inline(always)]
        // SAFETY: the first load covers 16 bytes from `to - distance`, and every other access 16 bytes
        // from `done < count`. The caller guarantees both ranges.
        move || unsafe {
            let load = |from: *const u8| simd.u8x16(from.cast::<[u8; WIDE]>().read());
            let mut running = Running::new(distance, load(to.sub(distance)));
            for done in (0..count).step_by(WIDE) {
                let literals = running.next::<u8>(load(tokens.add(done)));
                to.add(done).cast::<[u8; WIDE]>().write(literals.to_array());
            }
        },
    );
}
