//! The operations of `vectors.rs` in NEON, where eight lanes take two registers.
#![allow(unsafe_code)]

use std::arch::aarch64::*;
pub(super) use std::arch::aarch64::{uint8x16_t as U8x16, vqtbl1q_u8 as shuffle};

use bytemuck::cast;

pub(super) use super::scalar::run;

pub(super) type U32x8 = [uint32x4_t; 2];

pub(super) const HAS_VECTORS: bool = true;

/// This file is only compiled for targets whose baseline has NEON.
pub(super) fn is_detected() -> bool {
    true
}

macro_rules! half_by_half {
    ($($name:ident = $operation:expr;)*) => {$(
        #[inline]
        #[target_feature(enable = "neon")]
        pub(super) fn $name(first: U32x8, second: U32x8) -> U32x8 {
            [$operation(first[0], second[0]), $operation(first[1], second[1])]
        }
    )*};
}
half_by_half! {
    add = vaddq_u32;
    sub = vsubq_u32;
    bitand = vandq_u32;
    bitor = vorrq_u32;
    bitxor = veorq_u32;
    shl = |lanes, counts| vshlq_u32(lanes, cast(counts));
    shr = |lanes, counts| vshlq_u32(lanes, vnegq_s32(cast(counts)));
    min = vminq_u32;
    saturating_sub = vqsubq_u32;
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn widen(bytes: [u8; 8]) -> U32x8 {
    let shorts = vmovl_u8(cast(bytes));
    [vmovl_u16(vget_low_u16(shorts)), vmovl_high_u16(shorts)]
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn narrow([low, high]: U32x8) -> [u8; 8] {
    cast(vmovn_u16(vuzp1q_u16(cast(low), cast(high))))
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn signs([low, high]: U32x8) -> U32x8 {
    [vcltzq_s32(cast(low)), vcltzq_s32(cast(high))]
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn are_negative([low, high]: U32x8) -> bool {
    vminvq_u32(vandq_u32(low, high)) >> 31 == 1
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn select(lanes: U32x8, negative: U32x8, other: U32x8) -> U32x8 {
    let [low, high] = signs(lanes);
    [vbslq_u32(low, negative[0], other[0]), vbslq_u32(high, negative[1], other[1])]
}

/// Where the bits of each lane start, counted from the byte that holds `bit`, which is advanced past them all.
/// The sums are below 256, so one multiplication adds up eight bytes.
#[inline]
#[target_feature(enable = "neon")]
fn starts(counts: U32x8, bit: &mut usize) -> U32x8 {
    let counts = u64::from_le_bytes(narrow(counts));
    let starts = (counts << 8 | *bit as u64 & 7).wrapping_mul(u64::MAX / 0xff);
    *bit += (counts.wrapping_mul(u64::MAX / 0xff) >> 56) as usize;
    widen(starts.to_le_bytes())
}

/// For each lane, the indexes of the four bytes that start `later` bytes after the one with its bit `starts`.
#[inline]
#[target_feature(enable = "neon")]
fn byte_indexes(starts: uint32x4_t, later: u32) -> U8x16 {
    let steps = vdupq_n_u32(0x0302_0100 + later * 0x0101_0101);
    cast(vmlaq_n_u32(steps, vshrq_n_u32::<3>(starts), 0x0101_0101))
}

/// Each lane's bits, and more above them.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn read_short(counts: U32x8, window: &[u8; 16], bit: &mut usize) -> U32x8 {
    let starts = starts(counts, bit);
    let words = |starts| cast(shuffle(cast(*window), byte_indexes(starts, 0)));
    shr([words(starts[0]), words(starts[1])], bitand(starts, [vdupq_n_u32(7); 2]))
}

/// Each lane's bits, and more above them.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn read_long(counts: U32x8, window: &[u8; 32], bit: &mut usize) -> U32x8 {
    let starts = starts(counts, bit);
    let half = |starts, later| cast(vqtbl2q_u8(cast(*window), byte_indexes(starts, later)));
    let words = |later| [half(starts[0], later), half(starts[1], later)];
    // A number may lie in five bytes. The second word repeats three of them, in the same place.
    let skipped = bitand(starts, [vdupq_n_u32(7); 2]);
    bitor(shr(words(0), skipped), shl(words(1), sub([vdupq_n_u32(8); 2], skipped)))
}

/// NEON has no gather, so each lane is a load of its own.
///
/// # Safety
/// Four bytes are readable at each of the offsets.
#[inline(always)]
pub(super) unsafe fn gather<const SCALE: i32>(offsets: U32x8, base: *const u8) -> U32x8 {
    // SAFETY: the caller vouches for each address.
    cast(unsafe { super::scalar::gather::<SCALE>(cast(offsets), base) })
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn find<const N: usize>(bytes: &[u8; 64], mask: u8, values: [u8; N]) -> u64 {
    // Each byte that is found keeps one bit, and adding neighbours three times joins eight of those.
    let own_bits = |quarter: U8x16| {
        let masked = vandq_u8(quarter, vdupq_n_u8(mask));
        let mut any = vdupq_n_u8(0);
        for value in values {
            any = vorrq_u8(any, vceqq_u8(masked, vdupq_n_u8(value)));
        }
        vandq_u8(any, cast([0x8040_2010_0804_0201_u64; 2]))
    };
    let [a, b, c, d]: [U8x16; 4] = cast(*bytes);
    let fours = vpaddq_u8(vpaddq_u8(own_bits(a), own_bits(b)), vpaddq_u8(own_bits(c), own_bits(d)));
    vgetq_lane_u64::<0>(cast(vpaddq_u8(fours, fours)))
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn add_words<W>(first: U8x16, second: U8x16) -> U8x16 {
    match size_of::<W>() {
        1 => vaddq_u8(first, second),
        2 => cast(vaddq_u16(cast(first), cast(second))),
        4 => cast(vaddq_u32(cast(first), cast(second))),
        _ => cast(vaddq_u64(cast(first), cast(second))),
    }
}
