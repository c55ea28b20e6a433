//! A quick look at a block, to spare the index and the parse what they cannot improve.
//!
//! Sorting suffixes and parsing take about a hundred times as long as one pass with a hash table.
//! Two kinds of stretch gain nothing from them: one that is all a single long copy, and a *barren* one,
//! such as noise or a model's weights, where no short copy pays. The [`survey`] finds both, and an
//! [`excerpt`] of the rest is what gets indexed.

mod anchors;
mod excerpt;
mod survey;
mod worth;

pub(crate) use self::excerpt::Excerpt;
pub(crate) use self::survey::{BARREN, PIECE, Survey};
