//! The `.bolz` format. docs/format.md is the reference.
//!
//! | folder | holds |
//! | --- | --- |
//! | [`frame`] | a frame's preamble, record headers, end mark and seek index |
//! | [`block`] | a block's header fields, its kinds, and a patch's list of windows |
//! | [`checksum`] | the content hash |
//! | [`dictionary`] | dictionary files, and their entropy tables |
//! | [`writer`] | writing a stream: the block configuration, seekable groups and dictionary training |
//! | [`encoder`] | the encoder behind the levels, which writes fitted blocks |
//! | [`decoder`] | decoding one block of any kind, after its history |
//! | [`fitted`] | the layout and reader of fitted blocks |
//! | [`legacy`] | the reader of release 0.1.0's fitted blocks |
//! | [`section`] | the sequences and literals that both fitted readers unpack, and their expansion |
//! | [`tables`] | the payload of a block that is coded by column |
//! | [`edits`] | the payload of a block that is a script of edits to an old file |
//! | [`named`] | the exact mode's LZ77 and LZ78 payloads, in named integer codes |
//! | [`timing`] | the model of reading time |

mod block;
mod checksum;
mod decoder;
mod dictionary;
mod edits;
#[cfg(feature = "encoder")]
mod encoder;
mod fitted;
mod frame;
mod legacy;
mod named;
mod section;
mod tables;
#[cfg(feature = "encoder")]
pub(crate) mod timing;
#[cfg(feature = "encoder")]
mod writer;

pub use self::block::kind::BlockKind;
pub(crate) use self::block::{Block, Inflated, Reference, Role, window_list};
pub(crate) use self::decoder::BlockDecoder;
pub(crate) use self::frame::{
    Digest, EndMark, LONGEST_HEADER, Preamble, Record, Scanner, index, reader, resync,
};
#[cfg(feature = "encoder")]
pub use self::writer::{
    exact_mode::{Exact, Lz78},
    train::{TrainOptions, Trained, train, train_with},
};
#[cfg(feature = "encoder")]
pub(crate) use self::{
    frame::{REACH_LOGS, has_magic},
    writer::Bolz,
    writer::config::Phrasing,
};
pub(crate) use crate::copy::SLACK;
