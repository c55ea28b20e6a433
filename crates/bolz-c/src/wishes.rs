//! The options that are for writing alone.

use bolz_format::{Favor, Level, Method, Options, Zstd};

use crate::options::{BOLZ_MEMORY_LIMIT, BOLZ_THREADS, bolz_option};
use crate::status::Failure;

/// Writing: the effort, from 1 to 9. It is 6 by default.
pub const BOLZ_LEVEL: bolz_option = 101;
/// Writing: one of the formats below. This library reads only the first.
pub const BOLZ_FORMAT: bolz_option = 102;
/// Writing: lets the output grow, for the least time to fetch it at this many bytes a second and decode it.
/// 0, the default, is for the least size. The command's `balance` is 64 << 20, and its `speed` 208 << 20.
pub const BOLZ_FAVOR_RATE: bolz_option = 103;
/// Writing: the bytes of a block. It is 32 MiB by default.
pub const BOLZ_BLOCK_SIZE: bolz_option = 104;
/// Writing: small blocks of this many bytes and an index, so that ranges are quick. 65536 is a good size.
pub const BOLZ_SEEKABLE: bolz_option = 105;
/// Writing: the window of zstd and dcz. It is 8 MiB by default.
pub const BOLZ_WINDOW: bolz_option = 106;

/// .bolz, the default.
pub const BOLZ_FORMAT_BOLZ: u64 = 0;
/// Zstandard.
pub const BOLZ_FORMAT_ZSTD: u64 = 1;
/// A dictionary-compressed HTTP response. It needs an old file.
pub const BOLZ_FORMAT_DCZ: u64 = 2;
/// gzip.
pub const BOLZ_FORMAT_GZIP: u64 = 3;
/// zlib.
pub const BOLZ_FORMAT_ZLIB: u64 = 4;
/// Raw DEFLATE.
pub const BOLZ_FORMAT_DEFLATE: u64 = 5;
/// Framed Snappy.
pub const BOLZ_FORMAT_SNAPPY: u64 = 6;

/// The library's options, and the three numbers that their method comes from.
#[derive(Clone, Default)]
pub(crate) struct Wishes {
    pub(crate) options: Options,
    format: u64,
    level: Level,
    window: Option<usize>,
}

impl Wishes {
    /// Whether `option` is one for writing. A failure changes nothing.
    pub(crate) fn set(&mut self, option: bolz_option, value: u64) -> Result<bool, Failure> {
        let mut next = self.clone();
        let size = value.try_into().unwrap_or(usize::MAX);
        match option {
            BOLZ_LEVEL => next.level = Level::new(value.try_into().unwrap_or(u8::MAX))?,
            BOLZ_FORMAT => next.format = value,
            BOLZ_WINDOW => next.window = Some(size),
            BOLZ_FAVOR_RATE => next.change(|options| options.favor(Favor::Rate(value))),
            BOLZ_BLOCK_SIZE => next.change(|options| options.block_size(size)),
            BOLZ_SEEKABLE => next.change(|options| options.seekable(size)),
            BOLZ_THREADS => next.change(|options| options.threads(size)),
            BOLZ_MEMORY_LIMIT => next.change(|options| options.memory_limit(value)),
            _ => return Ok(false),
        }
        let method = next.method()?;
        next.change(|options| options.method(method));
        *self = next;
        Ok(true)
    }

    pub(crate) fn change(&mut self, change: impl FnOnce(Options) -> Options) {
        self.options = change(std::mem::take(&mut self.options));
    }

    fn method(&self) -> Result<Method, Failure> {
        let zstd = self.window.into_iter().fold(Zstd::new(self.level), Zstd::window);
        Ok(match self.format {
            BOLZ_FORMAT_BOLZ => Method::Fitted(self.level),
            BOLZ_FORMAT_ZSTD => Method::Zstd(zstd),
            BOLZ_FORMAT_DCZ => Method::Dcz(zstd),
            BOLZ_FORMAT_GZIP => Method::Gzip(self.level),
            BOLZ_FORMAT_ZLIB => Method::Zlib(self.level),
            BOLZ_FORMAT_DEFLATE => Method::Deflate(self.level),
            BOLZ_FORMAT_SNAPPY => Method::Snappy,
            other => return Err(Failure::argument(format!("there is no format {other}"))),
        })
    }
}
