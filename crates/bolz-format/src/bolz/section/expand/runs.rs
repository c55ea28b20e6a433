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
    /// Writes `count` literals. If the tokens are in order they are those at `next`, which moves on.
    ///
    /// # Safety
    /// `place.to` has two bytes before it. It and `place.echo` have `count` and [`ROOM`] bytes after
    /// them. `next` began as the first token, and the field has `count` more.
    unsafe fn write(&mut self, next: &mut *const u8, place: Place, count: usize);

    /// Whether no stream was overdrawn, which gives rubbish.
    fn is_used_up(&self) -> bool {
        true
    }
}
