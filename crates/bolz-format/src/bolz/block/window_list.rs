//! The list of windows in a block of kind 8. It may be long, so it is coded in bits.
//!
//! Windows come in *runs* that share a unit and two Exp-Golomb codes. One code is for the step from the end
//! of the window before, and one for the difference from the run's usual length. Both are zigzag-coded.

use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::{Block, Reference};
use crate::error::Corrupt;
use crate::history::most_windows;

/// The bits that hold the logarithm of a unit, and those that hold the order of a code.
const UNIT_BITS: u32 = 4;
const ORDER_BITS: u32 = 6;
/// The most bits of a number after its leading one.
const LONGEST_NUMBER: u32 = 55;

/// Reads an Exp-Golomb code of `order`. Addresses are too long for [`BitSource::take_golomb`].
fn take_number(source: &mut BitSource, order: u32) -> Result<u64, Corrupt> {
    let zeros = source.peek().trailing_zeros();
    let bits = Some(zeros + order).filter(|&bits| bits <= LONGEST_NUMBER).ok_or(Corrupt)?;
    source.skip(zeros + 1);
    let number = (1 << bits | source.peek() & ((1 << bits) - 1)) - (1 << order);
    source.skip(bits);
    Ok(number)
}

/// `base` plus the signed number whose zigzag code is next.
fn take_near(source: &mut BitSource, order: u32, base: u64) -> Result<u64, Corrupt> {
    let code = take_number(source, order)?;
    base.checked_add_signed((code >> 1) as i64 ^ -((code & 1) as i64)).ok_or(Corrupt)
}

/// Takes the list off the `payload` of `block`, and checks each window against what its header allows.
pub(crate) fn take(block: &Block, payload: &mut &[u8]) -> Result<Vec<Range<u64>>, Corrupt> {
    let Reference::Windows { len, back } = block.reference else { return Ok(Vec::new()) };
    let old_len = block.old_len();
    let address = old_len.checked_add(block.position).ok_or(Corrupt)?;
    let mut source = BitSource::new(payload);
    let (mut windows, mut left, mut end) = (Vec::new(), len as u64, 0);
    while left > 0 {
        let count = take_number(&mut source, 0)? + 1;
        let [unit, step_order, len_order] =
            [UNIT_BITS, ORDER_BITS, ORDER_BITS].map(|bits| source.take(bits));
        let usual = take_number(&mut source, 0)?;
        if count > (most_windows(block.content_len) - windows.len()) as u64 {
            return Err(Corrupt);
        }
        for _ in 0..count {
            let in_bytes = |units: u64| units.checked_mul(1 << unit).ok_or(Corrupt);
            let start = in_bytes(take_near(&mut source, step_order, end >> unit)?)?;
            let len = in_bytes(take_near(&mut source, len_order, usual)?)?;
            left = left.checked_sub(len).filter(|_| len > 0).ok_or(Corrupt)?;
            end = start.checked_add(len).ok_or(Corrupt)?;
            if end > address || (end > old_len && start.max(old_len) < address - back) {
                return Err(Corrupt);
            }
            windows.push(start..end);
        }
    }
    let is_padded = source.take(source.position().wrapping_neg() as u32 % 8) == 0;
    let list = payload.split_off(..(source.position() / 8) as usize);
    list.filter(|_| is_padded).map(|_| windows).ok_or(Corrupt)
}

#[cfg(feature = "encoder")]
pub(crate) use self::writing::write;

#[cfg(feature = "encoder")]
mod writing {
    use bolz_codes::bits::BitSink;

    use super::*;
    use crate::history::windows_len;
    use crate::varint::push_varint;

    /// Windows that start and end at multiples of 2 to this power get runs of their own.
    const PAGE_LOG: u32 = 10;

    fn put_number(sink: &mut BitSink, number: u64, order: u32) {
        let bits = (number + (1 << order)).ilog2();
        sink.put(1 << (bits - order), bits - order + 1);
        sink.put((number + (1 << order)) ^ 1 << bits, bits);
    }

    fn zigzag(value: u64, base: u64) -> u64 {
        if value >= base { 2 * (value - base) } else { 2 * (base - value) - 1 }
    }

    /// The order of the Exp-Golomb code in which `numbers` take the fewest bits.
    fn best_order(numbers: &[u64]) -> u32 {
        let bits = |order: &u32| -> u64 {
            numbers
                .iter()
                .map(|number| u64::from(2 * (number + (1 << order)).ilog2() + 1 - order))
                .sum()
        };
        let longest = numbers.iter().fold(1, |all, number| all | number).ilog2();
        (0..=longest + 1).min_by_key(bits).unwrap_or(0)
    }

    /// The start of the payload of a block at `address`, whose frame's content starts at `old_len`.
    pub(crate) fn write(windows: &[Range<u64>], old_len: u64, address: u64) -> Vec<u8> {
        let unit = |window: &Range<u64>| (window.start | window.end | 1 << 15).trailing_zeros();
        let (mut sink, mut end) = (BitSink::new(), 0);
        for run in windows.chunk_by(|a, b| (unit(a) >= PAGE_LOG) == (unit(b) >= PAGE_LOG)) {
            let unit = run.iter().map(unit).min().unwrap_or(0);
            let mut lens = Vec::from_iter(run.iter().map(|own| (own.end - own.start) >> unit));
            let usual = *lens.clone().select_nth_unstable(run.len() / 2).1;
            lens.iter_mut().for_each(|len| *len = zigzag(*len, usual));
            let step = |own: &Range<u64>| {
                zigzag(own.start >> unit, std::mem::replace(&mut end, own.end) >> unit)
            };
            let steps = Vec::from_iter(run.iter().map(step));
            let [step_order, len_order] = [&steps, &lens].map(|numbers| best_order(numbers));
            put_number(&mut sink, run.len() as u64 - 1, 0);
            sink.put(unit.into(), UNIT_BITS);
            sink.put((step_order | len_order << ORDER_BITS).into(), 2 * ORDER_BITS);
            put_number(&mut sink, usual, 0);
            for (step, len) in steps.into_iter().zip(lens) {
                put_number(&mut sink, step, step_order);
                put_number(&mut sink, len, len_order);
            }
        }
        let in_content = windows.iter().filter(|window| window.end > old_len);
        let back = in_content.map(|window| address - window.start.max(old_len)).max().unwrap_or(0);
        let mut bytes = Vec::new();
        [windows_len(windows) as u64, back]
            .into_iter()
            .for_each(|own| push_varint(&mut bytes, own));
        [bytes, sink.into_bytes()].concat()
    }
}
