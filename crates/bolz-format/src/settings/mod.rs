//! The settings that every format receives, and the interfaces that it implements. Nothing here depends
//! on a particular format.

mod account;
mod favor;
mod level;
mod parameters;
#[cfg(feature = "standard-readers")]
pub(crate) mod reader;
mod release;
mod seek_table;
mod setting;
mod work;
mod writer;

pub(crate) use self::{
    account::{Account, Bits, Entry, EntryKind, Ledger},
    favor::TimePrice,
    parameters::{ArchiveHeader, Parameters},
    work::Work,
    writer::{Coder, FormatWriter, Memory},
};
pub use self::{
    favor::Favor, level::Level, release::Release, seek_table::SeekTable, setting::Setting,
};

pub(crate) const DEFAULT_BLOCK_SIZE: usize = 32 << 20;
