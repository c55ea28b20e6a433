//! One prefix code, and its description in a meta-block's header (RFC 7932, 3.4 and 3.5).

use bolz_codes::bits::BitSink;
use bolz_codes::huffman;

use super::symbols::Coded;

const LONGEST_CODEWORD: u8 = 15;
/// The most symbols of a simple code, which lists them.
const MOST_LISTED: usize = 4;
/// The symbols that repeat the last length other than 0, and 0.
const REPEAT: usize = 16;
const ZEROS: usize = 17;
/// The order in which the lengths of the code for lengths are stated, and the fixed code for those.
const CODE_LENGTH_ORDER: [usize; 18] =
    [1, 2, 3, 4, 0, 5, 17, 6, 16, 7, 8, 9, 10, 11, 12, 13, 14, 15];
const FIXED_CODE: [(u64, u32); 6] = [(0, 2), (7, 4), (3, 3), (2, 2), (1, 2), (15, 4)];
/// The tolerances and gaps with which a thorough fit [smooths](huffman::smoothed) the counts.
const SMOOTHINGS: [(u64, usize); 10] =
    [(2, 1), (4, 1), (7, 1), (12, 1), (2, 3), (3, 3), (5, 3), (8, 3), (4, 8), (13, 8)];

#[derive(Clone, Debug)]
pub(super) struct PrefixCode {
    /// Each symbol's bits. A lone symbol has none.
    pub(super) lengths: Vec<u8>,
    pub(super) description: BitSink,
    /// The bits of the description and of all symbols.
    pub(super) bits: u64,
}

impl PrefixCode {
    /// The Huffman code for `counts`.
    pub(super) fn new(counts: &[u32]) -> Self {
        Self::of_shape(counts, counts, 1)
    }

    /// Also tries codes that are a little worse for the symbols, but shorter to describe.
    pub(super) fn thorough(counts: &[u32]) -> Self {
        let shapes = SMOOTHINGS.map(|(tolerance, gap)| huffman::smoothed(counts, tolerance, gap));
        let rivals = shapes
            .iter()
            .filter(|shape| *shape != counts)
            .map(|shape| Self::of_shape(shape, counts, 2));
        rivals.fold(Self::of_shape(counts, counts, 2), |best, own| {
            std::cmp::min_by_key(best, own, |code| code.bits)
        })
    }

    /// The Huffman code for `shape`, priced for `counts`. Its description takes `rounds` of fitting.
    fn of_shape(shape: &[u32], counts: &[u32], rounds: usize) -> Self {
        let mut lengths = huffman::lengths(shape, LONGEST_CODEWORD);
        let mut used = Vec::from_iter(
            (0..lengths.len()).filter(|&own| lengths[own] > 0).take(MOST_LISTED + 1),
        );
        let description = if used.len() <= MOST_LISTED {
            used.resize(used.len().max(1), 0);
            lengths[used[0]] *= u8::from(used.len() > 1);
            simple_code(used, &lengths)
        } else {
            let last = lengths.iter().rposition(|&length| length > 0).unwrap_or(0);
            complex_code(&lengths[..=last], rounds)
        };
        let body =
            counts.iter().zip(&lengths).map(|(&count, &bits)| u64::from(count) * u64::from(bits));
        Self { bits: description.bits() + body.sum::<u64>(), lengths, description }
    }

    pub(super) fn encoder(&self) -> Encoder<'_> {
        Encoder { lengths: &self.lengths, codewords: huffman::codewords(&self.lengths) }
    }
}

pub(super) struct Encoder<'a> {
    lengths: &'a [u8],
    codewords: Vec<u32>,
}

impl Encoder<'_> {
    #[inline]
    pub(super) fn put(&self, coded: Coded, sink: &mut BitSink) {
        let symbol = usize::from(coded.symbol);
        sink.put(self.codewords[symbol].into(), self.lengths[symbol].into());
        coded.put_extra(sink);
    }
}

/// How often each of `alphabet` symbols occurs in `items`.
pub(super) fn count(items: impl IntoIterator<Item = Coded>, alphabet: usize) -> Vec<u32> {
    let mut counts = vec![0; alphabet];
    items.into_iter().for_each(|item| counts[usize::from(item.symbol)] += 1);
    counts
}

