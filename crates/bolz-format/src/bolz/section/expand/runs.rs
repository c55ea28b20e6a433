//! What the ways of writing literals have in common.

/// The bytes after a run or a copy that a quick write may read or spoil.
pub(super) const ROOM: usize = 64;

/// Where some literals go.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) to: *mut u8,
    /// The first one's echo. It lies before `to`, or in another buffer.
    pub(super) echo: *const u8,
    /// The first one's position in the block.
    pub(super) position: usize,
    pub(super) starts_run: bool,
}

/// One way to write runs of literals.
pub(super) trait Runs {
    /// Writes `count` literals at `place`, and may overwrite [`ROOM`] bytes after them. If the
    /// field is in order, their tokens are those at `next`, which is advanced.
    ///
    /// # Safety
    /// - `place.to` is valid for reads of the two bytes before it, and for reads and writes of
    ///   `count + ROOM` bytes.
    /// - `place.echo` is valid for reads of `count + ROOM` bytes. It lies before `place.to` in the
    ///   same buffer, or in another buffer.
    /// - `next` started at the first token of a [`ValidSection`](super::ValidSection)'s `literals`,
    ///   and the calls so far have asked for that section's runs in order. So the tokens to be read
    ///   are there, with `SPARE` bytes after them.
    unsafe fn write(&mut self, next: &mut *const u8, place: Place, count: usize);

    /// Whether no stream was overdrawn, which gives rubbish.
    fn is_used_up(&self) -> bool {
        true
    }
}
