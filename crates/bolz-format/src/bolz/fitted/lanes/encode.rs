//! The tANS encoder.

use bolz_codes::bits::BitSink;

use super::order::LaneOrder;
use super::reader::MOST_LANES;
use super::tables::spread_step;
use crate::bolz::fitted::field::{Codes, Lanes};
use crate::cpu::Cpu;

/// The tANS encoding entry of one token in one table, like FSE's symbol transform. The encoder's
/// states run from 2^log to twice that.
#[derive(Clone, Copy, Debug)]
struct EncodeEntry {
    /// Added to a state, this gives the number of bits to emit in the high 16 bits.
    bits_bias: u32,
    /// Added to a state whose bits have been shifted out, this gives the index of the next state.
    place_bias: u32,
}

impl EncodeEntry {
    /// The entry of a token that a table lacks. It emits nothing, and leads to no place.
    const MISSING: Self = Self { bits_bias: 0, place_bias: 1 << 31 };

    /// The index of the state after `state`, and the bits to emit above their count in 4 bits.
    #[inline(always)]
    fn step(self, state: u32) -> (usize, u16) {
        let bits = state.wrapping_add(self.bits_bias) >> 16;
        (
            (state >> bits).wrapping_add(self.place_bias) as usize,
            ((state & ((1 << bits) - 1)) << 4 | bits) as u16,
        )
    }

    /// The index of the token's first state.
    fn first_place(self, log: u32) -> usize {
        let most_bits = (self.bits_bias.wrapping_add(2 << log) >> 16).min(log);
        self.place_bias.wrapping_add((most_bits << 16).wrapping_sub(self.bits_bias) >> most_bits)
            as usize
    }
}

/// A field's tANS encoding tables.
#[derive(Clone, Debug)]
pub(crate) struct EncodeTables {
    /// By table and token.
    entries: Vec<[EncodeEntry; 256]>,
    /// The next states, grouped by table and by token.
    states: Vec<u16>,
}

impl EncodeTables {
    pub(crate) fn new(codes: &Codes) -> Self {
        let log = codes.log;
        let size = 1_usize << codes.log;
        let mut entries = vec![[EncodeEntry::MISSING; 256]; codes.tables.len()];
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
                entries[token] = EncodeEntry {
                    bits_bias: (most_bits << 16).wrapping_sub(frequency << most_bits),
                    place_bias: (place as u32).wrapping_sub(frequency),
                };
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
    let (spacing, entries, next) = (order.token(0, 1), &entries[..], &next[..]);
    let entry = |at: usize| entries[usize::from(tables[at])][usize::from(tokens[at])];
    let (in_rounds, after) = emitted[..tokens.len()].split_at_mut(order.rounds * order.lanes);
    let mut rounds = in_rounds.chunks_exact_mut(order.lanes).enumerate().rev();
    let last_round = rounds.next().into_iter().flat_map(|(round, emitted)| {
        emitted
            .iter_mut()
            .enumerate()
            .map(move |(lane, emitted)| (order.token(round, lane), lane, emitted))
    });
    let rest = order.rest().zip(after).rev().map(|(at, emitted)| (at, order.lanes - 1, emitted));
    for (at, lane, emitted) in rest.chain(last_round) {
        let place;
        (place, *emitted) = if states[lane] == 0 {
            (entry(at).first_place(codes.log), 0)
        } else {
            entry(at).step(states[lane])
        };
        states[lane] = (*next.get(place)?).into();
    }
    Cpu::detect().run(
        #[inline(always)]
        || {
            for (round, emitted) in rounds {
                let first = order.token(round, 0);
                for (lane, (state, emitted)) in states.iter_mut().zip(emitted).enumerate() {
                    let place;
                    (place, *emitted) = entry(first + lane * spacing).step(*state);
                    *state = (*next.get(place)?).into();
                }
            }
            Some(())
        },
    )?;
    states[..order.lanes]
        .iter()
        .for_each(|state| sink.put((state % (1 << codes.log)).into(), codes.log));
    let fours = emitted.as_chunks::<4>().0;
    let join = |(word, bits): (u64, u32), emitted: &u16| {
        (word | u64::from(emitted >> 4) << bits, bits + u32::from(emitted & 15))
    };
    Cpu::detect().run(
        #[inline(always)]
        || sink.put_each(fours.len(), |at| fours[at].iter().fold((0, 0), join)),
    );
    Some(())
}
