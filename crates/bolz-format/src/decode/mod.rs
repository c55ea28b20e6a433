//! From `.bolz` frames to content.

mod decoder;
mod listing;
mod options;

pub use decoder::{Decoder, decompress};
pub use listing::{Listing, list};
pub use options::DecodeOptions;
