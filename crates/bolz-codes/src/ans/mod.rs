//! Streams of bytes in tabled asymmetric numeral systems, each with its own compact table.
//!
//! The reader must know how many symbols a stream has. The layout is part of the `.bolz` format, and
//! never changes.
//!
//! ```
//! use bolz_codes::ans;
//! use bolz_codes::bits::{BitSink, BitSource};
//!
//! let symbols = b"aaaaaaab".repeat(100);
//! let mut sink = BitSink::new();
//! ans::encode(&symbols, &mut sink);
//! let bytes = sink.into_bytes();
//! assert!(bytes.len() < 70);
//!
//! let mut decoded = vec![0; symbols.len()];
//! ans::Decoder::new().decode(&mut BitSource::new(&bytes), &mut decoded)?;
//! assert_eq!(decoded, symbols);
//! # Ok::<(), ans::BadTable>(())
//! ```

mod decoder;
mod encoder;
mod weights;

pub use self::decoder::Decoder;
pub use self::encoder::{encode, estimate};

/// A table that no encoder writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the table of an ANS stream is corrupt")]
#[non_exhaustive]
pub struct BadTable;

/// A table has at most 2^12 states, so four steps take one read.
const MOST_LOG: u32 = 12;
const LANES: usize = 4;

/// How many states take turns. Each costs about a byte, which a short stream is spared.
fn lanes(len: usize) -> usize {
    if len < 1024 { 1 } else { LANES }
}

/// Odd, so that it meets every state, and near the golden section, so that it spreads evenly.
fn spread_step(log: u32) -> usize {
    (633 << log >> 10) | 1
}

/// The inverse of that step modulo 2^`log`, by Newton's method: a state times this is its turn.
fn spread_step_back(log: u32) -> usize {
    let step = spread_step(log);
    let closer = |back: usize, _| back.wrapping_mul(2_usize.wrapping_sub(step.wrapping_mul(back)));
    (0..2).fold(step, closer) % (1 << MOST_LOG)
}

/// Calls `place` with each state and its symbol, scattering each symbol's states over the table.
#[inline]
fn spread(frequencies: &[u16; 256], log: u32, mut place: impl FnMut(usize, u8)) {
    let size = 1_usize << log;
    let step = spread_step(log);
    let mut state = 0;
    for (symbol, &frequency) in (0..=u8::MAX).zip(frequencies) {
        for _ in 0..frequency {
            place(state, symbol);
            state = (state + step) & (size - 1);
        }
    }
}
