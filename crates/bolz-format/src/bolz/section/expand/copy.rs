//! The match copy of the second stage of decoding. Its result is that of copying byte by byte.
//!
//! [`crate::copy`] does the same in safe code, for the other decoders. This one buys speed for
//! kinds 4 and 5: it checks no bounds for each move, since a section is validated as a whole. It
//! also works on cells, so that another thread can hash the finished output meanwhile.

use std::cell::Cell;

use crate::error::Corrupt;

/// The bytes of one move. Every common processor has registers this wide.
const WIDE: usize = 16;
/// How many bytes are moved whatever a copy's length. Most copies are no longer.
pub(super) const AT_ONCE: usize = 2 * WIDE;

/// A pointer to read and write all of `bytes` through.
#[inline(always)]
pub(super) fn start_of(bytes: &[Cell<u8>]) -> *mut u8 {
    bytes.as_ptr().cast_mut().cast()
}

/// Copies `length` bytes to `position` from `distance` back, and may overwrite
/// [`MARGIN`](super::runs::MARGIN) bytes after them. Fails if `distance` is 0 or above `position`.
///
/// # Safety
/// `start` is valid for reads and writes of `position + length + MARGIN` bytes.
#[inline(always)]
pub(super) unsafe fn copy_unchecked(
    start: *mut u8,
    position: usize,
    distance: usize,
    length: usize,
) -> Result<(), Corrupt> {
    let from = position.checked_sub(distance).ok_or(Corrupt)?;
    // SAFETY: `from <= position`, so no read ends later than its write. A turn of the loop starts
    // at `done < length` and writes `2 * AT_ONCE = MARGIN` bytes, which the contract allows.
    // `distance >= WIDE` there, so no move overlaps its own source.
    unsafe {
        let (from, to) = (start.add(from), start.add(position));
        if distance < WIDE {
            return repeat(from, distance, length);
        }
        let copy_chunk = |done: usize| {
            to.add(done).copy_from_nonoverlapping(from.add(done), WIDE);
            to.add(done + WIDE).copy_from_nonoverlapping(from.add(done + WIDE), WIDE);
        };
        copy_chunk(0);
        let mut done = AT_ONCE;
        while done < length {
            copy_chunk(done);
            copy_chunk(done + AT_ONCE);
            done += 2 * AT_ONCE;
        }
    }
    Ok(())
}

/// Appends `length` bytes that repeat the `period` bytes at `from`, where `period < WIDE`.
///
/// # Safety
/// `from` is valid for reads and writes of `period + length + MARGIN` bytes.
#[inline(always)]
unsafe fn repeat(from: *mut u8, period: usize, length: usize) -> Result<(), Corrupt> {
    /// For each period, its largest multiple that fits in one move.
    const STRIDES: [u8; WIDE] = [0, 16, 16, 15, 16, 15, 12, 14, 16, 9, 10, 11, 12, 13, 14, 15];
    if period == 0 {
        return Err(Corrupt);
    }
    // SAFETY: each access has `WIDE <= MARGIN` bytes, and starts at `from` or less than `length`
    // bytes after `to`.
    unsafe {
        let to = from.add(period);
        let mut pattern = u128::from_le_bytes(from.cast::<[u8; WIDE]>().read());
        if length > period {
            let mut valid = 8 * period;
            pattern &= (1 << valid) - 1;
            while valid < 8 * WIDE {
                pattern |= pattern << valid;
                valid *= 2;
            }
        }
        let mut done = 0;
        while done < length {
            to.add(done).cast::<[u8; WIDE]>().write(pattern.to_le_bytes());
            done += usize::from(STRIDES[period]);
        }
    }
    Ok(())
}

/// Copies `length` bytes to `position` from `distance` back, with bounds checks, and writes no
/// other byte. Fails if `distance` is 0 or above `position`. Each move doubles what there is to
/// copy from.
pub(super) fn copy_exactly(
    out: &[Cell<u8>],
    position: usize,
    distance: usize,
    length: usize,
) -> Result<(), Corrupt> {
    let from = position.checked_sub(distance).filter(|_| distance > 0).ok_or(Corrupt)?;
    let mut done = 0;
    while done < length {
        let count = (length - done).min(distance + done);
        let [source, target] =
            [from, position + done].map(|start| start_of(&out[start..][..count]));
        // SAFETY: both pointers come from slices of `count` cells. They do not overlap, since
        // `count <= distance + done`, which is how far apart they start.
        unsafe { target.copy_from_nonoverlapping(source, count) };
        done += count;
    }
    Ok(())
}
