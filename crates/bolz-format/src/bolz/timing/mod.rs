//! The model of reading time: count what the decoder has to do, and give each thing a fixed time.
//!
//! The encoder prices its choices with this, and [`survey()`] applies the very same counts to a finished
//! file, so the model can be held against a clock. It is linear, and knows nothing of how well
//! branches are predicted. That makes it too gloomy on very regular data.

mod operations;
mod survey;
mod tally;

pub(crate) use self::operations::Operation;
pub(crate) use self::survey::survey;
pub(crate) use self::tally::{FAR, NEAR, ONE_STEP, Role, Tally, exact_times};
