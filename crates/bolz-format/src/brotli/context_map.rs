//! Writing a context map: the prefix code of each block type and context (RFC 7932, 7.3).

use bolz_codes::bits::BitSink;

use super::prefix_code::{PrefixCode, count};
use super::symbols::Coded;

/// Writes a count of block types or of prefix codes, from 1 to 256.
pub(super) fn put_count(count: usize, sink: &mut BitSink) {
    match (count as u64 - 1).checked_ilog2() {
        None => sink.put(0, 1),
        Some(log) => {
            sink.put(1 | u64::from(log) << 1 | (count as u64 - 1 - (1 << log)) << 4, 4 + log)
        }
    }
}

/// The number of `codes` and their `map`, with or without move-to-front, and with the best limit on runs of zeros.
pub(super) fn describe(map: &[u8], codes: usize) -> BitSink {
    let mut start = BitSink::new();
    put_count(codes, &mut start);
    if codes == 1 {
        return start;
    }
    let mut order: [u8; 256] = std::array::from_fn(|code| code as u8);
    let ranks = Vec::from_iter(map.iter().map(|&code| {
        let rank = order.iter().position(|&own| own == code).unwrap_or(0);
        order[..=rank].rotate_right(1);
        rank as u8
    }));
    let mut ways = Vec::new();
    for (values, is_move_to_front) in [(map, false), (&ranks[..], true)] {
        let longest = values.split(|&value| value > 0).map(<[u8]>::len).max().unwrap_or(0).max(1);
        for rle_max in (0..=longest.ilog2()).rev().take(4) {
            let items = with_runs(values, rle_max);
            let code = PrefixCode::new(&count(items.iter().copied(), codes + rle_max as usize));
            let bits = code.bits + items.iter().map(|item| u64::from(item.bits)).sum::<u64>();
            ways.push((bits + 4 * u64::from(rle_max > 0), items, code, rle_max, is_move_to_front));
        }
    }
    let (_, items, code, rle_max, is_move_to_front) =
        ways.into_iter().min_by_key(|way| way.0).expect("there are ways");
    match rle_max {
        0 => start.put(0, 1),
        _ => start.put(1 | u64::from(rle_max - 1) << 1, 5),
    }
    start.append(&code.description);
    let encoder = code.encoder();
    items.into_iter().for_each(|item| encoder.put(item, &mut start));
    start.put(is_move_to_front.into(), 1);
    start
}

/// The symbols for `values`, where one for a run of zeros has up to `rle_max` extra bits.
fn with_runs(values: &[u8], rle_max: u32) -> Vec<Coded> {
    let mut items = Vec::new();
    for run in values.chunk_by(|a, b| a | b == 0) {
        let mut zeros = if run[0] == 0 { run.len() as u32 } else { 0 };
        items.extend((zeros == 0).then(|| Coded::plain(usize::from(run[0]) + rle_max as usize)));
        while zeros > 0 {
            let len = zeros.min((2 << rle_max) - 1);
            items.push(Coded {
                symbol: len.ilog2() as u16,
                bits: len.ilog2() as u8,
                extra: len - (1 << len.ilog2()),
            });
            zeros -= len;
        }
    }
    items
}
