//! The header of a dynamic block: its code lengths, run-length coded under a third Huffman code.

use bolz_codes::bits::BitSink;
use bolz_codes::huffman;

use super::alphabet::{END_OF_BLOCK, FIRST_DISTANCE};

/// The order in which a header gives the lengths of its own code.
pub(crate) const ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// A run-length symbol of the code length alphabet: it repeats the previous length, or zero.
pub(crate) struct Repeat {
    pub(crate) symbol: u8,
    pub(crate) least: usize,
    pub(crate) extra_bits: u32,
}

pub(crate) const REPEATS: [Repeat; 3] = [
    Repeat { symbol: 16, least: 3, extra_bits: 2 },
    Repeat { symbol: 17, least: 3, extra_bits: 3 },
    Repeat { symbol: 18, least: 11, extra_bits: 7 },
];

impl Repeat {
    pub(crate) fn most(&self) -> usize {
        self.least + (1 << self.extra_bits) - 1
    }
}

/// One symbol of the header, and how many lengths it stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Item {
    pub(crate) symbol: u8,
    pub(crate) covers: u8,
}

impl Item {
    pub(crate) fn repeat(self) -> Option<&'static Repeat> {
        REPEATS.get(usize::from(self.symbol).wrapping_sub(16))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    /// How many code lengths of each alphabet the header holds (HLIT + 257 and HDIST + 1).
    pub(crate) stated: [usize; 2],
    pub(crate) items: Vec<Item>,
    /// The lengths of the items' code, and how many of them the header holds (HCLEN + 4).
    pub(crate) item_lengths: Vec<u8>,
    pub(crate) stated_in_order: usize,
}

impl Header {
    pub(crate) fn write(&self, sink: &mut BitSink) {
        let order = &ORDER[..self.stated_in_order];
        let codewords = huffman::codewords(&self.item_lengths);
        sink.put(self.stated[0] as u64 - 257, 5);
        sink.put(self.stated[1] as u64 - 1, 5);
        sink.put(order.len() as u64 - 4, 4);
        order.iter().for_each(|&symbol| sink.put(self.item_lengths[symbol].into(), 3));
        for item in &self.items {
            let symbol = usize::from(item.symbol);
            sink.put(codewords[symbol].into(), self.item_lengths[symbol].into());
            if let Some(repeat) = item.repeat() {
                sink.put(u64::from(item.covers) - repeat.least as u64, repeat.extra_bits);
            }
        }
    }
}

/// The fewest of each alphabet's `lengths` that a header can hold.
pub(crate) fn stated_lengths(lengths: &[u8]) -> [usize; 2] {
    let used = |own: &[u8]| own.iter().rposition(|&length| length > 0).map_or(1, |last| last + 1);
    let (main, distances) = lengths.split_at(FIRST_DISTANCE);
    [used(main).max(END_OF_BLOCK + 1), used(distances)]
}

/// The fewest of its own code's lengths that a header can hold.
pub(crate) fn stated_in_order(item_lengths: &[u8]) -> usize {
    ORDER.iter().rposition(|&symbol| item_lengths[symbol] > 0).map_or(0, |last| last + 1).max(4)
}
