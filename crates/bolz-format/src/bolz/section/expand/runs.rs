//! The interface between the loop over sequences and the ways of writing literals.

/// How many bytes after a run or a copy an unchecked write may read or overwrite.
pub(super) const MARGIN: usize = 64;

/// Where a run, or a part of one, is written.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) to: *mut u8,
    /// The first literal's match byte. It lies before `to`, or in another buffer.
    pub(super) match_byte: *const u8,
    /// The first literal's position in the block.
    pub(super) position: usize,
    pub(super) starts_run: bool,
}

/// One way to write runs of literals.
pub(super) trait RunWriter {
    /// Writes `count` literals at `target`, and may overwrite [`MARGIN`] bytes after them. If the
    /// field is in order, their tokens are those at `next`, which is advanced.
    ///
    /// # Safety
    /// - `target.to` is valid for reads of the two bytes before it, and for reads and writes of
    ///   `count + MARGIN` bytes.
    /// - `target.match_byte` is valid for reads of `count + MARGIN` bytes. It lies before
    ///   `target.to` in the same buffer, or in another buffer.
    /// - `next` started at the first token of a [`ValidSection`](super::ValidSection)'s `literals`,
    ///   and the calls so far have asked for that section's runs in order. So the tokens to be read
    ///   are there, with `SPARE` bytes after them.
    unsafe fn write(&mut self, next: &mut *const u8, target: Target, count: usize);

    /// Whether every stream of a sorted field was used up exactly. If not, the section is corrupt.
    fn is_used_up(&self) -> bool {
        true
    }
}
