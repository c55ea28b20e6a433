//! The start of a patch's payload of kind 2 or 5: the windows of the old file that are its history.

use std::ops::Range;

use crate::error::Corrupt;
use crate::varint::{take_long, take_varint};

/// The most windows in such a block.
pub(crate) const MOST_WINDOWS: usize = 1 << 12;

/// Takes the windows off `payload`. They must lie within `old_len` bytes, and total at most `most`.
pub(crate) fn take(
    payload: &mut &[u8],
    old_len: u64,
    most: u64,
) -> Result<Vec<Range<u64>>, Corrupt> {
    let mut windows = Vec::new();
    let mut left = most as usize;
    for _ in 0..take_varint(payload, MOST_WINDOWS)? {
        let start = take_long(payload)?;
        let len = take_varint(payload, left)?;
        left -= len;
        let end = start + len as u64;
        windows.push((end <= old_len).then_some(start..end).ok_or(Corrupt)?);
    }
    Ok(windows)
}

#[cfg(feature = "encoder")]
pub(crate) fn write(windows: &[Range<u64>]) -> Vec<u8> {
    let numbers = windows.iter().flat_map(|window| [window.start, window.end - window.start]);
    let mut bytes = Vec::new();
    for number in [windows.len() as u64].into_iter().chain(numbers) {
        crate::varint::push_varint(&mut bytes, number);
    }
    bytes
}
