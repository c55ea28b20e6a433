//! From content to compressed streams.

mod container;
mod encoder;
mod method;
mod options;
pub(crate) mod spans;

pub use encoder::{Encoder, compress, compress_with};
pub use method::{Exact, Level, Lz78, Method};
pub use options::Options;
