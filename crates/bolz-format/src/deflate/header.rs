//! Choosing the smallest header for a dynamic block.

use bolz_codes::huffman;

use crate::inflate::syntax::{
    FIRST_DISTANCE, Header, Item, REPEATS, stated_in_order, stated_lengths,
};

/// The smallest header found in `rounds` turns of choosing the items and fitting their code, and its bits.
pub(super) fn smallest(lengths: &[u8], rounds: usize) -> (Header, u32) {
    let stated = stated_lengths(lengths);
    let row = [&lengths[..stated[0]], &lengths[FIRST_DISTANCE..][..stated[1]]].concat();
    let fit = |prices: &[u8]| {
        let items = cheapest_items(&row, prices);
        let mut counts = [0; 19];
        items.iter().for_each(|item| counts[usize::from(item.symbol)] += 1);
        let item_lengths = complete_code(&mut counts, 7);
        let price = |item: &Item| {
            u32::from(item_lengths[usize::from(item.symbol)])
                + item.repeat().map_or(0, |r| r.extra_bits)
        };
        let stated_in_order = stated_in_order(&item_lengths);
        let bits = 14 + 3 * stated_in_order as u32 + items.iter().map(price).sum::<u32>();
        (Header { stated, items, item_lengths, stated_in_order }, bits)
    };
    let mut left = rounds;
    let headers = std::iter::successors(Some(fit(&[4; 19])), |(last, _)| {
        left -= 1;
        (left > 0).then(|| fit(&last.item_lengths))
    });
    headers.min_by_key(|&(_, bits)| bits).expect("there is a first")
}

/// Huffman lengths for at least two symbols. Some decoders refuse a code with fewer.
pub(super) fn complete_code(counts: &mut [u32], limit: u8) -> Vec<u8> {
    let missing = 2_usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
    counts.iter_mut().filter(|count| **count == 0).take(missing).for_each(|count| *count = 1);
    huffman::lengths(counts, limit)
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
            let most = run.min(repeat.most());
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
