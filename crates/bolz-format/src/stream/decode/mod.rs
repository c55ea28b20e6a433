//! From `.bolz` frames to content. The three adapters share [`blocks`], and data in memory goes the
//! shorter way of [`whole`]. [`seek`] picks single blocks out of a file.

#[cfg(feature = "standard-readers")]
mod any;
mod batch;
mod blocks;
pub(crate) mod bufread;
mod listing;
mod options;
mod pull;
pub(crate) mod read;
mod rebuilding;
mod salvage;
pub(crate) mod seek;
#[cfg(feature = "encoder")]
pub(crate) mod timing;
mod whole;
mod workspace;
pub(crate) mod write;

pub use self::listing::{Listing, list};
pub use self::options::DecodeOptions;
pub use self::salvage::{Loss, LossKind, Salvaged, salvage};
pub use self::whole::{Decompressor, content_size, decompress, decompress_with};
