//! What a decoder keeps from block to block, and picking the next tables by their real size.

use bolz_codes::price::{self, BIT};

use super::fse::Table;
use super::huffman::Huffman;
use super::symbols::Offsets;

/// The largest accuracy log of each field.
pub(super) const MOST_LOGS: [u32; 3] = [9, 8, 9];

/// The predefined tables (RFC 8878, 3.1.1.3.2.2): the accuracy log, and runs of equal shares.
const PREDEFINED: [(u32, &[(usize, i16)]); 3] = [
    (6, &[(1, 4), (1, 3), (11, 2), (3, 1), (9, 2), (1, 3), (1, 2), (5, 1), (4, -1)]),
    (5, &[(6, 1), (3, 2), (15, 1), (5, -1)]),
    (6, &[(1, 1), (1, 4), (1, 3), (6, 2), (37, 1), (7, -1)]),
];

pub(super) fn predefined(field: usize) -> Table {
    let (log, runs) = PREDEFINED[field];
    Table {
        log,
        shares: runs.iter().flat_map(|&(count, share)| std::iter::repeat_n(share, count)).collect(),
    }
}

/// What a decoder keeps from block to block. Parts that are unknown, as at the start of a span, are
/// not used.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// Whether the frame has had no block yet.
    pub(super) is_fresh: bool,
    pub(super) offsets: Offsets,
    pub(super) huffman: Option<Huffman>,
    pub(super) tables: [Option<Table>; 3],
}

/// A field's symbol compression mode, numbered as in the RFC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Predefined = 0,
    Rle = 1,
    Compressed = 2,
    Repeat = 3,
}

/// A table for a field, with the price of its description and of the field's codes.
pub(super) struct Pick {
    pub(super) mode: Mode,
    pub(super) table: Table,
    pub(super) price: u64,
}

impl Pick {
    /// The cheapest choice for `counts`, which are not all 0. `before` is the previous block's table.
    pub(super) fn best(field: usize, counts: &[u32], before: Option<&Table>) -> Self {
        let own = Table::fit(counts, MOST_LOGS[field]);
        let own =
            (if own.log == 0 { Mode::Rle } else { Mode::Compressed }, own.description_price(), own);
        let known = before.map(|table| (Mode::Repeat, 0, table.clone())).into_iter().chain([(
            Mode::Predefined,
            0,
            predefined(field),
        )]);
        let picks = known.chain([own]).filter_map(|(mode, price, table)| {
            Some(Self { mode, price: price + table.price(counts)?, table })
        });
        picks.min_by_key(|pick| pick.price).expect("its own table has every code")
    }
}

/// A quick estimate of a field's price in a table of its own, with `sixteenths` of the
/// description's price. A field of 256 symbols is taken to be the literals.
pub(super) fn estimate(counts: &[u32], sixteenths: u64) -> u64 {
    let (mut total, mut present, mut logs) = (0, 0, 0);
    for &count in counts.iter().filter(|&&count| count > 0) {
        total += count;
        present += 1;
        logs += price::weighted_log(count);
    }
    let entropy = price::weighted_log(total).saturating_sub(logs);
    let bit = u64::from(BIT);
    let table = |bits: u64| bits * bit * sixteenths / 16;
    match (present, counts.len()) {
        (0, _) => 0,
        (1, _) => table(8),
        (_, 256) => (entropy.max(bit * u64::from(total))
            + table((40 + 4 * present).min(200 + 2 * present)))
        .min(8 * bit * u64::from(total)),
        _ => entropy + table(16 + present * u64::from(total.ilog2().min(10)) / 2),
    }
}
