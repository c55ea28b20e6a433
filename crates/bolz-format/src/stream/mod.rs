//! Streams of any length: cutting them into blocks, running those on threads, and telling of
//! progress. Nothing here knows what is inside a block.

mod decode;
#[cfg(feature = "encoder")]
mod encode;
mod fuse;
mod pipeline;
mod progress;

pub use self::decode::{DecodeOptions, Decoder, decompress};
#[cfg(feature = "encoder")]
pub use self::encode::{Encoder, Options, compress, compress_with};
