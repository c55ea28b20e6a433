//! What is written: the format, and how its phrases are chosen.

use crate::bolz::{Bolz, Exact, Lz78, Recipe};
use crate::deflate::{Deflate, Wrapper};
use crate::settings::{Favor, Format, Level};
use crate::snappy::Snappy;

/// A format and a way to fill it. With the block size, it alone decides the bytes written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// `.bolz` with codes fitted to the data: the smallest, though not proven optimal. The default.
    Fitted(Level),
    /// `.bolz` with LZ77 phrases in two named codes: the paper's compressor.
    Exact(Exact),
    /// `.bolz` with LZ78 phrases in one named code.
    Lz78(Lz78),
    /// One gzip member (RFC 1952), with no name and no time stamp. Not proven optimal.
    Gzip(Level),
    /// A zlib stream (RFC 1950). Not proven optimal.
    Zlib(Level),
    /// Raw DEFLATE (RFC 1951). Not proven optimal.
    Deflate(Level),
    /// Framed Snappy, as small as chunks of 65,536 bytes allow. The block size has no effect.
    Snappy,
}

impl Default for Method {
    fn default() -> Self {
        Self::Fitted(Level::DEFAULT)
    }
}

impl Method {
    /// A new stream's writer. This is the one place that knows every format.
    pub(crate) fn format(&self, favor: Favor) -> Box<dyn Format> {
        match self {
            Self::Fitted(level) => Box::new(Bolz::new(Recipe::Fitted(*level), favor)),
            Self::Exact(exact) => Box::new(Bolz::new(Recipe::Exact(exact.clone()), favor)),
            Self::Lz78(lz78) => Box::new(Bolz::new(Recipe::Lz78(lz78.clone()), favor)),
            Self::Gzip(level) => Box::new(Deflate::new(*level, Wrapper::gzip())),
            Self::Zlib(level) => Box::new(Deflate::new(*level, Wrapper::zlib())),
            Self::Deflate(level) => Box::new(Deflate::new(*level, Wrapper::None)),
            Self::Snappy => Box::new(Snappy),
        }
    }
}
