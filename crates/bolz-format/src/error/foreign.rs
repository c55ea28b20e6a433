//! Naming the format of input that is not `.bolz`.

use std::fmt;

/// Another compressed format, known by its first bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ForeignFormat {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Lz4,
    Snappy,
}

impl ForeignFormat {
    pub(crate) fn of(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x1f, 0x8b, ..] => Self::Gzip,
            // The second magic number is dcz's.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x5e, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            [0xfd, b'7', b'z', b'X', ..] => Self::Xz,
            [b'B', b'Z', b'h', ..] => Self::Bzip2,
            [0x04, 0x22, 0x4d, 0x18, ..] => Self::Lz4,
            [0xff, 0x06, 0, 0, ..] => Self::Snappy,
            _ => return None,
        })
    }
}

/// The end of an error message that names a foreign format and the tool that reads it.
pub(crate) struct Hint(pub(crate) Option<ForeignFormat>);

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, tool) = match self.0 {
            None => return Ok(()),
            Some(ForeignFormat::Gzip) => ("gzip", "gzip -d"),
            Some(ForeignFormat::Zstd) => ("zstd", "zstd -d"),
            Some(ForeignFormat::Xz) => ("xz", "xz -d"),
            Some(ForeignFormat::Bzip2) => ("bzip2", "bzip2 -d"),
            Some(ForeignFormat::Lz4) => ("LZ4", "lz4 -d"),
            Some(ForeignFormat::Snappy) => ("framed Snappy", "snzip -d"),
        };
        write!(f, ": this is {name} data, which '{tool}' reads")
    }
}
