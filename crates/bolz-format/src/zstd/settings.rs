//! The settings of a zstd stream.

use super::frame::{SMALLEST_WINDOW, statable};
use crate::error::{Error, check_range};
use crate::memory::MAX_BLOCK_SIZE;
use crate::settings::{DEFAULT_BLOCK_SIZE, Level};

/// The settings of [`Method::Zstd`](crate::Method::Zstd) and [`Method::Dcz`](crate::Method::Dcz).
///
/// ```
/// use bolz_format::{Level, Method, Options, Zstd};
///
/// let method = Method::Zstd(Zstd::new(Level::SMALLEST).window(128 << 20));
/// let packed = bolz_format::compress_with(b"for any zstd decoder", &Options::new(method))?;
/// assert_eq!(zstd::decode_all(&packed[..])?, b"for any zstd decoder");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Zstd {
    pub(super) level: Level,
    window: Option<usize>,
}

impl Zstd {
    /// The window unless another is set: 8 MiB, which is what browsers accept.
    pub const DEFAULT_WINDOW: usize = 8 << 20;
    /// The largest window that `zstd -d` accepts without a flag, and that `.dcz` allows: 128 MiB.
    pub const USUAL_LIMIT: usize = 128 << 20;
    /// The largest window that can be set, and the largest old file: 512 MiB.
    pub const MAX_WINDOW: usize = 512 << 20;

    /// Settings for `level`, with the default window.
    pub fn new(level: Level) -> Self {
        Self { level, window: None }
    }

    pub(crate) fn with(level: Level, window: Option<usize>) -> Self {
        Self { level, window }
    }

    /// Lets copies come from up to this many bytes back, from 1 KiB to [`MAX_WINDOW`](Self::MAX_WINDOW).
    /// A reader needs as much memory, unless the content is shorter and its length is known.
    ///
    /// For a patch, the default is a quarter more than the old file, from 8 MiB to 128 MiB. It exceeds
    /// 128 MiB only if the old file does.
    pub fn window(self, window: usize) -> Self {
        Self { window: Some(window), ..self }
    }

    /// The window that a long `reach` gives a stream with no other history, unless a window is set.
    pub(super) fn long_window(self, reach: Option<u64>) -> Option<usize> {
        /// The largest window that libzstd reads.
        const LONGEST: u64 = 1 << 31;
        reach.filter(|_| self.window.is_none()).map(|reach| reach.min(LONGEST) as usize)
    }

    /// The window of a stream after an old file of `old_len` bytes. A long `reach` raises it, as far as a
    /// reader accepts unasked.
    pub(super) fn window_after(
        self,
        old_len: u64,
        reach: Option<u64>,
        is_dcz: bool,
    ) -> Result<usize, Error> {
        check_range("the size of an old file for zstd", old_len, [0, Self::MAX_WINDOW as u64])?;
        let covering = (old_len as usize / 4 * 5).max(Self::DEFAULT_WINDOW);
        // Up to the usual limit, `zstd -d` needs no flag.
        let usual = covering.min(match is_dcz || old_len <= Self::USUAL_LIMIT as u64 {
            true => Self::USUAL_LIMIT,
            false => Self::MAX_WINDOW.min(MAX_BLOCK_SIZE - DEFAULT_BLOCK_SIZE - old_len as usize),
        });
        let most = if is_dcz { usual } else { Self::MAX_WINDOW };
        let long = reach.unwrap_or(0).min(Self::USUAL_LIMIT.min(most) as u64) as usize;
        let window = self.window.unwrap_or(usual.max(long));
        check_range("the window", window as u64, [SMALLEST_WINDOW as u64, most as u64])?;
        Ok(statable(window))
    }
}
