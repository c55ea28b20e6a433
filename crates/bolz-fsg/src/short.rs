//! Copies of one and two bytes, which need no tree.

use bolz_index::prefetch;

/// The source of a copy that does not exist. Sources are stored as bitwise-inverted positions, so
/// that an addition gives the distance.
pub(crate) const NO_SOURCE: u32 = 0;

const PAIRS: usize = 1 << 16;
const ENTRIES: usize = PAIRS + (1 << 8);
const AHEAD: usize = 10;
/// The shortest text that gets tables. For a shorter one, clearing them costs more than they save.
const WORTH_TABLES: usize = if cfg!(test) { 8 } else { 1 << 10 };

/// The last position of each pair of bytes and of each byte. These two tables replace the top of
/// the tree, which every position would climb through. Wider symbols have no tables.
#[derive(Debug)]
pub(crate) struct ShortCopies<'a> {
    bytes: &'a [u8],
    sources: Option<Box<[u32; ENTRIES]>>,
}

impl<'a> ShortCopies<'a> {
    /// The tables for `bytes`, or none if the text is short.
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let tables = || vec![NO_SOURCE; ENTRIES].try_into().ok();
        Self { bytes, sources: (bytes.len() >= WORTH_TABLES).then(tables).flatten() }
    }

    /// The longest copy that the tables find. The tree starts below it.
    pub(crate) fn longest(&self) -> u32 {
        if self.sources.is_none() { 0 } else { 2 }
    }

    /// Offers the length and source of each short copy, longest first, and records `position` as
    /// the newest source.
    #[inline(always)]
    pub(crate) fn visit(&mut self, position: usize, mut offer: impl FnMut(u32, u32)) {
        let Some(sources) = &mut self.sources else { return };
        let pair = |first, second| usize::from(u16::from_le_bytes([first, second]));
        let (first, second) = match self.bytes.get(position..position + AHEAD) {
            Some(&[first, second, .., later, last]) => {
                prefetch(&**sources, pair(later, last));
                (first, Some(second))
            }
            _ => {
                let Some(&first) = self.bytes.get(position) else { return };
                (first, self.bytes.get(position + 1).copied())
            }
        };
        let own = !(position as u32);
        if let Some(second) = second {
            offer(2, std::mem::replace(&mut sources[pair(first, second)], own));
        }
        offer(1, std::mem::replace(&mut sources[PAIRS + usize::from(first)], own));
    }
}
