//! The `.bolz` format. docs/format.md is the reference.
//!
//! A [`frame`] holds blocks of several [`kind`]s. The levels write [`fitted`] blocks, and their
//! [`encoder`] is the main one of this crate. The exact mode writes [`exact`] and [`lz78`] blocks.
//!
//! A block may have history: a [`dictionary`], one that its [`group`] shares, or the windows of a
//! [`patch`]. The [`decoder`] and the [`recipe`] lay that before its text, and nothing below them knows.

mod block;
mod codewords;
mod copy;
mod crc;
mod decoder;
mod dictionary;
#[cfg(feature = "encoder")]
mod encoder;
mod exact;
mod fitted;
mod frame;
#[cfg(feature = "encoder")]
mod group;
mod hash;
mod kind;
mod legacy;
mod lz78;
#[cfg(feature = "encoder")]
mod named;
mod pasts;
mod patch;
mod primer;
#[cfg(feature = "encoder")]
mod recipe;
mod section;
#[cfg(feature = "encoder")]
pub(crate) mod timing;
#[cfg(feature = "encoder")]
mod train;
#[cfg(feature = "encoder")]
mod writer;

pub(crate) use self::block::{Block, Past, Role};
pub(crate) use self::copy::SLACK;
pub(crate) use self::decoder::BlockDecoder;
pub use self::dictionary::Dictionary;
pub(crate) use self::frame::{Digest, EndMark, LONGEST_HEADER, Preamble, Record, Scanner, index};
pub use self::kind::BlockKind;
pub(crate) use self::pasts::Pasts;
#[cfg(feature = "encoder")]
pub(crate) use self::{
    frame::has_magic,
    recipe::{History, Phrasing},
    writer::{Bolz, Wishes},
};
#[cfg(feature = "encoder")]
pub use self::{
    named::{Exact, Lz78},
    train::{TrainOptions, Trained, train, train_with},
};
