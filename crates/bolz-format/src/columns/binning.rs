//! Binning of 64-bit numbers: a bin, which goes into a token, and raw bits, as in a floating-point number.

use bolz_codes::bits::BitSource;

use crate::error::Corrupt;

/// The most raw bits of a bin, which one look at a bit stream gives.
pub(super) const MOST_RAW_BITS: u32 = 56;
/// The token of a residual that no bin holds. It follows [in full](take_number).
pub(super) const ESCAPE: u8 = 255;

/// The `shift` low bits of a number are raw. Of what is left, each bit length has 2^`precision` bins.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binning {
    pub(super) precision: u32,
    pub(super) shift: u32,
}

impl Binning {
    /// The number in `bin`, with its raw bits from `raw`.
    #[inline(always)]
    pub(super) fn take(self, bin: u8, raw: &mut BitSource) -> Result<u64, Corrupt> {
        let octave = (u32::from(bin) >> self.precision).saturating_sub(1);
        let (top, count) = (u32::from(bin) - (octave << self.precision), octave + self.shift);
        if count > MOST_RAW_BITS {
            return Err(Corrupt);
        }
        let low = raw.peek() & ((1 << count) - 1);
        raw.skip(count);
        Ok((u64::from(top) << count) | low)
    }

    /// The bin of `number`, and how many of its low bits are raw.
    #[cfg(feature = "encoder")]
    #[inline(always)]
    pub(super) fn bin(self, number: u64) -> (u32, u32) {
        let octave = ((number >> self.shift) | (1 << self.precision)).ilog2() - self.precision;
        ((octave << self.precision) + (number >> self.shift >> octave) as u32, octave + self.shift)
    }
}

/// Reads a number of up to 64 bits: its bit length, and the bits after its leading one.
pub(super) fn take_number(source: &mut BitSource) -> Result<u64, Corrupt> {
    match source.take_golomb(0) {
        0 => Ok(0),
        len @ ..=64 => {
            let low = u64::from(source.take((len - 1).min(32)));
            Ok((1 << (len - 1)) | (u64::from(source.take(len.saturating_sub(33))) << 32) | low)
        }
        _ => Err(Corrupt),
    }
}

#[cfg(feature = "encoder")]
pub(super) fn put_number(sink: &mut bolz_codes::bits::BitSink, number: u64) {
    sink.put_golomb(u64::BITS - number.leading_zeros(), 0);
    if let Some(len) = number.checked_ilog2() {
        let rest = number ^ (1 << len);
        sink.put(rest & u64::from(u32::MAX), len.min(32));
        sink.put(rest >> 32, len.saturating_sub(32));
    }
}

/// Undoes the zigzag code, which has the sign in the lowest bit.
#[inline(always)]
pub(super) fn signed(zigzag: u64) -> i64 {
    (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)
}

#[cfg(feature = "encoder")]
pub(super) fn zigzag(number: i64) -> u64 {
    ((number << 1) ^ (number >> 63)) as u64
}
