//! tANS (tabled asymmetric numeral systems) for streams of bytes, each with its own compact table.
//!
//! The reader must know how many symbols a stream has. The layout is part of the `.bolz` format, and
//! never changes.
//!
//! This is the general-purpose coder: one table, no contexts. `bolz-format` uses it to read legacy
//! blocks and to estimate sizes. Its other two tANS coders write different bits: one has a table
//! per context and up to 32 SIMD lanes, and the other is zstd's FSE.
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

/// The largest table log. With at most 2^12 states, one 64-bit read serves all four lanes.
const MOST_LOG: u32 = 12;
const LANES: usize = 4;

/// The number of interleaved states for `len` symbols. Each costs about a byte, so short streams
/// use one.
fn lanes(len: usize) -> usize {
    if len < 1024 { 1 } else { LANES }
}

/// The step by which symbols are spread over the table. It is odd, so that it visits every state,
/// and near the golden section, so that it spreads evenly.
fn spread_step(log: u32) -> usize {
    (633 << log >> 10) | 1
}

/// The inverse of [`spread_step`] modulo 2^`log`, by Newton's method. A state times this is its
/// index in the order of spreading.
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
