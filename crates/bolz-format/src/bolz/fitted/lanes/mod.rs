//! Tokens in tabled asymmetric numeral systems, with a table for each context.
//!
//! A token's state waits for that of the token before: a load, a few bits, an addition. Up to 32
//! states take turns, so those chains run side by side, eight to a vector. All tables of a field have
//! one size, so a state that one table leaves is a state of the next. All lanes share one stream of
//! bits, and each finds its place in it from the counts of the lanes before.
//!
//! If a context holds the field's own earlier tokens, that is one more chain. Each lane then takes
//! its share of the tokens in one *piece*, and looks back only within that.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod decode;
#[cfg(feature = "encoder")]
mod encode;
mod lone;
mod reader;
mod tables;
mod turns;

pub(crate) use self::decode::decode;
pub(crate) use self::lone::{Links, Lone};
pub(crate) use self::tables::Tables;
#[cfg(feature = "encoder")]
pub(crate) use self::{
    encode::{Coders, encode},
    turns::Turns,
};
