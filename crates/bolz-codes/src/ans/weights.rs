//! A stream's table: the square roots of its counts, coarsely rounded.
//!
//! A count is only known to within its square root, so equal steps in the root spend the header's
//! bits evenly: an error of one step costs about the same for a rare symbol as for a common one.

use super::{BadTable, MOST_LOG};
use crate::bits::{BitSink, BitSource, golomb_bits};

/// How many symbols back the root that predicts a root may lie. 0 means no prediction.
const STRIDES: [usize; 4] = [0, 1, 2, 4];
const LARGEST_ROOT: u32 = (1 << 12) - 1;

pub(super) struct Weights {
    pub(super) log: u32,
    /// A symbol's weight is the square of its root, which is 0 if it does not occur.
    roots: [u16; 256],
    symbols: usize,
    stride: usize,
}

/// The adaptive order of the Exp-Golomb code for the next root, from a running mean of earlier values.
struct Order(u32);

impl Order {
    fn new() -> Self {
        Self(4)
    }

    fn get(&self) -> u32 {
        (self.0 / 6 + 1).ilog2()
    }

    fn update(&mut self, coded: u32) {
        self.0 = self.0 - self.0 / 3 + coded + coded / 3;
    }
}

/// Zigzag-codes `root` around `guess`: 0 for `guess` itself, 1 for one below, 2 for one above, and
/// so on.
fn zigzag(root: u32, guess: u32) -> u32 {
    match root.abs_diff(guess) {
        off if off > guess => root,
        off => 2 * off - u32::from(root < guess),
    }
}

fn unzigzag(coded: u32, guess: u32) -> u32 {
    match coded {
        _ if coded > 2 * guess => coded,
        _ if coded % 2 == 1 => guess - coded.div_ceil(2),
        _ => guess + coded / 2,
    }
}

impl Weights {
    /// The weights for `counts`, which must not all be 0.
    pub(super) fn fit(counts: &[u32; 256]) -> Self {
        let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
        let present = counts.iter().filter(|&&count| count > 0).count();
        let symbols = counts.iter().rposition(|&count| count > 0).map_or(1, |last| last + 1);
        // Steps of √3 in the root of the count. Beyond 2^15 symbols the table cannot follow them.
        let divisor = if present == 1 { total } else { ((3 * total) >> 15).max(3) };
        let root = |count: u32| (4 * u64::from(count) / divisor).isqrt().div_ceil(2) as u16;
        let roots = counts.map(|count| root(count).max((count > 0).into()));
        // A state takes as long to build as a symbol to decode, so a long stream gets fewer states.
        let enough = total.ilog2().saturating_sub(1).max(present.ilog2() + 3).max(8);
        let most = if total < 1 << 14 { MOST_LOG - 1 } else { MOST_LOG };
        let for_total = (total.ilog2() + 1).min(enough).min(most);
        let log = if present == 1 { 0 } else { for_total.max(present.ilog2() + 1) };
        let with = |stride| Self { log, roots, symbols, stride };
        (0..STRIDES.len()).map(with).min_by_key(Self::header_bits).expect("there are strides")
    }

    fn guess(&self, symbol: usize) -> u32 {
        let stride = STRIDES[self.stride];
        self.roots.get(symbol.wrapping_sub(stride)).filter(|_| stride > 0).map_or(0, |&r| r.into())
    }

    /// Calls `number` with each value of the header after its fixed fields, and its Exp-Golomb
    /// order. A root of 0 is followed by the count of further zeros, and the next root is known not
    /// to be 0.
    fn describe(&self, mut number: impl FnMut(u32, u32)) {
        let mut order = Order::new();
        let mut symbol = 0;
        let mut least = 0;
        while symbol < self.symbols {
            let root = u32::from(self.roots[symbol]);
            let coded = zigzag(root - least, self.guess(symbol).saturating_sub(least));
            number(coded, order.get());
            order.update(coded);
            symbol += 1;
            least = u32::from(root == 0);
            if root == 0 {
                let zeros = self.roots[symbol..].iter().take_while(|&&root| root == 0).count();
                number(zeros as u32, 0);
                symbol += zeros;
            }
        }
    }

    pub(super) fn header_bits(&self) -> u32 {
        let mut bits = 4 + golomb_bits(self.symbols as u32 - 1, 5);
        if self.log > 0 {
            bits += 2;
            self.describe(|value, order| bits += golomb_bits(value, order));
        }
        bits
    }

    pub(super) fn write(&self, sink: &mut BitSink) {
        sink.put(self.log.into(), 4);
        sink.put_golomb(self.symbols as u32 - 1, 5);
        if self.log > 0 {
            sink.put(self.stride as u64, 2);
            self.describe(|value, order| sink.put_golomb(value, order));
        }
    }

    pub(super) fn read(source: &mut BitSource) -> Result<Self, BadTable> {
        let log = source.take(4);
        let last = source.take_golomb(5) as usize;
        if log > MOST_LOG || last > 255 {
            return Err(BadTable);
        }
        let mut weights = Self { log, roots: [0; 256], symbols: last + 1, stride: 0 };
        if log == 0 {
            weights.roots[last] = 1;
            return Ok(weights);
        }
        weights.stride = source.take(2) as usize;
        let mut order = Order::new();
        let mut symbol = 0;
        let mut least = 0;
        while symbol <= last {
            let coded = source.take_golomb(order.get());
            let root =
                unzigzag(coded, weights.guess(symbol).saturating_sub(least)).saturating_add(least);
            if root > LARGEST_ROOT {
                return Err(BadTable);
            }
            order.update(coded);
            weights.roots[symbol] = root as u16;
            least = u32::from(root == 0);
            symbol += 1 + if root == 0 { source.take_golomb(0).min(256) as usize } else { 0 };
        }
        let present = weights.roots.iter().filter(|&&root| root > 0).count();
        if weights.roots[last] > 0 && present <= 1 << log { Ok(weights) } else { Err(BadTable) }
    }

    /// The normalised frequencies: each symbol's number of states. Symbols whose share is below one
    /// state get one, repeatedly; the others divide the rest by rounding their prefix sums.
    pub(super) fn frequencies(&self) -> [u16; 256] {
        let mut weights = self.roots.map(|root| u64::from(root).pow(2));
        let weights = &mut weights[..self.symbols];
        let mut frequencies = [0; 256];
        let mut states = 1_u64 << self.log;
        let total = loop {
            let total = weights.iter().sum::<u64>();
            let before = states;
            for (weight, frequency) in weights.iter_mut().zip(&mut frequencies) {
                if *weight > 0 && *weight * before < total {
                    (*weight, *frequency, states) = (0, 1, states - 1);
                }
            }
            if states == before {
                break total;
            }
        };
        let (mut sum, mut given) = (0, 0);
        for (&weight, frequency) in weights.iter().zip(&mut frequencies).filter(|(w, _)| **w > 0) {
            sum += weight;
            let due = (sum * states + total / 2) / total;
            *frequency = (due - std::mem::replace(&mut given, due)) as u16;
        }
        frequencies
    }
}
