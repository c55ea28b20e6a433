//! What a writer keeps so that a block can copy from the blocks before it.

use super::matcher::{Density, Matches, Stream};
use super::sketch::Sketch;
use super::windows::{Budget, Selection};
use super::{EarlierContent, OldFile, Sources, TemporaryFiles};
use crate::error::Error;

/// One part in this many of the block size is left for pages.
const PAGES_SHARE: usize = 4;
/// The sketch holds every stride of this many blocks, and fewer of those before them.
const DENSE_BLOCKS: u64 = 4;

/// The earlier content of a stream, and its sketch.
#[derive(Debug)]
pub(crate) struct Links {
    sketch: Sketch,
    pub(crate) earlier: EarlierContent,
    reach: u64,
    block_len: usize,
    /// A sparse search picks no pages.
    density: Density,
}

impl Links {
    /// The memory of the sketch, and of one block's matches.
    pub(crate) fn memory(reach: u64, block_len: usize) -> u64 {
        Sketch::memory(reach.min(DENSE_BLOCKS * block_len as u64)) + block_len as u64
    }

    pub(crate) fn new(
        reach: u64,
        block_len: usize,
        density: Density,
        files: Option<TemporaryFiles>,
    ) -> Result<Self, Error> {
        let sketch = density.sketch(reach.min(DENSE_BLOCKS * block_len as u64))?;
        Ok(Self { sketch, earlier: EarlierContent::new(reach, files), reach, block_len, density })
    }

    pub(crate) fn sources<'a>(&'a self, old: Option<&'a OldFile>) -> Sources<'a> {
        Sources { old, earlier: Some(&self.earlier) }
    }

    /// Cuts the next block off `text`, and picks its windows. The two together are no longer than the block
    /// size, so the block takes no more memory to write or to read than one with no history.
    pub(crate) fn cut(&mut self, text: &[u8]) -> Result<(Matches, Selection), Error> {
        let pages = if self.density == Density::Dense { self.block_len / PAGES_SHARE } else { 0 };
        let matches = match self.earlier.end() {
            0 => self.find(None, text, usize::MAX)?,
            _ => self.find(None, text, self.block_len - pages)?,
        };
        let bytes = self.block_len - matches.len;
        let selection = matches.select(Budget { pages, ..Budget::listed(matches.len, bytes) });
        Ok((matches, selection))
    }

    /// The matches of the next block, as [`Matches::find`] gives them.
    pub(crate) fn find(
        &mut self,
        old: Option<&OldFile>,
        text: &[u8],
        budget: usize,
    ) -> Result<Matches, Error> {
        let Self { sketch, earlier, reach, density, .. } = self;
        let stream = Stream { sketch, earlier, reach: *reach, density: *density };
        Matches::find(old, Some(stream), text, earlier.end(), budget)
    }

    /// Keeps `block`, which has just been cut off, for later blocks.
    pub(crate) fn push(&mut self, block: &[u8]) -> Result<(), Error> {
        self.earlier.push(self.earlier.end(), block)
    }
}
