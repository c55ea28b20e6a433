//! What is written: the format, and how its phrases are chosen.

use crate::bolz::{Bolz, Exact, Lz78, Phrasing};
pub(crate) use crate::bolz::{Dictionary, History, Wishes};
use crate::deflate::{Deflate, Wrapper};
use crate::error::Error;
use crate::settings::{Format, Level};
use crate::snappy::Snappy;
use crate::zstd::{Known, Zstd, ZstdWriter};

/// A format and a way to fill it.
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
    /// One Zstandard frame (RFC 8878) with a checksum, or many if it is [seekable](crate::Options::seekable).
    /// It takes an old file, or a dictionary that is raw or that zstd trained. Not proven optimal.
    Zstd(Zstd),
    /// A dictionary-compressed HTTP response (RFC 9842): the same, after the hash of an
    /// [old file](crate::Options::patch_from), which it needs.
    Dcz(Zstd),
}

/// A dictionary that is all history, as its bytes.
#[derive(Debug)]
struct Raw(Dictionary);

impl AsRef<[u8]> for Raw {
    fn as_ref(&self) -> &[u8] {
        self.0.history()
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::Fitted(Level::DEFAULT)
    }
}

impl Method {
    /// Fails if the format has no way to meet `wishes`.
    pub(crate) fn check(&self, wishes: &Wishes) -> Result<(), Error> {
        let with = match self {
            Self::Zstd(_) if matches!(&wishes.history, History::Dictionary(own) if own.is_trained()) =>
            {
                return Err(Error::Conflict {
                    option: "a dictionary that bolz trained",
                    with: "zstd",
                });
            }
            Self::Fitted(_) | Self::Exact(_) | Self::Lz78(_) | Self::Zstd(_) | Self::Dcz(_) => {
                return Ok(());
            }
            Self::Gzip(_) | Self::Zlib(_) | Self::Deflate(_) => "DEFLATE",
            Self::Snappy => "Snappy",
        };
        match wishes {
            Wishes { history: History::None, seekable: None, .. } => Ok(()),
            Wishes { seekable: None, .. } => {
                Err(Error::Conflict { option: "a dictionary or an old file", with })
            }
            _ => Err(Error::Conflict { option: "seeking", with }),
        }
    }

    /// A new stream's writer. This is the one place that knows every format.
    pub(crate) fn format(&self, wishes: &Wishes) -> Box<dyn Format> {
        match self {
            Self::Fitted(level) => Box::new(Bolz::new(Phrasing::Fitted(*level), wishes)),
            Self::Exact(exact) => Box::new(Bolz::new(Phrasing::Exact(exact.clone()), wishes)),
            Self::Lz78(lz78) => Box::new(Bolz::new(Phrasing::Lz78(lz78.clone()), wishes)),
            Self::Gzip(level) => Box::new(Deflate::new(*level, Wrapper::gzip())),
            Self::Zlib(level) => Box::new(Deflate::new(*level, Wrapper::zlib())),
            Self::Deflate(level) => Box::new(Deflate::new(*level, Wrapper::None)),
            Self::Snappy => Box::new(Snappy),
            Self::Zstd(settings) | Self::Dcz(settings) => {
                let known = match wishes.history.clone() {
                    History::None => Known::Nothing,
                    History::Dictionary(dictionary) => Known::Dictionary(Raw(dictionary)),
                    History::OldFile(old) => Known::OldFile(old),
                };
                Box::new(ZstdWriter::new(
                    *settings,
                    matches!(self, Self::Dcz(_)),
                    known,
                    wishes.seekable,
                    wishes.content_size,
                ))
            }
        }
    }
}
