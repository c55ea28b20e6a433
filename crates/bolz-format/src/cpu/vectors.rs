//! The few vector operations that the decoder needs, behind safe types.
//!
//! Only [`Simd::detect`] makes a [`Simd`], and only a `Simd` makes a vector. So whoever holds either knows that the
//! processor has the instructions. They are fast only where they are inlined into [`Simd::run`].
#![allow(unsafe_code)]
#![allow(unused_unsafe, reason = "the scalar operations need no instructions")]

use std::ops::{Add, BitAnd, BitOr, BitXor, Shl, Shr, Sub};

use bytemuck::cast;

cfg_select! {
    target_arch = "x86_64" => { use super::avx2 as arch; }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => { use super::neon as arch; }
    _ => { use super::scalar as arch; }
}

/// Calls an operation of this target, from a method of a [`Simd`] or of a vector.
macro_rules! arch {
    ($($call:tt)*) => {
        // SAFETY: the operation needs only the instructions that `Simd::detect` looks for, and
        // neither a `Simd` nor a vector exists unless it has found them.
        unsafe { arch::$($call)* }
    };
}

/// Proof that the processor has AVX2, BMI1, BMI2 and LZCNT, or NEON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Simd(());

impl Simd {
    /// Whether any processor of this target has vector code. Where none has, that code is left out.
    pub(super) const MAY_EXIST: bool = arch::HAS_VECTORS;

    pub(super) fn detect() -> Option<Self> {
        arch::is_detected().then_some(Self(()))
    }

    /// As [`Cpu::run`](super::Cpu::run), for a job that uses vectors.
    #[inline(always)]
    pub(crate) fn run<R>(self, job: impl FnOnce() -> R) -> R {
        arch!(run(job))
    }

    #[inline(always)]
    pub(crate) fn u32x8(self, lanes: [u32; 8]) -> U32x8 {
        U32x8(cast(lanes))
    }

    #[inline(always)]
    pub(crate) fn splat(self, value: u32) -> U32x8 {
        self.u32x8([value; 8])
    }

    /// A lane for each byte.
    #[inline(always)]
    pub(crate) fn widen(self, bytes: [u8; 8]) -> U32x8 {
        U32x8(arch!(widen(bytes)))
    }

    #[inline(always)]
    pub(crate) fn u8x16(self, bytes: [u8; 16]) -> U8x16 {
        U8x16(cast(bytes))
    }

    /// A bit for each of `bytes`, the first lowest: whether its bits under `mask` are one of `values`.
    #[inline(always)]
    pub(crate) fn find<const N: usize>(self, bytes: &[u8; 64], mask: u8, values: [u8; N]) -> u64 {
        arch!(find(bytes, mask, values))
    }
}

/// Eight lanes of 32 bits. Arithmetic wraps, and a shift by 32 or more gives an arbitrary lane. The right side of an
/// operator may be a `u32`, which stands in each lane.
#[derive(Clone, Copy)]
pub(crate) struct U32x8(arch::U32x8);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for U32x8 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(arch!($method(self.0, other.0)))
            }
        }

        impl $operator<u32> for U32x8 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: u32) -> Self {
                self.$method(Self(cast([other; 8])))
            }
        }
    )*};
}
operators!(Add add, Sub sub, BitAnd bitand, BitOr bitor, BitXor bitxor, Shl shl, Shr shr);

impl U32x8 {
    #[inline(always)]
    pub(crate) fn to_array(self) -> [u32; 8] {
        cast(self.0)
    }

    /// The lowest byte of each lane.
    #[inline(always)]
    pub(crate) fn narrow(self) -> [u8; 8] {
        arch!(narrow(self.0))
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        Self(arch!(min(self.0, other.0)))
    }

    /// Each lane less `value`, or 0 if it is smaller. Both are below 2^16.
    #[inline(always)]
    pub(crate) fn saturating_sub(self, value: u32) -> Self {
        Self(arch!(saturating_sub(self.0, cast([value; 8]))))
    }

    /// All ones in each lane whose top bit is set, and zeros in the others.
    #[inline(always)]
    pub(crate) fn signs(self) -> Self {
        Self(arch!(signs(self.0)))
    }

    /// Whether the top bit of every lane is set.
    #[inline(always)]
    pub(crate) fn are_negative(self) -> bool {
        arch!(are_negative(self.0))
    }

    /// The lane of `negative` where this one's top bit is set, and else the lane of `other`.
    #[inline(always)]
    pub(crate) fn select(self, negative: Self, other: Self) -> Self {
        Self(arch!(select(self.0, negative.0, other.0)))
    }

    /// The lowest `counts` bits of each lane.
    #[inline(always)]
    pub(crate) fn low_bits(self, counts: Self) -> Self {
        self & ((Self(cast([u32::MAX; 8])) << counts) ^ u32::MAX)
    }

    /// Reads as many bits for each lane as it says, at most 12, and advances `bit` past them. `window` starts with
    /// the byte that holds `bit`.
    #[inline(always)]
    pub(crate) fn read_short(self, window: &[u8; 16], bit: &mut usize) -> Self {
        Self(arch!(read_short(self.0, window, bit))).low_bits(self)
    }

    /// As [`read_short`](Self::read_short), for at most [`MOST_BITS`](Self::MOST_BITS) bits a lane.
    #[inline(always)]
    pub(crate) fn read_long(self, window: &[u8; 32], bit: &mut usize) -> Self {
        Self(arch!(read_long(self.0, window, bit))).low_bits(self)
    }

