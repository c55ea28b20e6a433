//! The options that are for writing alone.

use bolz_format::{Favor, Level, Method, Options, Zstd};

use crate::keys::*;
use crate::status::Failure;

/// The library's options, and the three numbers that their method comes from.
#[derive(Clone, Default)]
pub(crate) struct Parameters {
    pub(crate) options: Options,
    format: u64,
    level: Level,
    window: Option<usize>,
}

impl Parameters {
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
