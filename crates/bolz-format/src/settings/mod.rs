//! What every format is told, and what it must offer. Nothing here knows any one of them.

#[cfg(feature = "encoder")]
mod favor;
#[cfg(feature = "encoder")]
mod format;
#[cfg(feature = "encoder")]
mod level;
#[cfg(feature = "encoder")]
mod work;

#[cfg(feature = "encoder")]
pub use self::{favor::Favor, level::Level};
#[cfg(feature = "encoder")]
pub(crate) use self::{
    favor::TimePrice,
    format::{Coder, Format, Memory},
    work::Work,
};

/// The most content in one block: 1 GiB.
pub const MAX_BLOCK_SIZE: usize = 1 << 30;
#[cfg(feature = "encoder")]
pub(crate) const DEFAULT_BLOCK_SIZE: usize = 32 << 20;
