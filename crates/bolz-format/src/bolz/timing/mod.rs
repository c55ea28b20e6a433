//! The model of decoding time: count the decoder's operations, and give each a fixed time.
//!
//! The encoder prices its choices with this, and [`survey()`] applies the same counts to a finished
//! file, so the model can be checked against a clock. It is linear, and ignores branch prediction,
//! so it overestimates the time for very regular data.

mod operations;
mod survey;
mod tally;

pub(crate) use self::operations::Operation;
pub(crate) use self::survey::survey;
pub(crate) use self::tally::{FAR, NEAR, ONE_MOVE, Role, Tally, exact_times};
