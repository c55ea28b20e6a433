//! An entry of a hash table: a position, and some more bits of its hash.
//!
//! Those bits rule out most false candidates without a look at the text, which would miss the cache. The position is
//! kept modulo 2^26, so a copy reaches 64 MiB at most.

const CHECK_BITS: u32 = 6;

/// The hash of the first `bytes` of `word`. Its high bits are the best.
#[inline(always)]
pub(super) fn hash(word: u64, bytes: u32) -> u32 {
    ((word << (64 - 8 * bytes)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// The entry for position `at`, whose bytes have this `hash`.
#[inline(always)]
pub(super) fn entry(at: usize, hash: u32) -> u32 {
    ((at as u32) << CHECK_BITS) | (hash % (1 << CHECK_BITS))
}

/// Whether two entries may be of the same bytes.
#[inline(always)]
pub(super) fn may_match(new: u32, old: u32) -> bool {
    (new ^ old).is_multiple_of(1 << CHECK_BITS)
}

/// How far `old` lies before `new`, if the two [`may_match`]. It is never more than the position of `new`, since an
/// entry that was never set stands for position 0.
#[inline(always)]
pub(super) fn distance(new: u32, old: u32) -> u32 {
    new.wrapping_sub(old) >> CHECK_BITS
}
