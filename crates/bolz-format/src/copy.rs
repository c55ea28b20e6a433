//! The match copy in safe, bounds-checked code, sixteen bytes at a time.
//!
//! It serves the decoders that check each phrase as they go: named codes, LZ78 and records. The hot
//! loop of `bolz::section::expand` has its own unchecked copy, which is sound only within that
//! loop's bounds.

/// The number of bytes after a block's content that decoders may overwrite.
pub(crate) const SLACK: usize = 512;

const WIDE: usize = 16;

/// Copies `length` bytes from `from` to `to`, as if byte by byte, and may overwrite up to 31 bytes
/// after them. The source starts before `to`, or lies clear of everything written.
#[inline(always)]
pub(crate) fn copy(out: &mut [u8], from: usize, to: usize, length: usize) {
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

/// Copies `length` bytes from `distance` back to `to`, where `history` is a separate buffer that
/// precedes `out`. `out` needs no slack. `None` if the source does not lie within one of the two.
#[inline(always)]
pub(crate) fn copy_after(
    history: &[u8],
    out: &mut [u8],
    to: usize,
    distance: usize,
    length: usize,
) -> Option<()> {
    const BOTH: usize = 2 * WIDE;
    if distance > to {
        let source = history.get(history.len().wrapping_sub(distance - to)..)?;
        match (source.first_chunk::<BOTH>(), out[to..].first_chunk_mut()) {
            (Some(source), Some(place)) if length <= BOTH => *place = *source,
            _ => out[to..][..length].copy_from_slice(source.get(..length)?),
        }
    } else if distance == 0 {
        return None;
    } else if to + length + BOTH <= out.len() {
        copy(out, to - distance, to, length);
    } else {
        (to..to + length).for_each(|at| out[at] = out[at - distance]);
    }
    Some(())
}

/// [`copy`] for a distance below sixteen, where the source repeats as a pattern.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_after_history_is_that_of_one_text_or_is_declined() {
        let text: Vec<u8> = (0..160).collect();
        let (history, before) = text.split_at(80);
        for to in [0, 1, 17, 80] {
            for (distance, length, slack) in (0..170).flat_map(|distance| {
                (1..70).flat_map(move |length| [0, 31, 32].map(|slack| (distance, length, slack)))
            }) {
                let mut out = before[..to].to_vec();
                out.resize(to + length + slack, 0);
                let is_done = copy_after(history, &mut out, to, distance, length).is_some();
                let is_within =
                    (1..=to).contains(&distance) || (to + length..=to + 80).contains(&distance);
                assert_eq!(is_done, is_within);
                if is_done {
                    let mut whole = text[..80 + to].to_vec();
                    (0..length).for_each(|_| whole.push(whole[whole.len() - distance]));
                    assert_eq!(out[..to + length], whole[80..]);
                }
            }
        }
    }
}
