//! What each operation of `vectors.rs` means, one lane at a time. A test holds AVX2 and NEON against it. On other
//! targets it lets the vector code compile, but never runs.
#![allow(unsafe_code)]

use std::array::from_fn;

pub(super) type U32x8 = [u32; 8];
pub(super) type U8x16 = [u8; 16];

pub(super) const HAS_VECTORS: bool = false;

pub(super) fn is_detected() -> bool {
    false
}

/// Runs `job` as a function of its own, with the target's baseline instructions.
#[inline(never)]
pub(super) fn run<R>(job: impl FnOnce() -> R) -> R {
    job()
}

macro_rules! lane_by_lane {
    ($($name:ident = $operation:expr;)*) => {$(
        pub(super) fn $name(first: U32x8, second: U32x8) -> U32x8 {
            from_fn(|lane| $operation(first[lane], second[lane]))
        }
    )*};
}
lane_by_lane! {
    add = u32::wrapping_add;
    sub = u32::wrapping_sub;
    bitand = std::ops::BitAnd::bitand;
    bitor = std::ops::BitOr::bitor;
    bitxor = std::ops::BitXor::bitxor;
    shl = u32::wrapping_shl;
    shr = u32::wrapping_shr;
    min = u32::min;
    saturating_sub = u32::saturating_sub;
}

pub(super) fn widen(bytes: [u8; 8]) -> U32x8 {
    bytes.map(u32::from)
}

pub(super) fn narrow(lanes: U32x8) -> [u8; 8] {
    lanes.map(|lane| lane as u8)
}

pub(super) fn signs(lanes: U32x8) -> U32x8 {
    select(lanes, [u32::MAX; 8], [0; 8])
}

pub(super) fn are_negative(lanes: U32x8) -> bool {
    signs(lanes) == [u32::MAX; 8]
}

pub(super) fn select(lanes: U32x8, negative: U32x8, other: U32x8) -> U32x8 {
    from_fn(|lane| if lanes[lane] >> 31 == 1 { negative[lane] } else { other[lane] })
}

pub(super) fn read_short(counts: U32x8, window: &[u8], bit: &mut usize) -> U32x8 {
    read_long(counts, window, bit)
}

pub(super) fn read_long(counts: U32x8, window: &[u8], bit: &mut usize) -> U32x8 {
    let first_byte = *bit / 8;
    let mut next = || {
        *bit += 1;
        u32::from(window[(*bit - 1) / 8 - first_byte] >> ((*bit - 1) % 8) & 1)
    };
    counts.map(|count| (0..count).map(|place| next() << place).sum())
}

/// # Safety
/// Four bytes are readable at each of the offsets.
#[inline(always)]
pub(super) unsafe fn gather<const SCALE: i32>(offsets: U32x8, base: *const u8) -> U32x8 {
    let mut words = offsets;
    for word in &mut words {
        // SAFETY: the caller vouches for each address.
        *word = unsafe { base.add(*word as usize * SCALE as usize).cast::<u32>().read_unaligned() };
    }
    words
}

pub(super) fn find<const N: usize>(bytes: &[u8; 64], mask: u8, values: [u8; N]) -> u64 {
    (0..64).map(|at| u64::from(values.contains(&(bytes[at] & mask))) << at).sum()
}

pub(super) fn shuffle(bytes: U8x16, order: U8x16) -> U8x16 {
    order.map(|at| bytes.get(usize::from(at)).copied().unwrap_or(0))
}

pub(super) fn add_words<W>(first: U8x16, second: U8x16) -> U8x16 {
    let mut sum = 0;
    from_fn(|at| {
        let carry = if at % size_of::<W>() == 0 { 0 } else { sum >> 8 };
        sum = carry + u16::from(first[at]) + u16::from(second[at]);
        sum as u8
    })
}
