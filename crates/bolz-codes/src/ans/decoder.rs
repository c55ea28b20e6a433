//! Decoding a tANS stream.

use super::weights::Weights;
use super::{BadTable, LANES, MOST_LOG, lanes, spread_step_back};
use crate::bits::BitSource;

const MOST_STATES: usize = 1 << MOST_LOG;
const _: () = assert!((LANES as u32 + 1) * MOST_LOG <= u64::BITS);

/// One state's entry in the decoding table. From the lowest byte up: the number of bits to read,
/// the symbol, and in the high half the base of the next state.
#[derive(Clone, Copy, Debug, Default)]
struct Entry(u32);

impl Entry {
    #[inline(always)]
    fn bits(self) -> u32 {
        self.0 % 64
    }

    #[inline(always)]
    fn symbol(self) -> u8 {
        (self.0 >> 8) as u8
    }

    /// The state that the bits at the start of `word` lead to.
    #[inline(always)]
    fn next(self, word: u64) -> usize {
        (self.0 >> 16) as usize + (word & !(u64::MAX << self.bits())) as usize
    }
}

/// A tANS decoder with space for one table. Reuse it from stream to stream.
#[derive(Clone, Debug)]
pub struct Decoder {
    table: Box<[Entry; MOST_STATES]>,
    /// Scratch for building the table: each symbol, repeated once for each of its states.
    laid_out: Box<[u8; MOST_STATES]>,
}

impl Decoder {
    /// A decoder with no table yet.
    pub fn new() -> Self {
        Self {
            table: Box::new([Entry::default(); MOST_STATES]),
            laid_out: Box::new([0; MOST_STATES]),
        }
    }

    /// Reads a table and as many symbols as `out` holds.
    ///
    /// # Errors
    /// If the table is corrupt. Any other bits decode to something.
    #[inline(always)]
    pub fn decode(&mut self, source: &mut BitSource, out: &mut [u8]) -> Result<(), BadTable> {
        if out.is_empty() {
            return Ok(());
        }
        let log = self.read_table(source)?;
        if log == 0 {
            out.fill(self.table[0].symbol());
            return Ok(());
        }
        let table = &*self.table;
        let mut stream = *source;
        let lanes = lanes(out.len());
        let mut states = [0; LANES];
        states[..lanes].fill_with(|| stream.take(log) as usize);
        let body = out.len() - lanes;
        let groups = out[..if lanes == LANES { body } else { 0 }].as_chunks_mut().0;
        let grouped = LANES * read_groups(table, &mut states, &mut stream, groups);
        for (at, symbol) in out.iter_mut().enumerate().skip(grouped) {
            let state = &mut states[at & (lanes - 1)];
            let entry = table[*state % MOST_STATES];
            *symbol = entry.symbol();
            if at < body {
                *state = entry.next(stream.peek());
                stream.skip(entry.bits());
            }
        }
        *source = stream;
        Ok(())
    }

    #[inline(always)]
    fn read_table(&mut self, source: &mut BitSource) -> Result<u32, BadTable> {
        let weights = Weights::read(source)?;
        let log = weights.log;
        let frequencies = weights.frequencies();
        let size = 1 << log;
        let mut filled = 0;
        // Each symbol's next entry. Its high half counts up from the frequency, and becomes the
        // base below.
        let mut next = [0; 256];
        for (symbol, frequency) in (0..=u8::MAX).zip(frequencies).filter(|(_, own)| *own > 0) {
            self.laid_out[filled..][..frequency.into()].fill(symbol);
            next[usize::from(symbol)] = u32::from(frequency) << 16 | u32::from(symbol) << 8;
            filled += usize::from(frequency);
        }
        let back = spread_step_back(log);
        for (state, entry) in self.table[..size].iter_mut().enumerate() {
            let next = &mut next
                [usize::from(self.laid_out[(state * back) & (size - 1) & (MOST_STATES - 1)])];
            *entry = Entry(*next);
            *next += 1 << 16;
        }
        for entry in &mut self.table[..size] {
            // A conversion to floating point finds the leading bit, and does so in vectors.
            let number = entry.0 >> 16;
            let bits = log + 127 - ((number as i32 as f32).to_bits() >> 23);
            *entry = Entry(((number << bits) - size as u32) << 16 | entry.0 & 0xff00 | bits);
        }
        Ok(log)
    }
}

/// Fills `groups`, each with one symbol per lane, while 8 bytes of input are left. Returns the
/// number of groups filled.
///
/// The bit buffer is refilled from an address that is known a group ahead, so no load waits for the
/// bit counts just decoded.
#[inline(always)]
fn read_groups(
    table: &[Entry; MOST_STATES],
    lanes: &mut [usize; LANES],
    stream: &mut BitSource,
    groups: &mut [[u8; LANES]],
) -> usize {
    let mut states = *lanes;
    let mut done = 0;
    let mut next_byte = stream.position().div_ceil(8) as usize;
    let mut held = (stream.position().wrapping_neg() % 8) as u32;
    let mut word = stream.peek();
    for group in groups {
        let Some(&bytes) = stream.bytes().get(next_byte..).and_then(<[u8]>::first_chunk) else {
            break;
        };
        // A group leaves enough bits for one more symbol, so the first lane need not wait for new ones.
        let mut next_bits = word;
        word |= u64::from_le_bytes(bytes) << held;
        next_byte += (63 - held as usize) / 8;
        held |= 56;
        for (symbol, state) in group.iter_mut().zip(&mut states) {
            let entry = table[*state % MOST_STATES];
            *symbol = entry.symbol();
            *state = entry.next(next_bits);
            word >>= entry.bits();
            next_bits = word;
            held = held.wrapping_sub(entry.0);
        }
        held %= 64;
        done += 1;
    }
    *lanes = states;
    *stream = stream.at(8 * next_byte as u64 - u64::from(held));
    done
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
