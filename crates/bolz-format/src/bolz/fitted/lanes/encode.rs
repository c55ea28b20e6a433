//! The tANS encoder.

use bolz_codes::bits::BitSink;

use super::order::LaneOrder;
use super::reader::MOST_LANES;
use super::tables::spread_step;
use crate::bolz::fitted::field::{Codes, Lanes};

/// The tANS encoding entry of one token in one table, like FSE's symbol transform. The encoder's
/// states run from 2^log to twice that.
#[derive(Clone, Copy, Debug)]
struct EncodeEntry {
    /// Added to a state, this gives the number of bits to emit in the high 16 bits.
    bits_bias: u32,
    /// Added to a state whose bits have been shifted out, this gives the index of the next state.
    place_bias: u32,
    first_place: u32,
}

/// A field's tANS encoding tables.
#[derive(Clone, Debug)]
pub(crate) struct EncodeTables {
    /// By table and token. `None` for a token that the table lacks.
    entries: Vec<[Option<EncodeEntry>; 256]>,
    /// The next states, grouped by table and by token.
    states: Vec<u16>,
}

impl EncodeTables {
    pub(crate) fn new(codes: &Codes) -> Self {
        let log = codes.log;
        let size = 1_usize << codes.log;
        let mut entries = vec![[None; 256]; codes.tables.len()];
        let mut states = vec![0; codes.tables.len() << log];
        let mut laid_out = Vec::with_capacity(size);
        let mut place = 0;
        for (weights, entries) in codes.tables.iter().zip(&mut entries) {
            let mut places = [0; 256];
            laid_out.clear();
            for (token, frequency) in
                weights.frequencies(log).enumerate().filter(|(_, own)| *own > 0)
            {
                let most_bits = log - frequency.ilog2();
                entries[token] = Some(EncodeEntry {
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
        Self { entries, states }
    }
}

/// Encodes `tokens`, each with the table that `tables` has at its index. `None` if a token is not
/// in its table.
pub(crate) fn encode(
    codes: &Codes,
    EncodeTables { entries, states: next }: &EncodeTables,
    lanes: Lanes,
    tables: &[u8],
    tokens: &[u8],
    sink: &mut BitSink,
) -> Option<()> {
    let order = LaneOrder::new(tokens.len(), lanes, codes.context_fn.own_width() > 0);
    // tANS encodes from the last token to the first, so the bits are buffered and written in
    // reverse. Each lane starts in a state of its last token, which then takes no bits.
    let mut states = [0; MOST_LANES];
    let mut emitted = vec![0_u16; tokens.len().next_multiple_of(4)];
    let mut turn = emitted[..tokens.len()].iter_mut().rev();
    let mut code = |at: usize, state: &mut u32| {
        let entry = entries[usize::from(tables[at])][usize::from(tokens[at])].as_ref()?;
        let emitted = turn.next().expect("each token has one turn");
        let mut place = entry.first_place;
        if *state != 0 {
            let bits = state.wrapping_add(entry.bits_bias) >> 16;
            *emitted = ((*state & ((1 << bits) - 1)) << 4 | bits) as u16;
            place = (*state >> bits).wrapping_add(entry.place_bias);
        }
        *state = next[place as usize].into();
        Some(())
    };
    // The tokens after the last round are encoded first, all in the last lane. `code` is called in
    // one place only, so that it is inlined.
    let rest = order.rest().map(|at| (at, order.lanes - 1..order.lanes));
    let rounds = (0..order.rounds).map(|round| (order.token(round, 0), 0..order.lanes));
    let spacing = order.token(0, 1);
    for (first, lanes) in rounds.chain(rest).rev() {
        for (turn, state) in states[lanes].iter_mut().enumerate().rev() {
            code(first + turn * spacing, state)?;
        }
    }
    states[..order.lanes]
        .iter()
        .for_each(|state| sink.put((state % (1 << codes.log)).into(), codes.log));
    for four in emitted.as_chunks::<4>().0 {
        let join = |(word, bits): (u64, u32), emitted: &u16| {
            (word | u64::from(emitted >> 4) << bits, bits + u32::from(emitted & 15))
        };
        let (word, bits) = four.iter().fold((0, 0), join);
        sink.put(word, bits);
    }
    Some(())
}
