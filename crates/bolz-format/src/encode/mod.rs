//! From content to compressed streams.

mod blocks;
mod container;
mod encoder;
mod method;
mod options;
mod payload;
mod share;
mod workers;

pub use encoder::{Encoder, compress, compress_with};
pub use method::{Exact, Level, Lz78, Method};
pub use options::Options;
pub(crate) use share::Share;
