//! The header of a dynamic block: its code lengths, run-length coded under a third Huffman code.

use bolz_codes::bits::BitSink;
use bolz_codes::huffman;

use super::symbols::{END_OF_BLOCK, FIRST_DISTANCE};

const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// A run-length symbol of the code length alphabet: it repeats the previous length, or zero.
struct Repeat {
    symbol: u8,
    least: usize,
    extra_bits: u32,
}

const REPEATS: [Repeat; 3] = [
    Repeat { symbol: 16, least: 3, extra_bits: 2 },
    Repeat { symbol: 17, least: 3, extra_bits: 3 },
    Repeat { symbol: 18, least: 11, extra_bits: 7 },
];

/// One symbol of the header, and how many lengths it stands for.
#[derive(Clone, Copy, Default)]
struct Item {
    symbol: u8,
    covers: u8,
}

impl Item {
    fn repeat(self) -> Option<&'static Repeat> {
        REPEATS.get(usize::from(self.symbol).wrapping_sub(16))
    }
}

pub(super) struct Header {
    /// How many code lengths of each alphabet the header holds (HLIT + 257 and HDIST + 1).
    stated: [usize; 2],
    items: Vec<Item>,
    item_lengths: Vec<u8>,
    pub(super) bits: u64,
}

impl Header {
    /// The smallest header found in `rounds` turns of choosing the items and fitting their code.
    pub(super) fn new(lengths: &[u8], rounds: usize) -> Self {
        let used = |lengths: &[u8]| {
            lengths.iter().rposition(|&length| length > 0).map_or(1, |last| last + 1)
        };
        let (main, distances) = lengths.split_at(FIRST_DISTANCE);
        let stated = [used(main).max(END_OF_BLOCK + 1), used(distances)];
        let row = [&main[..stated[0]], &distances[..stated[1]]].concat();
        let fit = |prices: &[u8]| {
            let items = cheapest_items(&row, prices);
            let mut counts = [0; 19];
            items.iter().for_each(|item| counts[usize::from(item.symbol)] += 1);
            let item_lengths = complete_code(&mut counts, 7);
            let price = |item: &Item| {
                u32::from(item_lengths[usize::from(item.symbol)])
                    + item.repeat().map_or(0, |r| r.extra_bits)
            };
            let bits = 14
                + 3 * stated_in_order(&item_lengths) as u32
                + items.iter().map(price).sum::<u32>();
            Self { stated, items, item_lengths, bits: bits.into() }
        };
        let headers = std::iter::successors(Some(fit(&[4; 19])), {
            let mut left = rounds;
            move |last: &Self| {
                left -= 1;
                (left > 0).then(|| fit(&last.item_lengths))
            }
        });
        headers.min_by_key(|header| header.bits).expect("there is a first")
    }

    pub(super) fn write(&self, sink: &mut BitSink) {
        let order = &ORDER[..stated_in_order(&self.item_lengths)];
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

/// Huffman lengths for at least two symbols. Some decoders refuse a code with fewer.
pub(super) fn complete_code(counts: &mut [u32], limit: u8) -> Vec<u8> {
    let missing = 2_usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
    counts.iter_mut().filter(|count| **count == 0).take(missing).for_each(|count| *count = 1);
    huffman::lengths(counts, limit)
}

fn stated_in_order(item_lengths: &[u8]) -> usize {
    ORDER.iter().rposition(|&symbol| item_lengths[symbol] > 0).map_or(0, |last| last + 1).max(4)
}

/// The cheapest run-length coding of `row`, as a shortest path. A symbol without a codeword costs 8
/// bits.
fn cheapest_items(row: &[u8], item_lengths: &[u8]) -> Vec<Item> {
    let price = |symbol: u8| {
        Some(item_lengths[usize::from(symbol)]).filter(|&bits| bits > 0).map_or(8, u32::from)
    };
    let mut best = vec![(0, Item::default()); row.len() + 1];
    let mut run = 0;
    for (at, &length) in row.iter().enumerate().rev() {
        run = if row.get(at + 1) == Some(&length) { run + 1 } else { 1 };
        best[at] = (price(length) + best[at + 1].0, Item { symbol: length, covers: 1 });
        let applies = [at > 0 && row[at - 1] == length, length == 0, length == 0];
        for (repeat, _) in
            REPEATS.iter().zip(applies).filter(|(repeat, applies)| *applies && run >= repeat.least)
        {
            let most = run.min(repeat.least + (1 << repeat.extra_bits) - 1);
            for covers in repeat.least.max(most.saturating_sub(10))..=most {
                let bits = price(repeat.symbol) + repeat.extra_bits + best[at + covers].0;
                if bits < best[at].0 {
                    best[at] = (bits, Item { symbol: repeat.symbol, covers: covers as u8 });
                }
            }
        }
    }
    let starts = std::iter::successors(Some(0), |&at| Some(at + usize::from(best[at].1.covers)));
    starts.take_while(|&at| at < row.len()).map(|at| best[at].1).collect()
}
