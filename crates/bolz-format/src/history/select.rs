//! Selecting the dictionary content that serves many samples best.
//!
//! A *shingle* is a few bytes in a row, and its score is the number of other samples that contain it.
//! The samples are cut into segments, and the segment whose shingles score highest is taken, again and
//! again. A shingle that has been taken scores 0. This is the greedy method for set cover, which Liao,
//! Petri, Moffat and Wirth applied to dictionaries in 2016.

use std::collections::BinaryHeap;

const SHINGLE: usize = 7;
/// With more shingles than this, only a subset is counted, picked by hash.
const MOST_SHINGLES: usize = 1 << 22;

#[derive(Clone, Copy, Default)]
struct Slot {
    samples: u16,
    /// Marks the last sample or segment that visited the slot, so that each counts a shingle once.
    stamp: u16,
}

struct Shingles {
    slots: Vec<Slot>,
    /// A shingle is counted if its hash has none of these bits.
    skipped: u64,
    stamp: u16,
}

impl Shingles {
    /// Calls `visit` with the position and slot of each shingle's first occurrence in `bytes`.
    #[inline(always)]
    fn for_each(&mut self, bytes: &[u8], mut visit: impl FnMut(usize, &mut Slot)) {
        self.stamp = self.stamp.checked_add(1).unwrap_or(1);
        let mask = self.slots.len() - 1;
        let mut met = [(0, 0); 256];
        for start in (0..bytes.len()).step_by(met.len()) {
            let mut count = 0;
            for (at, &word) in (start..).zip(bytes[start..].array_windows::<8>().take(met.len())) {
                let hash = (u64::from_le_bytes(word) << (64 - 8 * SHINGLE))
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let hash = hash ^ hash >> 29;
                met[count % met.len()] = (at, (hash >> 24) as usize & mask);
                count += usize::from(hash >> 12 & self.skipped == 0);
            }
            met[..count].iter().for_each(|&(_, slot)| bolz_index::prefetch(&self.slots, slot));
            for &(at, slot) in &met[..count] {
                let slot = &mut self.slots[slot];
                if std::mem::replace(&mut slot.stamp, self.stamp) != self.stamp {
                    visit(at, slot);
                }
            }
        }
    }

    /// The score of `segment` per byte, in 256ths.
    fn worth(&mut self, segment: &[u8]) -> u64 {
        let mut sum = 0;
        self.for_each(segment, |_, slot| sum += u64::from(slot.samples.saturating_sub(1)));
        256 * sum / segment.len() as u64
    }
}

/// At most `size` bytes from `samples`, in segments of about `segment_len`, the most useful last.
/// The result is empty if the samples have nothing in common.
pub(crate) fn select(samples: &[&[u8]], size: usize, segment_len: usize) -> Vec<u8> {
    let total: usize = samples.iter().map(|sample| sample.len()).sum();
    let share = total.div_ceil(MOST_SHINGLES).next_power_of_two();
    let slots = vec![Slot::default(); (4 * total / share).next_power_of_two()];
    let mut shingles = Shingles { slots, skipped: share as u64 - 1, stamp: 0 };
    for sample in samples {
        shingles.for_each(sample, |_, slot| slot.samples = slot.samples.saturating_add(1));
    }
    let cut = samples.iter().filter(|sample| !sample.is_empty());
    let segments: Vec<_> = cut
        .flat_map(|sample| sample.chunks(sample.len().div_ceil(sample.len().div_ceil(segment_len))))
        .collect();
    let mut queue: BinaryHeap<_> =
        segments.iter().map(|segment| shingles.worth(segment)).zip(0..).collect();

    // Scores only fall, so a segment is rescored only when it reaches the top of the queue.
    let mut taken = Vec::new();
    let mut left = size;
    while left > 0
        && let Some((1.., number)) = queue.pop()
    {
        let segment: &[u8] = segments[number];
        let worth = shingles.worth(segment);
        if worth == 0 || queue.peek().is_some_and(|&(next, _)| worth + worth / 16 < next) {
            queue.push((worth, number));
            continue;
        }
        let mut first = segment.len();
        let mut end = 0;
        shingles.for_each(segment, |at, slot| {
            if std::mem::take(&mut slot.samples) > 1 {
                first = first.min(at);
                end = at + SHINGLE + 1;
            }
        });
        // If only a subset of shingles is counted, they cannot show which part of the segment is useful.
        let useful = segment.get(first..end).filter(|_| share == 1).unwrap_or(segment);
        taken.push(&useful[..useful.len().min(left)]);
        left = left.saturating_sub(useful.len());
    }
    taken.reverse();
    taken.concat()
}
