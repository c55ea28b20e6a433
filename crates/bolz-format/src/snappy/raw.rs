//! Raw Snappy blocks.

use bolz_sssp::Sequence;

use crate::error::Error;
use crate::settings::Account;
use crate::varint::push_varint;

/// Compresses `data` to one raw Snappy block, with no framing, of the least size the format allows.
///
/// Copies may reach back further than 65,535 bytes, which the format allows and stock encoders never
/// do. It needs about 45 bytes of memory for each byte, and runs on the current rayon pool.
///
/// # Errors
/// If `data` is longer than [`MAX_BLOCK_SIZE`](crate::MAX_BLOCK_SIZE), or memory runs out.
pub fn compress_raw_snappy(data: &[u8]) -> Result<Vec<u8>, Error> {
    let parse = bolz_sssp::snappy::parse(data)?;
    let mut block = Vec::with_capacity(parse.bytes + 5);
    let mut position = 0;
    push_varint(&mut block, data.len() as u64);
    for Sequence { run, length, distance } in parse.sequences {
        push_run(&mut block, &data[position..][..run as usize]);
        position += (run + length) as usize;
        let ([low, high, ..], length) = (distance.to_le_bytes(), length as u8);
        match (length, distance) {
            (0, _) => {}
            (4..=11, ..0x800) => block.extend([high << 5 | (length - 4) << 2 | 1, low]),
            (_, ..0x1_0000) => block.extend([(length - 1) << 2 | 2, low, high]),
            _ => block.extend([(length - 1) << 2 | 3].into_iter().chain(distance.to_le_bytes())),
        }
    }
    push_run(&mut block, &data[position..]);
    Ok(block)
}

fn push_run(block: &mut Vec<u8>, run: &[u8]) {
    match run.len().checked_sub(1) {
        None => {}
        Some(short @ ..60) => block.push((short as u8) << 2),
        Some(long) => {
            let bytes = long.ilog2() as usize / 8 + 1;
            block.push((59 + bytes as u8) << 2);
            block.extend(&long.to_le_bytes()[..bytes]);
        }
    }
    block.extend(run);
}

/// Adds the phrases of a raw `block` that bolz has written to `account`.
pub(super) fn add_to(account: &mut Account, mut block: &[u8]) {
    _ = crate::varint::take_long(&mut block);
    while let Some((&tag, rest)) = block.split_first() {
        let (high, number) = (u32::from(tag >> 2), |len: u32| {
            rest[..len as usize].iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte))
        });
        let taken = match tag & 3 {
            0 => {
                let more = high.saturating_sub(59);
                let len = 1 + if more > 0 { number(more) } else { high };
                account.add_stored(len as usize);
                account.bits.lengths += u64::from(8 + 8 * more);
                more + len
            }
            1 => {
                account.add_priced_copy(4 + high % 8, high / 8 * 256 + number(1), [5, 11]);
                1
            }
            kind => {
                let len = 2 * u32::from(kind - 1);
                account.add_priced_copy(1 + high, number(len), [8, 8 * len]);
                len
            }
        };
        block = &rest[taken as usize..];
    }
}
