//! A filter for x86 machine code: calls name their target, not how far away it is.
//!
//! Calls to one function then repeat. After each byte E8 come four bytes of offset. If the offset is
//! within ±2^24 it becomes the target's place in the block, modulo 2^25. Either way the four bytes are
//! turned round, so that the steady high ones follow the E8, and are not searched for another E8.

use std::ops::Range;

const CALL: u8 = 0xe8;

/// Gives `visit` the position after each call in `range`, and its four bytes.
fn for_each_call(text: &mut [u8], range: Range<usize>, mut visit: impl FnMut(i32, &mut [u8; 4])) {
    let mut position = range.start;
    while let Some(found) = memchr::memchr(CALL, &text[position..range.end])
        && let Some(operand) = text[position + found + 1..range.end].first_chunk_mut()
    {
        position += found + 5;
        visit(position as i32, operand);
    }
}

/// `value + shift` in 25 bits, if `value` fits in them.
fn shifted(value: i32, shift: i32) -> i32 {
    let narrow = |value: i32| value << 7 >> 7;
    if narrow(value) == value { narrow(value.wrapping_add(shift)) } else { value }
}

pub(crate) fn undo(text: &mut [u8], range: Range<usize>) {
    for_each_call(text, range, |after, operand| {
        *operand = shifted(i32::from_be_bytes(*operand), -after).to_le_bytes();
    });
}

#[cfg(feature = "encoder")]
pub(crate) fn apply(text: &mut [u8], range: Range<usize>) {
    for_each_call(text, range, |after, operand| {
        *operand = shifted(i32::from_le_bytes(*operand), after).to_be_bytes();
    });
}

/// The parts of `text` where targets repeat clearly more often than offsets do, and by enough
/// to pay the `toll` in bits for filtering so many bytes.
#[cfg(feature = "encoder")]
pub(crate) fn worthwhile(text: &[u8], toll: impl Fn(usize) -> u64) -> Vec<Range<usize>> {
    /// The filter is on or off for this many bytes at a time. Shorter pieces follow a tar's members
    /// more closely, and hold too few calls to judge by.
    const PIECE: usize = 1 << 16;
    /// The recent operands that are remembered, as a power of two.
    const MEMORY_LOG: u32 = 12;
    /// To start a range, targets must repeat more often by one part in `CLEAR_LEAD` and by
    /// `LEAST_LEAD` times, so that chance does not turn the filter on in other data.
    const CLEAR_LEAD: usize = 4;
    const LEAST_LEAD: usize = 8;
    /// About what a call saves if its operand has been seen.
    const BITS_A_REPEAT: u64 = 12;
    let mut seen = [vec![0; 1 << MEMORY_LOG], vec![0; 1 << MEMORY_LOG]];
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for (start, piece) in (0..).step_by(PIECE).zip(text.chunks(PIECE)) {
        let mut repeats = [0, 0];
        for_each_call(&mut piece.to_vec(), 0..piece.len(), |after, operand| {
            let offset = i32::from_le_bytes(*operand);
            for (which, value) in
                [offset, shifted(offset, start as i32 + after)].into_iter().enumerate()
            {
                let slot = &mut seen[which]
                    [(value as u32).wrapping_mul(0x9e37_79b1) as usize >> (32 - MEMORY_LOG)];
                repeats[which] += usize::from(std::mem::replace(slot, value) == value);
            }
        });
        let [offsets, targets] = repeats;
        let targets = targets.saturating_sub((toll(piece.len()) / BITS_A_REPEAT) as usize);
        match ranges.last_mut() {
            Some(last) if last.end == start && targets > offsets => last.end += piece.len(),
            _ if targets > offsets + offsets / CLEAR_LEAD + LEAST_LEAD => {
                ranges.push(start..start + piece.len())
            }
            _ => {}
        }
    }
    ranges
}
