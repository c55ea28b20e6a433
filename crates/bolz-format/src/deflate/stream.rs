//! What runs through all blocks of a stream: the window, and the wrapper's checksum.

use super::WINDOW;

/// DEFLATE, no flags, no time stamp, and an unknown system.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
/// DEFLATE with the full window, at the highest effort.
const ZLIB_HEADER: [u8; 2] = [0x78, 0xda];
/// A last block in the fixed code that holds only its end.
const EMPTY_LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// Where a block of input stands in its stream.
#[derive(Default)]
pub(crate) struct Place {
    /// The window before it.
    pub(super) history: Vec<u8>,
    pub(super) is_last: bool,
}

#[derive(Debug, Default)]
enum Wrapper {
    #[default]
    None,
    /// The length is modulo 2^32, as the trailer holds it.
    Gzip {
        crc: crc32fast::Hasher,
        len: u32,
    },
    Zlib(adler2::Adler32),
}

/// By default, raw DEFLATE.
#[derive(Debug, Default)]
pub(crate) struct Stream {
    wrapper: Wrapper,
    history: Vec<u8>,
    has_last: bool,
}

impl Stream {
    pub(crate) fn gzip() -> Self {
        Self { wrapper: Wrapper::Gzip { crc: crc32fast::Hasher::new(), len: 0 }, ..Self::default() }
    }

    pub(crate) fn zlib() -> Self {
        Self { wrapper: Wrapper::Zlib(adler2::Adler32::new()), ..Self::default() }
    }

    pub(crate) fn header(&self) -> &'static [u8] {
        match self.wrapper {
            Wrapper::None => &[],
            Wrapper::Gzip { .. } => &GZIP_HEADER,
            Wrapper::Zlib(_) => &ZLIB_HEADER,
        }
    }

    /// Takes note of the next block of input.
    pub(crate) fn admit(&mut self, text: &[u8], is_last: bool) -> Place {
        match &mut self.wrapper {
            Wrapper::None => {}
            Wrapper::Gzip { crc, len } => {
                crc.update(text);
                *len = len.wrapping_add(text.len() as u32);
            }
            Wrapper::Zlib(adler) => adler.write_slice(text),
        }
        let place = Place { history: self.history.clone(), is_last };
        self.history.extend(&text[text.len().saturating_sub(WINDOW)..]);
        self.history.drain(..self.history.len().saturating_sub(WINDOW));
        self.has_last = is_last;
        place
    }

    pub(crate) fn trailer(&self) -> Vec<u8> {
        let mut trailer = if self.has_last { Vec::new() } else { EMPTY_LAST_BLOCK.to_vec() };
        match &self.wrapper {
            Wrapper::None => {}
            Wrapper::Gzip { crc, len } => {
                trailer.extend([crc.clone().finalize(), *len].map(u32::to_le_bytes).as_flattened());
            }
            Wrapper::Zlib(adler) => trailer.extend(adler.checksum().to_be_bytes()),
        }
        trailer
    }
}
