//! A quick estimate of what a stream will cost: a greedy parse, with literals at their order-0 prices.

use bolz_codes::price::{self, BIT};
use bolz_index::common_prefix;

/// The rough price of a token's entry in a table.
pub(super) const ENTRY: u64 = 5 * BIT as u64;
/// The rough price of a stream's header.
pub(super) const STREAM: u64 = 80 * BIT as u64;
/// The rough price of a copy, beside the logarithms of its distance and its length.
const COPY: u32 = 5 * BIT;

pub(super) fn counts(bytes: &[u8]) -> [u32; 256] {
    let mut counts = [0; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

/// The price of tokens with these `counts` in one table, with that table.
pub(super) fn order_0(counts: &[u32; 256]) -> u64 {
    price::entropy(counts) + ENTRY * counts.iter().filter(|&&count| count > 0).count() as u64
}

/// The price of `bytes`, where copies are found by their first `HASHED` bytes.
pub(super) fn with_copies<const HASHED: usize>(bytes: &[u8]) -> u64 {
    let mut counts = counts(bytes);
    let prices =
        counts.map(|count| if count > 0 { price::of(count.into(), bytes.len() as u64) } else { 0 });
    let log = bytes.len().clamp(1 << 4, 1 << 18).ilog2();
    let mut table = vec![0_u32; 1 << log];
    let mut candidate = |at: usize| {
        let word = u64::from_le_bytes(*bytes[at..].first_chunk()?) << (64 - 8 * HASHED);
        Some(std::mem::replace(
            &mut table[(word.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - log)) as usize],
            at as u32,
        ) as usize)
    };
    let (mut at, mut copies, mut last_distance) = (1, 0, 1);
    while at < bytes.len() {
        let Some(source) = candidate(at) else { break };
        let len_from = |source: usize| common_prefix(&bytes[source..], &bytes[at..]) as usize;
        let (len, repeated) = (len_from(source), len_from(at - last_distance));
        let (len, distance) =
            if repeated >= len { (repeated, last_distance) } else { (len, at - source) };
        if len < HASHED {
            at += 1;
            continue;
        }
        let price = COPY
            + BIT * (len.ilog2() + if distance == last_distance { 0 } else { distance.ilog2() });
        let covered = &bytes[at..at + len];
        if covered.iter().map(|&byte| u64::from(prices[usize::from(byte)])).sum::<u64>()
            > price.into()
        {
            covered.iter().for_each(|&byte| counts[usize::from(byte)] -= 1);
            (copies, last_distance) = (copies + u64::from(price), distance);
            (at + 1..at + len).step_by(2).for_each(|at| _ = candidate(at));
            at += len;
        } else {
            at += len.div_ceil(2);
        }
    }
    copies + order_0(&counts)
}

/// The price of text. A thorough parse with contexts takes about this share of the greedy one.
pub(super) fn text(bytes: &[u8]) -> u64 {
    with_copies::<4>(bytes) * 7 / 8
}

/// The prices of the reader's time. A model must save this much for what it makes the reader do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TimePrices {
    /// For each value: a move-to-front list, and each key that selects one.
    pub(super) list: u64,
    /// For each token: taking it from a stream, and each term of its context.
    pub(super) token: u64,
    /// Each group of digits in a new number.
    pub(super) group: u64,
    /// A new text, and each of its bytes.
    pub(super) text: u64,
    pub(super) text_byte: u64,
}

impl TimePrices {
    /// The prices at which a nanosecond is worth about so many `tenths` of a bit.
    pub(super) const fn at(tenths: u64) -> Self {
        let list = tenths * BIT as u64;
        Self { list, token: list / 3, group: list / 4, text: list / 2, text_byte: list / 64 }
    }
}