    /// Four lanes of this many bits have fewer than 120, so each half of a vector takes its bits from one load.
    pub(crate) const MOST_BITS: u32 = 29;

    /// For each lane, the word that lies `SCALE` times as many bytes after `base`.
    ///
    /// # Safety
    /// Each lane is below 2^31, and its four bytes are readable.
    #[inline(always)]
    pub(crate) unsafe fn gather<const SCALE: i32>(self, base: *const u8) -> Self {
        // SAFETY: `self` shows that the instructions are there, and the caller vouches for the addresses.
        Self(unsafe { arch::gather::<SCALE>(self.0, base) })
    }
}

/// Sixteen bytes.
#[derive(Clone, Copy)]
pub(crate) struct U8x16(arch::U8x16);

impl U8x16 {
    /// In the order of a [`shuffle`](Self::shuffle), a byte that becomes 0.
    pub(crate) const ZERO: u8 = 0x80;

    #[inline(always)]
    pub(crate) fn to_array(self) -> [u8; 16] {
        cast(self.0)
    }

    /// The bytes that `order` names. Each of its entries is below 16, or [`ZERO`](Self::ZERO).
    #[inline(always)]
    pub(crate) fn shuffle(self, order: [u8; 16]) -> Self {
        Self(arch!(shuffle(self.0, cast(order))))
    }

    /// The sums of both vectors' words of the size of `W`: 1, 2, 4 or 8 bytes.
    #[inline(always)]
    pub(crate) fn add_words<W>(self, other: Self) -> Self {
        Self(arch!(add_words::<W>(self.0, other.0)))
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::super::scalar;
    use super::*;

    #[test]
    fn each_operation_agrees_with_its_scalar_definition() {
        assert!(Simd::detect().is_some() || !cfg!(target_arch = "aarch64"));
        let Some(simd) = Simd::detect() else { return };
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let [a, b, c]: [[u32; 8]; 3] = from_fn(|_| from_fn(|_| rng.u32(..)));
            let [x, y, z] = [a, b, c].map(|lanes| simd.u32x8(lanes));
            let bytes: [u8; 64] = from_fn(|_| rng.u8(..));
            let below = |limit: u32| b.map(|lane| if round < 8 { limit - 1 } else { lane % limit });
            let [shifts, short, long] = [below(32), below(13), below(U32x8::MOST_BITS + 1)];
            let eight = *bytes.first_chunk().unwrap();
            // SAFETY: each offset is at most 12 * 4, so four bytes there lie within `bytes`.
            let gathered = unsafe {
                let base = bytes.as_ptr();
                (simd.u32x8(short).gather::<4>(base), scalar::gather::<4>(short, base))
            };
            let pairs = [
                (x + y, scalar::add(a, b)),
                (x - y, scalar::sub(a, b)),
                (x & y, scalar::bitand(a, b)),
                (x | y, scalar::bitor(a, b)),
                (x ^ y, scalar::bitxor(a, b)),
                (x << simd.u32x8(shifts), scalar::shl(a, shifts)),
                (x >> simd.u32x8(shifts), scalar::shr(a, shifts)),
                (x.min(y), scalar::min(a, b)),
                (simd.u32x8(long).saturating_sub(9), scalar::saturating_sub(long, [9; 8])),
                (x.signs(), scalar::signs(a)),
                (x.select(y, z), scalar::select(a, b, c)),
                (simd.widen(eight), scalar::widen(eight)),
                gathered,
            ];
            for (index, (vector, expected)) in pairs.into_iter().enumerate() {
                assert_eq!(vector.to_array(), expected, "operation {index}");
            }
            assert_eq!(x.narrow(), scalar::narrow(a));
            assert_eq!((x | y | z).are_negative(), scalar::are_negative((x | y | z).to_array()));
            assert_eq!(simd.find(&bytes, 7, [1, 6]), scalar::find(&bytes, 7, [1, 6]));

            let (half, window) = (bytes.first_chunk().unwrap(), bytes.first_chunk().unwrap());
            let [mut bit, mut expected] = [round; 2];
            let read = simd.u32x8(short).read_short(half, &mut bit).to_array();
            assert_eq!((read, bit), (scalar::read_short(short, half, &mut expected), expected));
            let read = simd.u32x8(long).read_long(window, &mut bit).to_array();
            assert_eq!((read, bit), (scalar::read_long(long, window, &mut expected), expected));

            let [first, second, ..]: [[u8; 16]; 4] = cast(bytes);
            let order = second.map(|byte| if byte < 200 { byte % 16 } else { U8x16::ZERO });
            let [p, q] = [first, second].map(|bytes| simd.u8x16(bytes));
            assert_eq!(p.shuffle(order).to_array(), scalar::shuffle(first, order));
            assert_eq!(p.add_words::<u8>(q).to_array(), scalar::add_words::<u8>(first, second));
            assert_eq!(p.add_words::<u16>(q).to_array(), scalar::add_words::<u16>(first, second));
            assert_eq!(p.add_words::<u32>(q).to_array(), scalar::add_words::<u32>(first, second));
            assert_eq!(p.add_words::<u64>(q).to_array(), scalar::add_words::<u64>(first, second));
        }
    }
}
