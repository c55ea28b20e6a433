//! From `.bolz` frames to content.

mod decoder;
mod options;

pub use decoder::{Decoder, decompress};
pub use options::DecodeOptions;
