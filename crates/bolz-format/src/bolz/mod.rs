//! The `.bolz` format. docs/format.md is the reference.
//!
//! A [`frame`] holds blocks of several [`kind`]s. The levels write [`fitted`] blocks, and their
//! [`encoder`] is the main one of this crate. The exact mode writes [`exact`] and [`lz78`] blocks.

mod block;
mod codewords;
mod copy;
#[cfg(feature = "encoder")]
mod encoder;
mod exact;
mod fitted;
mod frame;
mod kind;
mod legacy;
mod lz78;
#[cfg(feature = "encoder")]
mod named;
mod section;
#[cfg(feature = "encoder")]
pub(crate) mod timing;
#[cfg(feature = "encoder")]
mod writer;

pub(crate) use self::block::{Block, BlockDecoder};
pub(crate) use self::copy::SLACK;
pub(crate) use self::frame::{Digest, EndMark, Record, Scanner};
pub use self::kind::BlockKind;
#[cfg(feature = "encoder")]
pub use self::named::{Exact, Lz78};
#[cfg(feature = "encoder")]
pub(crate) use self::writer::{Bolz, Recipe};
