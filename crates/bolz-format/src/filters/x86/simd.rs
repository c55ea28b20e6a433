//! Undoing the x86 BCJ filter, 64 bytes at a time. A bit mask marks the references, so a
//! false candidate costs no branch.

use super::{CALL, MODE, OPERAND, RELATIVE, TAKING_ADDRESSES, restore};
use crate::cpu::Simd;

const STRETCH: usize = 64;

/// Restores the references in all but the tail of `bytes`. Returns where the portable loop must resume.
#[inline(always)]
pub(super) fn undo<const WITH_DATA: bool>(bytes: &mut [u8], start: u32, simd: Simd) -> usize {
    let mut from = 0;
    let mut first = 0;
    // The next stretch is loaded before this one is written to, or its load would wait for the stores.
    let Some(mut marks) = Marks::new::<WITH_DATA>(bytes, first, simd) else { return from };
    while let Some(next) = Marks::new::<WITH_DATA>(bytes, first + STRETCH, simd) {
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
    #[inline(always)]
    fn new<const WITH_DATA: bool>(bytes: &[u8], first: usize, simd: Simd) -> Option<Self> {
        let stretch = bytes[first..].first_chunk::<STRETCH>()?;
        let calls = simd.find(stretch, u8::MAX, [CALL]);
        if !WITH_DATA {
            return Some(Self { calls, data: 0 });
        }
        let relative = simd.find(stretch, MODE, [RELATIVE]);
        let opcodes = simd.find(stretch, u8::MAX, TAKING_ADDRESSES);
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
