//! What gzip and zlib put around DEFLATE.

/// The gzip header: DEFLATE, no flags, no time stamp, and an unknown system.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
/// The zlib header: DEFLATE with the full window, at the highest effort.
const ZLIB_HEADER: [u8; 2] = [0x78, 0xda];

pub(crate) fn has_gzip_magic(start: &[u8]) -> bool {
    start.starts_with(&GZIP_HEADER[..3])
}

#[derive(Debug)]
pub(crate) enum Wrapper {
    None,
    /// gzip's running CRC-32, and the content length modulo 2^32, as the trailer holds it.
    Gzip {
        crc: crc32fast::Hasher,
        len: u32,
    },
    Zlib(adler2::Adler32),
}

impl Wrapper {
    pub(crate) fn gzip() -> Self {
        Self::Gzip { crc: crc32fast::Hasher::new(), len: 0 }
    }

    pub(crate) fn zlib() -> Self {
        Self::Zlib(adler2::Adler32::new())
    }

    pub(super) fn header(&self) -> &'static [u8] {
        match self {
            Self::None => &[],
            Self::Gzip { .. } => &GZIP_HEADER,
            Self::Zlib(_) => &ZLIB_HEADER,
        }
    }

    /// Adds the next bytes of the content to the checksum.
    pub(super) fn add(&mut self, text: &[u8]) {
        match self {
            Self::None => {}
            Self::Gzip { crc, len } => {
                crc.update(text);
                *len = len.wrapping_add(text.len() as u32);
            }
            Self::Zlib(adler) => adler.write_slice(text),
        }
    }

    pub(super) fn trailer(&self) -> Vec<u8> {
        match self {
            Self::None => Vec::new(),
            Self::Gzip { crc, len } => {
                [crc.clone().finalize(), *len].map(u32::to_le_bytes).concat()
            }
            Self::Zlib(adler) => adler.checksum().to_be_bytes().into(),
        }
    }
}
