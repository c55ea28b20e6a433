//! What a block's windows are read from.

use std::io;
use std::ops::Range;

use super::{OldFile, ReadAt};

/// An old file and then the earlier content of a frame, either of which may be missing. An *address*
/// counts through both.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub(crate) old: Option<&'a OldFile>,
    pub(crate) earlier: Option<&'a dyn ReadAt>,
}

impl Sources<'_> {
    /// The address at which the frame's content starts.
    pub(crate) fn old_len(&self) -> u64 {
        self.old.map_or(0, OldFile::len)
    }

    /// Reads `windows`, one after another, into the start of `buffer`.
    pub(crate) fn gather(
        &self,
        windows: impl IntoIterator<Item = Range<u64>>,
        mut buffer: &mut [u8],
    ) -> io::Result<()> {
        windows.into_iter().try_for_each(|window| {
            let own = buffer.split_off_mut(..(window.end - window.start) as usize);
            self.read_at(window.start, own.expect("the buffer holds all windows"))
        })
    }
}

impl ReadAt for Sources<'_> {
    fn read_at(&self, address: u64, bytes: &mut [u8]) -> io::Result<()> {
        let in_old = self.old_len().saturating_sub(address).min(bytes.len() as u64);
        let (of_old, of_earlier) = bytes.split_at_mut(in_old as usize);
        self.old.map_or(Ok(()), |old| old.read_at(address, of_old))?;
        match self.earlier.filter(|_| !of_earlier.is_empty()) {
            Some(earlier) => earlier.read_at(address + in_old - self.old_len(), of_earlier),
            None => Ok(()),
        }
    }
}

/// The length of `windows` together.
pub(crate) fn windows_len(windows: &[Range<u64>]) -> usize {
    windows.iter().map(|window| (window.end - window.start) as usize).sum()
}
