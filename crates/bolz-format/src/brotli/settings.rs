//! The settings of a Brotli stream.

use crate::settings::Level;

/// The settings of [`Method::Brotli`](crate::Method::Brotli) and [`Method::Dcb`](crate::Method::Dcb).
///
/// ```
/// use bolz_format::{Brotli, Level, Method, Options};
///
/// let page = b"<!DOCTYPE html><html><head><title>for any browser</title></head></html>";
/// let method = Method::Brotli(Brotli::new(Level::SMALLEST));
/// assert!(bolz_format::compress_with(page, &Options::new(method))?.len() < 50);
/// # Ok::<(), bolz_format::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Brotli {
    pub(super) level: Level,
    pub(super) window: Option<usize>,
}

impl Brotli {
    /// The largest window, which is the default: 16 MiB.
    pub const MAX_WINDOW: usize = 16 << 20;
    /// The largest dictionary or old file: 48 MiB. No distance could reach all of a longer one.
    pub const MAX_DICTIONARY: usize = 48 << 20;

    /// Settings for `level`, with the default window.
    pub fn new(level: Level) -> Self {
        Self { level, window: None }
    }

    pub(crate) fn with(level: Level, window: Option<usize>) -> Self {
        Self { level, window }
    }

    /// Limits the window, from 1 KiB to [`MAX_WINDOW`](Self::MAX_WINDOW). It is rounded down to a power of
    /// two, and is no larger than content of a known length needs.
    pub fn window(self, window: usize) -> Self {
        Self { window: Some(window), ..self }
    }
}
