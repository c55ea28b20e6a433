//! Encoding a tANS stream.

use super::weights::Weights;
use super::{LANES, MOST_LOG, lanes, spread};
use crate::bits::BitSink;
use crate::price::{self, BIT};

/// The [price](crate::price) of a stream with these counts, table included, to within a few bytes
/// and 0.5%. The counts sum to less than 2^32.
pub fn estimate(counts: &[u32; 256]) -> u64 {
    let total: u32 = counts.iter().sum();
    if total == 0 {
        return 0;
    }
    let weights = Weights::fit(counts);
    let present = counts.iter().filter(|&&count| count > 0).count() as u32;
    let overhead =
        weights.header_bits() + present * 3 / 4 + weights.log * lanes(total as usize) as u32 / 2;
    price::entropy(counts) + u64::from(overhead * BIT)
}

/// Writes a table for `symbols`, and then the symbols, of which there are fewer than 2^32. An empty
/// stream takes no bits.
pub fn encode(symbols: &[u8], sink: &mut BitSink) {
    #[derive(Clone, Copy, Default)]
    struct Transform {
        /// Added to a state, this leaves the number of bits to emit in the high half.
        bits_bias: u32,
        /// Added to a state with those bits shifted out, this gives its index in `next`.
        place_bias: u32,
        first_place: u16,
    }
    if symbols.is_empty() {
        return;
    }
    let mut counts = [0; 256];
    symbols.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
    let weights = Weights::fit(&counts);
    weights.write(sink);
    let log = weights.log;
    let size = 1_u32 << weights.log;
    let frequencies = weights.frequencies();

    let mut coders = [Transform::default(); 256];
    let mut places = [0; 256];
    let mut place = 0_u32;
    for (symbol, frequency) in
        frequencies.map(u32::from).into_iter().enumerate().filter(|(_, f)| *f > 0)
    {
        let most_bits = log - frequency.ilog2();
        let bits_bias = (most_bits << 16).wrapping_sub(frequency << most_bits);
        let place_bias = place.wrapping_sub(frequency);
        coders[symbol] = Transform { bits_bias, place_bias, first_place: place as u16 };
        places[symbol] = place as usize;
        place += frequency;
    }
    let (mut by_state, mut next) = ([0; 1 << MOST_LOG], [0_u16; 1 << MOST_LOG]);
    spread(&frequencies, log, |state, symbol| by_state[state] = symbol);
    for (state, &symbol) in (size..2 * size).zip(&by_state) {
        next[places[usize::from(symbol)]] = state as u16;
        places[usize::from(symbol)] += 1;
    }

    // States run from the last symbol to the first, and the bits are read the other way. Each lane
    // starts in a state of its last symbol, which then takes no bits.
    let lanes = lanes(symbols.len());
    let mut states = [0; LANES];
    let (body, tail) = symbols.split_at(symbols.len() - lanes);
    for (at, &symbol) in (body.len()..).zip(tail) {
        states[at % lanes] = u32::from(next[usize::from(coders[usize::from(symbol)].first_place)]);
    }
    let mut output = vec![0_u16; body.len()];
    for (at, (&symbol, output)) in body.iter().zip(&mut output).enumerate().rev() {
        let coder = coders[usize::from(symbol)];
        let state = &mut states[at & (lanes - 1)];
        let bits = state.wrapping_add(coder.bits_bias) >> 16;
        *output = ((*state & ((1 << bits) - 1)) << 4 | bits) as u16;
        *state = next[(*state >> bits).wrapping_add(coder.place_bias) as usize].into();
    }
    states[..lanes].iter().for_each(|state| sink.put((state - size).into(), log));
    output.iter().for_each(|output| sink.put((output >> 4).into(), (output & 15).into()));
}
