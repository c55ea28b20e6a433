//! What a DEFLATE stream (RFC 1951) is made of, down to every choice that its compressor had.

mod alphabet;
mod block;
mod header;

pub(crate) use self::alphabet::*;
#[cfg(feature = "encoder")]
pub(crate) use self::block::write_stored;
pub(crate) use self::block::{Block, Kind, Phrase};
pub(crate) use self::header::{Header, Item, ORDER, REPEATS, stated_in_order, stated_lengths};
