//! FSE, zstd's tANS (RFC 8878, 4.1): normalising counts, table descriptions and encoding.
//!
//! The RFC fixes the spread of symbols, the table description and a bitstream that is read
//! backward. The tANS coders of `bolz_codes::ans` and `bolz::fitted::lanes` have formats of their own, so
//! neither can serve here.

use bolz_codes::bits::{BitSink, BitSource};
use bolz_codes::price::{self, BIT};

use crate::error::Corrupt;

const LEAST_LOG: u32 = 5;
/// The RFC's "less than 1" probability. Such a symbol gets one state, at the end of the table.
const LESS_THAN_ONE: i16 = -1;

/// An FSE table: each symbol's share of 2^`log` states. A log of 0 is zstd's RLE mode, for one symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Table {
    pub(super) log: u32,
    /// The normalised count of each symbol. The last is not 0.
    pub(super) shares: Vec<i16>,
}

impl Table {
    /// Scales the table up to at least 2^`log` states, in the same proportions.
    pub(super) fn raise_log(&mut self, log: u32) {
        if log > self.log {
            self.shares.iter_mut().for_each(|share| *share = share.abs() << (log - self.log));
            self.log = log;
        }
    }

    /// The table that codes `counts` in the fewest bits, including its description. The counts must
    /// not all be 0.
    pub(super) fn fit(counts: &[u32], most_log: u32) -> Self {
        let counts = &counts[..=counts.iter().rposition(|&count| count > 0).unwrap_or(0)];
        let present = counts.iter().filter(|&&count| count > 0).count();
        if present == 1 {
            return Self {
                log: 0,
                shares: counts.iter().map(|&count| (count > 0).into()).collect(),
            };
        }
        let logs = present.next_power_of_two().ilog2().max(LEAST_LOG)..=most_log;
        let tables = logs.map(|log| Self::normalised(counts, log));
        tables
            .min_by_key(|table| table.price(counts).unwrap_or(0) + table.description_price())
            .expect("a field has room for all its codes")
    }

    /// Normalises `counts` to 2^`log` states: rounds each share, then moves one state at a time
    /// where it gains most.
    pub(super) fn normalised(counts: &[u32], log: u32) -> Self {
        let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
        let share = |&count: &u32| {
            (((u64::from(count) << log) + total / 2) / total).max((count > 0).into()) as i16
        };
        let mut shares: Vec<_> = counts.iter().map(share).collect();
        // One more state for a share of f saves about count / (f + 1/2).
        let worth = |count: u32, share: i16| (u64::from(count) << 16) / (2 * share as u64 + 1);
        let mut excess = shares.iter().sum::<i16>() - (1 << log);
        while excess != 0 {
            let symbols =
                (0..shares.len()).filter(|&symbol| shares[symbol] > i16::from(excess > 0));
            let symbol = match excess > 0 {
                true => symbols.min_by_key(|&symbol| worth(counts[symbol], shares[symbol] - 1)),
                false => symbols.max_by_key(|&symbol| worth(counts[symbol], shares[symbol])),
            };
            shares[symbol.expect("there is a state for each symbol")] -= excess.signum();
            excess -= excess.signum();
        }
        for (share, &count) in shares.iter_mut().zip(counts) {
            if *share == 1 && u64::from(count) << log < total {
                *share = LESS_THAN_ONE;
            }
        }
        Self { log, shares }
    }

    /// The price of `counts` in this table, including the first state. `None` if the table lacks a
    /// symbol.
    pub(super) fn price(&self, counts: &[u32]) -> Option<u64> {
        let mut occurring = counts.iter().enumerate().filter(|(_, count)| **count > 0);
        occurring.try_fold(u64::from(self.log * BIT / 2), |sum, (symbol, &count)| {
            let share = u32::from(self.shares.get(symbol)?.unsigned_abs());
            // A very likely symbol costs less than a price can resolve, so multiply before dividing.
            let saved =
                (price::weighted_log(share) * u64::from(count)).checked_div(share.into())?;
            Some(sum + u64::from(count) * u64::from(self.log * BIT) - saved)
        })
    }

    pub(super) fn description_price(&self) -> u64 {
        8 * u64::from(BIT) * self.describe().len() as u64
    }

