//! Numbers in groups of 7 bits, lowest first, with the top bit set in all but the last.

use crate::error::Corrupt;

/// Takes a number that is at most `most` off the front of `bytes`.
pub(crate) fn take_varint(bytes: &mut &[u8], most: usize) -> Result<usize, Corrupt> {
    let mut value = 0_u64;
    for shift in (0..35).step_by(7) {
        let byte = *bytes.split_off_first().ok_or(Corrupt)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return if value <= most as u64 { Ok(value as usize) } else { Err(Corrupt) };
        }
    }
    Err(Corrupt)
}

#[cfg(feature = "encoder")]
pub(crate) fn push_varint(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}
