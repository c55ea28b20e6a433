//! The `.bolz` format. docs/format.md is the reference.
//!
//! A [`frame`] holds blocks of several [`kind`]s. The levels write [`fitted`] blocks, and their
//! [`encoder`] is the main one of this crate. The exact mode writes [`exact`] and [`lz78`] blocks.
//!
//! A block may have history: a [`dictionary`], one that its [`group`] shares, or the windows of a
//! [`patch`]. The [`decoder`] and the [`config`] lay that before its text, and nothing below them knows.

mod block;
mod checksum;
mod decoder;
mod dictionary;
#[cfg(feature = "encoder")]
mod encoder;
mod fitted;
mod frame;
mod legacy;
mod named;
mod section;
#[cfg(feature = "encoder")]
pub(crate) mod timing;
#[cfg(feature = "encoder")]
mod writer;

pub use self::block::kind::BlockKind;
pub(crate) use self::block::{Block, Reference, Role};
pub(crate) use self::decoder::BlockDecoder;
pub(crate) use self::frame::{EndMark, LONGEST_HEADER, Preamble, Record, Scanner, index, reader};
#[cfg(feature = "encoder")]
pub use self::writer::{
    exact_mode::{Exact, Lz78},
    train::{TrainOptions, Trained, train, train_with},
};
#[cfg(feature = "encoder")]
pub(crate) use self::{frame::has_magic, writer::Bolz, writer::config::Phrasing};
pub(crate) use crate::copy::SLACK;
