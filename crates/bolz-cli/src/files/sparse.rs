//! Leaving holes in a file where its content is zeros.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::system;

/// The size of the smallest hole that usual file systems keep, and the alignment of holes.
const PAGE: usize = 1 << 12;

/// Writes to the end of a regular file, and seeks over pages of zeros.
pub(super) struct Sparse<'a> {
    file: &'a File,
    position: u64,
}

impl<'a> Sparse<'a> {
    /// A sparse writer to `file`, or `None` unless bytes that are skipped will read as zeros.
    pub(super) fn new(mut file: &'a File) -> Option<Self> {
        let metadata = system::regular(file).ok()??;
        let position = file.stream_position().ok()?;
        (position >= metadata.len() && system::can_have_holes(file))
            .then_some(Self { file, position })
    }
}

impl Write for Sparse<'_> {
    /// Skips the pages of zeros that `bytes` start with, or else writes up to the first page of zeros.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let to_boundary = (self.position.wrapping_neg() % PAGE as u64) as usize;
        let pages = bytes.get(to_boundary..).unwrap_or_default().chunks(PAGE);
        let is_hole = |page: &[u8]| page == [0; PAGE];
        let count = match pages.clone().position(is_hole).map(|page| to_boundary + page * PAGE) {
            Some(0) => {
                let count = PAGE * pages.take_while(|page| is_hole(page)).count();
                let end = self.file.seek(SeekFrom::Current(count as i64))?;
                if count == bytes.len() {
                    // Seeking alone does not lengthen a file, and this may be the last call.
                    self.file.set_len(end)?;
                }
                count
            }
            before_hole => self.file.write(&bytes[..before_hole.unwrap_or(bytes.len())])?,
        };
        self.position += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
