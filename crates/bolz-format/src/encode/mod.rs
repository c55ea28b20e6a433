//! From content to compressed streams.

mod container;
mod encoder;
mod method;
mod options;

pub use encoder::{Encoder, compress, compress_with};
pub use method::{Exact, Lz78, Method};
pub use options::Options;
