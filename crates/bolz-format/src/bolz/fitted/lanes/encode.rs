//! Writing a field's tokens.

use bolz_codes::bits::BitSink;

use super::reader::MOST_LANES;
use super::tables::spread_step;
use super::turns::Turns;
use crate::bolz::fitted::field::{Codes, Lanes};

/// What one token of one table does to a state. States run from 2^log to twice that.
#[derive(Clone, Copy, Debug)]
struct Coder {
    /// Added to a state, this leaves the bits to shed in the high half.
    bits_bias: u32,
    /// Added to a state that has shed its bits, this gives the place of the next.
    place_bias: u32,
    first_place: u32,
}

/// A field's tables, built for encoding.
#[derive(Clone, Debug)]
pub(crate) struct Coders {
    /// By table and token. One that does not occur has none.
    coders: Vec<[Option<Coder>; 256]>,
    /// The states of one token after another.
    states: Vec<u16>,
}

impl Coders {
    pub(crate) fn new(codes: &Codes) -> Self {
        let log = codes.log;
        let size = 1_usize << codes.log;
        let mut coders = vec![[None; 256]; codes.tables.len()];
        let mut states = vec![0; codes.tables.len() << log];
        let mut laid_out = Vec::with_capacity(size);
        let mut place = 0;
        for (weights, coders) in codes.tables.iter().zip(&mut coders) {
            let mut places = [0; 256];
            laid_out.clear();
            for (token, frequency) in
                weights.frequencies(log).enumerate().filter(|(_, own)| *own > 0)
            {
                let most_bits = log - frequency.ilog2();
                coders[token] = Some(Coder {
                    bits_bias: (most_bits << 16).wrapping_sub(frequency << most_bits),
                    place_bias: (place as u32).wrapping_sub(frequency),
                    first_place: place as u32,
                });
                places[token] = place;
                laid_out.extend(std::iter::repeat_n(token as u8, frequency as usize));
                place += frequency as usize;
            }
            for state in size..2 * size {
                let token = usize::from(laid_out[(state * spread_step(log)) & (size - 1)]);
                states[places[token]] = state as u16;
                places[token] += 1;
            }
        }
        Self { coders, states }
    }
}

/// Writes `tokens`, unless one does not occur in its own of `tables`.
pub(crate) fn encode(
    codes: &Codes,
    Coders { coders, states: next }: &Coders,
    lanes: Lanes,
    tables: &[u8],
    tokens: &[u8],
    sink: &mut BitSink,
) -> Option<()> {
    let turns = Turns::new(tokens.len(), lanes, codes.selector.own_width() > 0);
    // States run from the last turn to the first, and the bits are read the other way. Each lane
    // starts in a state of its last token, which then takes no bits.
    let mut states = [0; MOST_LANES];
    let mut shed = vec![0_u16; tokens.len().next_multiple_of(4)];
    let mut turn = shed[..tokens.len()].iter_mut().rev();
    let mut code = |at: usize, state: &mut u32| {
        let coder = coders[usize::from(tables[at])][usize::from(tokens[at])].as_ref()?;
        let shed = turn.next().expect("each token has one turn");
        let mut place = coder.first_place;
        if *state != 0 {
            let bits = state.wrapping_add(coder.bits_bias) >> 16;
            *shed = ((*state & ((1 << bits) - 1)) << 4 | bits) as u16;
            place = (*state >> bits).wrapping_add(coder.place_bias);
        }
        *state = next[place as usize].into();
        Some(())
    };
    // The tokens after the last round come first, all in the last lane. With one call of `code`, that
    // is inlined.
    let rest = turns.rest().map(|at| (at, turns.lanes - 1..turns.lanes));
    let rounds = (0..turns.rounds).map(|round| (turns.token(round, 0), 0..turns.lanes));
    let spacing = turns.token(0, 1);
    for (first, lanes) in rounds.chain(rest).rev() {
        for (turn, state) in states[lanes].iter_mut().enumerate().rev() {
            code(first + turn * spacing, state)?;
        }
    }
    states[..turns.lanes]
        .iter()
        .for_each(|state| sink.put((state % (1 << codes.log)).into(), codes.log));
    for four in shed.as_chunks::<4>().0 {
        let join = |(word, bits): (u64, u32), shed: &u16| {
            (word | u64::from(shed >> 4) << bits, bits + u32::from(shed & 15))
        };
        let (word, bits) = four.iter().fold((0, 0), join);
        sink.put(word, bits);
    }
    Some(())
}
