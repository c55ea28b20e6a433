//! Carrying out a copy, sixteen bytes at a time.

/// The bytes after a block's content that decoders may scribble on.
pub(crate) const SLACK: usize = 512;

const WIDE: usize = 16;

/// Copies `length` bytes from `from` to `to`, as if byte by byte, and spoils up to 31 bytes after
/// them. The source starts before `to`, or lies clear of everything written.
#[inline(always)]
pub(super) fn copy(out: &mut [u8], from: usize, to: usize, length: usize) {
    if to.wrapping_sub(from) < WIDE {
        return copy_overlapping(out, from, to, length);
    }
    out.copy_within(from..from + WIDE, to);
    if length > WIDE {
        out.copy_within(from + WIDE..from + 2 * WIDE, to + WIDE);
        let mut done = 2 * WIDE;
        while done < length {
            out.copy_within(from + done..from + done + WIDE, to + done);
            done += WIDE;
        }
    }
}

/// The source repeats with a period below sixteen.
fn copy_overlapping(out: &mut [u8], from: usize, to: usize, length: usize) {
    let period = to - from;
    if length <= period {
        return out.copy_within(from..from + WIDE, to);
    }
    let mut pattern = 0;
    let mut valid = 8 * period;
    if let Some(bytes) = out[from..].first_chunk() {
        pattern = u128::from_le_bytes(*bytes) & ((1 << valid) - 1);
    }
    while valid < 8 * WIDE {
        pattern |= pattern << valid;
        valid *= 2;
    }
    let stride = usize::from(WIDE as u8 - WIDE as u8 % period as u8);
    let mut done = 0;
    while done < length {
        out[to + done..][..WIDE].copy_from_slice(&pattern.to_le_bytes());
        done += stride;
    }
}