    pub(super) fn describe(&self) -> Vec<u8> {
        if self.log == 0 {
            return vec![self.shares.len() as u8 - 1];
        }
        let mut sink = BitSink::new();
        let mut left = 1 << self.log;
        let mut rest = &self.shares[..];
        sink.put((self.log - LEAST_LOG).into(), 4);
        while let Some(&share) = rest.split_off_first() {
            let (value, (bits, short)) = ((share + 1) as u32, value_bits(left));
            match value {
                _ if value < short => sink.put(value.into(), bits - 1),
                _ => sink
                    .put((value + if value >> (bits - 1) == 0 { 0 } else { short }).into(), bits),
            }
            left -= u32::from(share.unsigned_abs());
            if share == 0 {
                let zeros = rest.iter().take_while(|&&share| share == 0).count();
                (0..zeros / 3).for_each(|_| sink.put(3, 2));
                sink.put(zeros as u64 % 3, 2);
                rest = &rest[zeros..];
            }
        }
        sink.into_bytes()
    }

    /// Reads a table description off the front of `bytes`.
    pub(super) fn read(
        bytes: &mut &[u8],
        most_log: u32,
        most_symbols: usize,
    ) -> Result<Self, Corrupt> {
        let mut source = BitSource::new(bytes);
        let log = Some(source.take(4) + LEAST_LOG).filter(|&log| log <= most_log).ok_or(Corrupt)?;
        let mut shares = Vec::new();
        let mut left = 1 << log;
        while left > 0 && shares.len() < most_symbols {
            let (bits, short) = value_bits(left);
            let low = source.take(bits - 1);
            let value = if low < short || source.take(1) == 0 {
                low
            } else {
                low + (1 << (bits - 1)) - short
            };
            shares.push(value as i16 - 1);
            left -= value.abs_diff(1);
            while value == 1 && shares.len() < most_symbols {
                let zeros = source.take(2);
                shares.extend((0..zeros).map(|_| 0));
                if zeros < 3 {
                    break;
                }
            }
        }
        bytes
            .split_off(..source.position().div_ceil(8) as usize)
            .filter(|_| left == 0)
            .ok_or(Corrupt)?;
        Ok(Self { log, shares })
    }

    /// The symbol of each state.
    pub(super) fn spread(&self) -> Vec<u8> {
        let size = 1_usize << self.log;
        let mut symbols = vec![0; size];
        let mut end = size;
        let mut place = 0;
        for (symbol, _) in (0..).zip(&self.shares).filter(|(_, share)| **share == LESS_THAN_ONE) {
            end -= 1;
            symbols[end] = symbol;
        }
        for (symbol, &share) in (0..).zip(&self.shares) {
            for _ in 0..share {
                symbols[place] = symbol;
                place = (1..)
                    .map(|steps| (place + steps * (size / 2 + size / 8 + 3)) % size)
                    .find(|&next| next < end)
                    .unwrap_or(0);
            }
        }
        symbols
    }
}

/// The width of a description's next value while `left` states remain, and how many values take one
/// bit less.
fn value_bits(left: u32) -> (u32, u32) {
    let bits = (left + 1).ilog2() + 1;
    (bits, (1 << bits) - 2 - left)
}

/// An FSE encoder. It codes symbols from the last to the first, since a decoder reads the bits
/// backward.
pub(super) struct Encoder {
    log: u32,
    /// For each symbol, its states in order.
    states: Vec<Vec<u16>>,
    /// The current state, in `2^log..2^(log + 1)`.
    state: u32,
}

impl Encoder {
    /// An encoder that starts with the `last` symbol, which takes no bits. It picks that symbol's
    /// state that would read the most bits.
    pub(super) fn new(table: &Table, last: u8) -> Self {
        let mut states = vec![Vec::new(); table.shares.len()];
        (1 << table.log..)
            .zip(table.spread())
            .for_each(|(state, symbol)| states[usize::from(symbol)].push(state));
        Self { log: table.log, state: states[usize::from(last)][0].into(), states }
    }

    #[inline]
    pub(super) fn put(&mut self, symbol: u8, sink: &mut BitSink) {
        let states = &self.states[usize::from(symbol)];
        let share = states.len() as u32;
        let most = self.log - share.ilog2();
        let bits = most - u32::from(self.state >> most < share);
        sink.put((self.state & ((1 << bits) - 1)).into(), bits);
        self.state = states[((self.state >> bits) - share) as usize].into();
    }

    pub(super) fn finish(&self, sink: &mut BitSink) {
        sink.put((self.state - (1 << self.log)).into(), self.log);
    }
}

/// Ends a backward bitstream with the 1 bit that marks its end, and returns its bytes.
pub(super) fn close(mut sink: BitSink) -> Vec<u8> {
    sink.put(1, 1);
    sink.into_bytes()
}
