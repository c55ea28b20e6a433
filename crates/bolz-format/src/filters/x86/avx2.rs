//! Undoing the x86 BCJ filter with AVX2, 64 bytes at a time. A bit mask marks the references, so a
//! false candidate costs no branch.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{CALL, MODE, OPERAND, RELATIVE, TAKING_ADDRESSES, restore};
use crate::cpu::Cpu;

const HALF: usize = 32;
const STRETCH: usize = 2 * HALF;

/// Restores the references in all but the tail of `bytes`. Returns where the portable loop must resume.
pub(super) fn undo<const WITH_DATA: bool>(bytes: &mut [u8], start: u32, cpu: Cpu) -> usize {
    // SAFETY: `stretches` needs AVX2, BMI1 and BMI2, and `has_avx2` is true only if all were detected.
    if cpu.has_avx2() { unsafe { stretches::<WITH_DATA>(bytes, start) } } else { 0 }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn stretches<const WITH_DATA: bool>(bytes: &mut [u8], start: u32) -> usize {
    let mut from = 0;
    let mut first = 0;
    // The next stretch is loaded before this one is written to, or its load would wait for the stores.
    let Some(mut marks) = Marks::new::<WITH_DATA>(bytes, first) else { return from };
    while let Some(next) = Marks::new::<WITH_DATA>(bytes, first + STRETCH) {
        let mut left = marks.from(from as isize - first as isize);
        while left != 0 {
            let found = left.trailing_zeros() as usize;
            from = first + found + 1 + OPERAND;
            let operand = bytes[..from].last_chunk_mut().expect("a stretch follows");
            restore((start + from as u32) as i32, operand);
            left = marks.from((found + 1 + OPERAND) as isize);
        }
        marks = next;
        first += STRETCH;
    }
    // An instruction may start at the last byte that was searched.
    from.max(first.saturating_sub(1))
}

/// Bit masks of the candidate references in a stretch of 64 bytes, one bit a byte.
#[derive(Clone, Copy)]
struct Marks {
    calls: u64,
    /// The ModRM bytes that mean RIP-relative, after an opcode that takes such an operand.
    data: u64,
}

impl Marks {
    /// The marks of the stretch that starts at `first`, or `None` if `bytes` ends within it.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new<const WITH_DATA: bool>(bytes: &[u8], first: usize) -> Option<Self> {
        let stretch = bytes[first..].first_chunk::<STRETCH>()?;
        let halves: [__m256i; 2] = bytemuck::cast(*stretch);
        let equal = |bytes, value: u8| _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(value as i8));
        let bits = |[low, high]: [__m256i; 2]| {
            u64::from(_mm256_movemask_epi8(low) as u32)
                | (_mm256_movemask_epi8(high) as u64) << HALF
        };
        let calls = bits(halves.map(|half| equal(half, CALL)));
        if !WITH_DATA {
            return Some(Self { calls, data: 0 });
        }
        let mode = _mm256_set1_epi8(MODE as i8);
        let relative = bits(halves.map(|half| equal(_mm256_and_si256(half, mode), RELATIVE)));
        let opcodes = bits(halves.map(|half| {
            let or = |any, opcode| _mm256_or_si256(any, equal(half, opcode));
            TAKING_ADDRESSES.into_iter().fold(_mm256_setzero_si256(), or)
        }));
        let before = bytes[..first].last().is_some_and(|&byte| super::takes_address(byte));
        Some(Self { calls, data: relative & (opcodes << 1 | u64::from(before)) })
    }

    /// The marks of the instructions that start at offset `place` or later.
    #[inline(always)]
    fn from(self, place: isize) -> u64 {
        let later = |place: isize| u64::MAX.unbounded_shl(place.max(0) as u32);
        self.calls & later(place) | self.data & later(place + 1)
    }
}
