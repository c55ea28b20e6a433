//! Writing Zstandard (RFC 8878), and what is built on it: `.dcz` (RFC 9842) and the seekable format.
//!
//! The input is cut into [`piece`]s, each with the window before it, whose spans go through the shared
//! [`search`](mod@crate::search). No optimality is claimed.
//!
//! | question | answer |
//! | --- | --- |
//! | which steps does a level take? | [`schedule`] |
//! | what does a phrase cost? | [`prices`], over the [`symbols`] |
//! | which codes suit a parse? | [`tables`], of [`fse`] and [`huffman`] |
//! | where might a section end? | [`split`] |
//! | how large is it really? | [`assemble`], a [`block`] at a time |
//!
//! [`coding`] ties them together.

mod assemble;
mod block;
mod coding;
mod dictionary;
mod frame;
mod fse;
mod huffman;
mod piece;
mod prices;
#[cfg(feature = "standard-readers")]
pub(crate) mod read;
mod schedule;
mod seek_table;
mod settings;
mod split;
mod symbols;
mod tables;
mod writer;

pub(crate) use self::frame::{has_dcz_magic, has_magic};
pub use self::settings::Zstd;
pub(crate) use self::writer::ZstdWriter;
