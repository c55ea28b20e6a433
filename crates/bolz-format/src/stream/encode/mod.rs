//! From content to a stream, through any [`FormatWriter`](crate::settings::FormatWriter). Every encoder
//! uses [`blocks`].

mod blocks;
mod cuts;
mod explain;
mod frames;
mod options;
pub(crate) mod read;
mod segment;
mod whole;
mod workers;
pub(crate) mod write;

pub use self::explain::{Explanation, WrittenPhrase, explain};
pub use self::options::Options;
pub use self::whole::{Compressor, compress, compress_with};
