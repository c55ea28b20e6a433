//! From content to a stream in any [`Format`](crate::settings::Format).

mod blocks;
mod encoder;
mod options;
mod workers;

pub use encoder::{Encoder, compress, compress_with};
pub use options::Options;
