//! Appending to the content. Short texts are moved at a fixed width where there is room.

use crate::columns::picture::{Picture, ROOM};
use crate::error::Corrupt;

/// The bytes of a fixed-width move.
pub(super) const WIDE: usize = 16;

/// The content, up to the end of the range that is being filled. A block is so short that no sum of positions overflows.
pub(super) struct Output<'a> {
    pub(super) bytes: &'a mut [u8],
    pub(super) at: u32,
}

impl Output<'_> {
    #[inline(always)]
    fn room<const LEN: usize>(&mut self) -> Option<&mut [u8; LEN]> {
        self.bytes.get_mut(self.at as usize..self.at as usize + LEN)?.first_chunk_mut()
    }

    /// Appends the `len` bytes at `start` of `source`, which begin with `first`.
    #[inline(always)]
    pub(super) fn put_known(
        &mut self,
        first: &[u8; WIDE],
        source: &[u8],
        start: u32,
        len: u32,
    ) -> Result<(), Corrupt> {
        match self.room() {
            Some(place) if len as usize <= WIDE => *place = *first,
            _ => return self.put(source, start, len),
        }
        self.at += len;
        Ok(())
    }

    /// Appends the `len` bytes at `start` of `source`.
    #[inline(always)]
    pub(super) fn put(&mut self, source: &[u8], start: u32, len: u32) -> Result<(), Corrupt> {
        let start = start as usize;
        match (source.get(start..start + 2 * WIDE), self.room::<{ 2 * WIDE }>()) {
            (Some(source), Some(place)) if len as usize <= 2 * WIDE => {
                place.copy_from_slice(source)
            }
            _ => put_exactly(self.bytes, self.at as usize, &source[start..][..len as usize])?,
        }
        self.at += len;
        Ok(())
    }

    /// Appends the `len` earlier bytes at `start`.
    #[inline(always)]
    pub(super) fn repeat(&mut self, start: u32, len: u32) -> Result<(), Corrupt> {
        let start = start as usize;
        let source = self.bytes.get(start..start + 2 * WIDE).and_then(<[u8]>::first_chunk).copied();
        match (source, self.room::<{ 2 * WIDE }>()) {
            (Some(source), Some(place)) if len as usize <= 2 * WIDE => *place = source,
            _ => repeat_exactly(self.bytes, self.at as usize, start, len as usize)?,
        }
        self.at += len;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn print(&mut self, picture: &Picture, count: i64) -> Result<(), Corrupt> {
        self.at += match self.room() {
            Some(place) => picture.print(count, place),
            None => print_exactly(self.bytes, self.at as usize, picture, count)?,
        } as u32;
        Ok(())
    }
}

#[inline(never)]
fn put_exactly(bytes: &mut [u8], at: usize, text: &[u8]) -> Result<(), Corrupt> {
    bytes.get_mut(at..at + text.len()).map(|place| place.copy_from_slice(text)).ok_or(Corrupt)
}

#[inline(never)]
fn repeat_exactly(bytes: &mut [u8], at: usize, start: usize, len: usize) -> Result<(), Corrupt> {
    (at + len <= bytes.len()).then(|| bytes.copy_within(start..start + len, at)).ok_or(Corrupt)
}

#[cold]
fn print_exactly(
    bytes: &mut [u8],
    at: usize,
    picture: &Picture,
    count: i64,
) -> Result<usize, Corrupt> {
    let mut buffer = [0; ROOM];
    let len = picture.print(count, &mut buffer);
    put_exactly(bytes, at, &buffer[..len]).map(|()| len)
}
