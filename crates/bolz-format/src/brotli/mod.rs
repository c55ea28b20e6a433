//! Writing Brotli (RFC 7932), also after a prefix dictionary (RFC 9841) and as `.dcb` (RFC 9842).
//!
//! Each span goes through the shared [`search`](mod@crate::search) as one meta-block. The parse is priced
//! by the block types, context maps and prefix codes of the fit before it. No optimality is claimed.
//!
//! | question | answer |
//! | --- | --- |
//! | which steps does a level take? | [`schedule`] |
//! | what does a phrase cost? | [`prices`], over the [`symbols`], at a distance that the [`window`] gives |
//! | which words of the built-in dictionary fit? | [`words`] |
//! | what does a parse consist of? | three streams of symbols: [`commands`] |
//! | where does a stream change its block type? | [`split`], under [`type_prices`] |
//! | which contexts share a prefix code? | [`cluster`], for the [`context_map`] |
//! | how large is it really? | [`meta_block`], of each stream's [`codes`] and each [`prefix_code`] |
//!
//! [`coding`] ties them together.

mod cluster;
mod codes;
mod coding;
mod commands;
mod context_map;
mod meta_block;
mod prefix_code;
mod prices;
#[cfg(feature = "standard-readers")]
pub(crate) mod read;
mod schedule;
mod settings;
mod split;
mod symbols;
mod type_prices;
mod window;
mod words;
mod writer;

pub use self::settings::Brotli;
pub(crate) use self::writer::{BrotliWriter, has_dcb_magic};
