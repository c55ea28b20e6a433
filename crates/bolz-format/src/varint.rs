//! LEB128 varints: groups of 7 bits, lowest first, with the top bit set in all but the last.

use crate::error::Corrupt;

/// The most bytes of a varint, whose value is thus below 2^63.
pub(crate) const LONGEST_VARINT: usize = 9;

/// Takes a varint off the front of `bytes`.
#[inline]
pub(crate) fn take_long(bytes: &mut &[u8]) -> Result<u64, Corrupt> {
    let mut value = 0;
    for group in 0..LONGEST_VARINT {
        let byte = *bytes.split_off_first().ok_or(Corrupt)?;
        value |= u64::from(byte & 0x7f) << (7 * group);
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Corrupt)
}

/// Takes a varint off the front of `bytes`, and refuses one above `most`.
pub(crate) fn take_varint(bytes: &mut &[u8], most: usize) -> Result<usize, Corrupt> {
    usize::try_from(take_long(bytes)?).ok().filter(|&value| value <= most).ok_or(Corrupt)
}

pub(crate) fn push_varint(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}
