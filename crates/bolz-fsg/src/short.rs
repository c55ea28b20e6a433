//! Copies of one and two bytes, which need no tree.

/// Sources are held as inverted positions, so that adding to them gives distances. This is the
/// source of a copy that does not exist.
pub(crate) const NOBODY: u32 = 0;

/// Who last started with each byte and each pair of bytes. These two tables stand in for the top
/// of the tree, which every position would climb through. Wider symbols do without.
#[derive(Debug)]
pub(crate) struct ShortCopies<'a> {
    bytes: &'a [u8],
    singles: [u32; 1 << 8],
    pairs: Vec<u32>,
}

impl<'a> ShortCopies<'a> {
    /// The tables for `bytes`, or nothing if that is empty.
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let pairs = vec![NOBODY; if bytes.is_empty() { 0 } else { 1 << 16 }];
        Self { bytes, singles: [NOBODY; 1 << 8], pairs }
    }

    /// The longest copy that the tables find. The tree starts below it.
    #[inline(always)]
    pub(crate) fn longest(&self) -> u32 {
        if self.bytes.is_empty() { 0 } else { 2 }
    }

    /// Offers the length and source of each short copy, longest first, and records `position` as
    /// the newest source.
    #[inline(always)]
    pub(crate) fn visit(&mut self, position: usize, mut offer: impl FnMut(u32, u32)) {
        let own = !(position as u32);
        let Some(&first) = self.bytes.get(position) else { return };
        if let Some(&second) = self.bytes.get(position + 1) {
            let pair = usize::from(u16::from_be_bytes([first, second]));
            offer(2, std::mem::replace(&mut self.pairs[pair], own));
        }
        offer(1, std::mem::replace(&mut self.singles[usize::from(first)], own));
    }
}
