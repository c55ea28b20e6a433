//! Copies of one and two bytes, which need no tree.

use bolz_index::prefetch;

/// Sources are held as inverted positions, so that adding to them gives distances. This is the
/// source of a copy that does not exist.
pub(crate) const NOBODY: u32 = 0;

const PAIRS: usize = 1 << 16;
const ENTRIES: usize = PAIRS + (1 << 8);
const AHEAD: usize = 10;

/// Who last started with each pair of bytes and each byte. These two tables stand in for the top
/// of the tree, which every position would climb through. Wider symbols do without.
#[derive(Debug)]
pub(crate) struct ShortCopies<'a> {
    bytes: &'a [u8],
    sources: Box<[u32; ENTRIES]>,
}

impl<'a> ShortCopies<'a> {
    /// The tables for `bytes`, or nothing if that is empty.
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, sources: Box::new([NOBODY; ENTRIES]) }
    }

    /// The longest copy that the tables find. The tree starts below it.
    pub(crate) fn longest(&self) -> u32 {
        if self.bytes.is_empty() { 0 } else { 2 }
    }

    /// Offers the length and source of each short copy, longest first, and records `position` as
    /// the newest source.
    #[inline(always)]
    pub(crate) fn visit(&mut self, position: usize, mut offer: impl FnMut(u32, u32)) {
        let pair = |first, second| usize::from(u16::from_le_bytes([first, second]));
        let (first, second) = match self.bytes.get(position..position + AHEAD) {
            Some(&[first, second, .., later, last]) => {
                prefetch(&*self.sources, pair(later, last));
                (first, Some(second))
            }
            _ => {
                let Some(&first) = self.bytes.get(position) else { return };
                (first, self.bytes.get(position + 1).copied())
            }
        };
        let own = !(position as u32);
        if let Some(second) = second {
            offer(2, std::mem::replace(&mut self.sources[pair(first, second)], own));
        }
        offer(1, std::mem::replace(&mut self.sources[PAIRS + usize::from(first)], own));
    }
}
