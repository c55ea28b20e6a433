//! tANS (tabled asymmetric numeral systems, as in FSE) with interleaved states and a table for each
//! context.
//!
//! Each state depends on the one before: a load, a few bits, an addition. So up to 32 states, the
//! *lanes*, take tokens in turn, and their chains run side by side, eight to a vector. All tables
//! of a field have one size, so a state that one table leaves is a state of the next. All lanes
//! share one stream of bits, and each finds its place in it from the bit counts of the lanes
//! before.
//!
//! If a context holds the field's own earlier tokens, that is one more chain. Each lane then takes
//! a contiguous *piece* of the tokens, and looks back only within that.
//!
//! The workspace has two more tANS coders, each bound to its format: [`bolz_codes::ans`] for kind
//! 4, and `zstd/fse.rs` for RFC 8878. Both code a stream with a single table. This one buys a
//! change of table at every token, and vectors.

mod decode;
#[cfg(feature = "encoder")]
mod encode;
mod order;
mod reader;
mod simd;
mod single;
mod tables;

pub(crate) use self::decode::decode;
pub(crate) use self::single::{SingleLane, SingleLaneTables};
pub(crate) use self::tables::Tables;
#[cfg(feature = "encoder")]
pub(crate) use self::{
    encode::{EncodeTables, encode},
    order::LaneOrder,
};
