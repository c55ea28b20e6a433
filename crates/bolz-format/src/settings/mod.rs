//! What every format is told, and what it must offer. Nothing here knows any one of them.

#[cfg(feature = "encoder")]
mod favor;
#[cfg(feature = "encoder")]
mod level;
#[cfg(feature = "encoder")]
mod seek_table;
#[cfg(feature = "encoder")]
mod setting;
#[cfg(feature = "encoder")]
mod work;
#[cfg(feature = "encoder")]
mod writer;

#[cfg(feature = "encoder")]
pub use self::{favor::Favor, level::Level, seek_table::SeekTable, setting::Setting};
#[cfg(feature = "encoder")]
pub(crate) use self::{
    favor::TimePrice,
    work::Work,
    writer::{Coder, FormatWriter, Memory},
};

/// The most content in one block: 1 GiB.
pub const MAX_BLOCK_SIZE: usize = 1 << 30;
#[cfg(feature = "encoder")]
pub(crate) const DEFAULT_BLOCK_SIZE: usize = 32 << 20;
