//! Reading a stream.

use super::weights::Weights;
use super::{BadTable, LANES, MOST_LOG, lanes, spread};
use crate::bits::BitSource;

const MOST_STATES: usize = 1 << MOST_LOG;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(8))]
struct Step {
    /// The next state is `base` plus the next `bits` bits, which `mask` picks.
    base: u16,
    mask: u16,
    bits: u8,
    symbol: u8,
}

/// Room for one table. Reuse it from stream to stream.
#[derive(Clone, Debug)]
pub struct Decoder {
    steps: Box<[Step; MOST_STATES]>,
}

impl Decoder {
    /// A decoder with no table yet.
    pub fn new() -> Self {
        Self { steps: Box::new([Step::default(); MOST_STATES]) }
    }

    /// Reads a table and as many symbols as `out` holds.
    ///
    /// # Errors
    /// If the table is corrupt. Any other bits decode to something.
    pub fn decode(&mut self, source: &mut BitSource, out: &mut [u8]) -> Result<(), BadTable> {
        if out.is_empty() {
            return Ok(());
        }
        let log = self.read_table(source)?;
        if log == 0 {
            out.fill(self.steps[0].symbol);
            return Ok(());
        }
        let (steps, mut stream) = (&*self.steps, *source);
        let (lanes, mut states) = (lanes(out.len()), [0; LANES]);
        states[..lanes].fill_with(|| stream.take(log) as usize);
        let body = out.len() - lanes;
        let grouped = if lanes == LANES { body / LANES * LANES } else { 0 };

        let mut quick = states;
        for group in out[..grouped].as_chunks_mut::<LANES>().0 {
            let (word, mut used) = (stream.peek(), 0);
            for (symbol, state) in group.iter_mut().zip(&mut quick) {
                let step = &steps[*state % MOST_STATES];
                *symbol = step.symbol;
                *state = usize::from(step.base + ((word >> used) as u16 & step.mask));
                used += u32::from(step.bits);
            }
            stream.skip(used);
        }
        states = quick;
        for (at, symbol) in out.iter_mut().enumerate().skip(grouped) {
            let state = &mut states[at & (lanes - 1)];
            let step = &steps[*state % MOST_STATES];
            *symbol = step.symbol;
            if at < body {
                *state = usize::from(step.base) + stream.take(step.bits.into()) as usize;
            }
        }
        *source = stream;
        Ok(())
    }

    fn read_table(&mut self, source: &mut BitSource) -> Result<u32, BadTable> {
        let weights = Weights::read(source)?;
        let (log, mut next) = (weights.log, weights.frequencies());
        spread(&next, log, |state, symbol| self.steps[state % MOST_STATES].symbol = symbol);
        for step in &mut self.steps[..1 << log] {
            let count = &mut next[usize::from(step.symbol)];
            let bits = log - (*count | 1).ilog2();
            (step.base, step.mask) = ((*count << bits) - (1 << log), (1 << bits) - 1);
            step.bits = bits as u8;
            *count += 1;
        }
        Ok(log)
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