/// The description of a simple code.
fn simple_code(mut symbols: Vec<usize>, lengths: &[u8]) -> BitSink {
    let mut sink = BitSink::new();
    symbols.sort_by_key(|&symbol| lengths[symbol]);
    sink.put(1 | (symbols.len() as u64 - 1) << 2, 4);
    symbols.iter().for_each(|&symbol| sink.put(symbol as u64, (lengths.len() - 1).ilog2() + 1));
    if symbols.len() == MOST_LISTED {
        sink.put((lengths[symbols[0]] == 1).into(), 1);
    }
    sink
}

/// The description of a complex code, whose last length is not 0. Each round run-length codes the `lengths`
/// under the code for lengths of the round before. A first guess with no runs at all competes too.
fn complex_code(lengths: &[u8], rounds: usize) -> BitSink {
    let mut descriptions = Vec::new();
    for repeat_bits in [3, 30].into_iter().take(rounds) {
        let mut prices = [3; CODE_LENGTH_ORDER.len()];
        prices[REPEAT] = repeat_bits;
        for _ in 0..rounds {
            let items = run_lengths(lengths, &prices);
            let code = huffman::lengths(&count(items.iter().copied(), CODE_LENGTH_ORDER.len()), 5);
            prices = std::array::from_fn(
                |symbol| if code[symbol] == 0 { 8 } else { code[symbol].into() },
            );
            descriptions.push(write_items(&items, code));
        }
    }
    descriptions.into_iter().min_by_key(BitSink::bits).expect("there is a round")
}

/// The cheapest symbols for `lengths`, where each symbol takes `prices` bits.
fn run_lengths(lengths: &[u8], prices: &[u32; CODE_LENGTH_ORDER.len()]) -> Vec<Coded> {
    let (mut items, mut last) = (Vec::with_capacity(lengths.len()), 8);
    for run in lengths.chunk_by(u8::eq) {
        let length = usize::from(run[0]);
        let (symbol, bits) = if length == 0 { (ZEROS, 3) } else { (REPEAT, 2) };
        // Repeats in a row multiply: their extra bits are the digits of one count.
        let digits = |count: usize| {
            let rests = std::iter::successors(count.checked_sub(3), move |rest| {
                (rest >> bits).checked_sub(1)
            });
            rests.map(move |rest| Coded {
                symbol: symbol as u16,
                bits,
                extra: rest as u32 % (1 << bits),
            })
        };
        let least = usize::from(length != 0 && length != last);
        let price = |&plain: &usize| {
            plain as u32 * prices[length]
                + digits(run.len() - plain).count() as u32 * (prices[symbol] + u32::from(bits))
        };
        let splits = (least..least + 3).filter(|plain| plain + 3 <= run.len());
        let plain = splits.chain([run.len()]).min_by_key(price).unwrap_or(0);
        items.extend(std::iter::repeat_n(Coded::plain(length), plain));
        let first = items.len();
        items.extend(digits(run.len() - plain));
        items[first..].reverse();
        last = if length == 0 { last } else { length };
    }
    items
}

fn write_items(items: &[Coded], mut lengths: Vec<u8>) -> BitSink {
    let mut sink = BitSink::new();
    let stated = CODE_LENGTH_ORDER.map(|symbol| usize::from(lengths[symbol]));
    let hskip = match stated {
        [0, 0, 0, ..] => 3,
        [0, 0, ..] => 2,
        _ => 0,
    };
    // A decoder reads lengths until they make a whole code, which a lone symbol never does.
    let is_lone = stated.iter().filter(|&&length| length > 0).count() == 1;
    let end = stated.iter().rposition(|&length| length > 0 || is_lone).map_or(0, |last| last + 1);
    sink.put(hskip as u64, 2);
    stated[hskip..end]
        .iter()
        .for_each(|&length| sink.put(FIXED_CODE[length].0, FIXED_CODE[length].1));
    lengths.iter_mut().filter(|_| is_lone).for_each(|length| *length = 0);
    let encoder = Encoder { codewords: huffman::codewords(&lengths), lengths: &lengths };
    items.iter().for_each(|&item| encoder.put(item, &mut sink));
    sink
}
