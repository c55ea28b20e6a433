//! Streams of any length: cutting them into blocks, running those on threads, and telling of
//! progress. Nothing here knows what is inside a block.

pub(crate) mod decode;
#[cfg(feature = "encoder")]
pub(crate) mod encode;
mod fuse;
mod io;
mod pipeline;
mod progress;
