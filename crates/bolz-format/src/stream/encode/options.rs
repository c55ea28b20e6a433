//! The method, and the resources an encoder may use.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::error::Error;
use crate::method::Method;
use crate::settings::{Favor, Format, MAX_BLOCK_SIZE};
use crate::stream::progress::Callback;

/// Everything that can be set for an [`Encoder`](crate::Encoder).
///
/// The bytes written depend on the method, the favour and the block size, never on threads or memory.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    method: Method,
    favor: Favor,
    pub(super) block_size: usize,
    pub(super) threads: usize,
    pub(super) memory_limit: u64,
    pub(super) progress: Option<Callback>,
}

impl Options {
    /// The block size unless another is set: 32 MiB.
    pub const DEFAULT_BLOCK_SIZE: usize = 32 << 20;

    /// This method, with blocks of the default size, one thread and no memory limit.
    pub fn new(method: Method) -> Self {
        let block_size = Self::DEFAULT_BLOCK_SIZE;
        Self {
            method,
            favor: Favor::Size,
            block_size,
            threads: 1,
            memory_limit: u64::MAX,
            progress: None,
        }
    }

    /// Trades size for reading time. It has an effect on [`Method::Fitted`], and on the optimal
    /// parse of [`Method::Exact`], which is then proven to minimise bits + λ · time.
    pub fn favor(self, favor: Favor) -> Self {
        Self { favor, ..self }
    }

    /// Cuts the input into blocks of this many bytes, from 1 to [`MAX_BLOCK_SIZE`]. No `.bolz` copy
    /// reaches out of its block, so larger blocks compress better and need more memory.
    pub fn block_size(self, block_size: usize) -> Self {
        Self { block_size, ..self }
    }

    /// Works on this many threads, across blocks and within one. 0 means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses no more threads and blocks at once than fit in this many bytes, and fails if not even one
    /// block does.
    pub fn memory_limit(self, memory_limit: u64) -> Self {
        Self { memory_limit, ..self }
    }

    /// Calls `progress`, from any thread and many times within a block, with the input bytes done so
    /// far. It cancels the stream by returning [`ControlFlow::Break`].
    ///
    /// One stream makes one call at a time, and holds no lock meanwhile. So `progress` may block, use
    /// rayon, or compress something else. It must not wait for this stream to go on.
    pub fn progress(
        self,
        progress: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Callback(Arc::new(progress))), ..self }
    }

    /// The most memory that one thread needs for an input of `len` bytes.
    pub fn memory_needed(&self, len: u64) -> u64 {
        self.format().memory(len.min(self.block_len() as u64)).alone
    }

    /// Checks the options without starting a stream.
    ///
    /// # Errors
    /// If the block size is out of range, or the method's codes are refused.
    pub fn check(&self) -> Result<(), Error> {
        if !(1..=MAX_BLOCK_SIZE).contains(&self.block_size) {
            let (value, most) = (self.block_size as u64, MAX_BLOCK_SIZE as u64);
            return Err(Error::OutOfRange { option: "the block size", value, least: 1, most });
        }
        self.format().check()
    }

    /// The writer of a new stream.
    pub(super) fn format(&self) -> Box<dyn Format> {
        self.method.format(self.favor)
    }

    /// The bytes that are encoded together.
    pub(super) fn block_len(&self) -> usize {
        self.format().fixed_block_len().unwrap_or(self.block_size)
    }

    /// Fails if a block of `len` bytes does not fit in the memory limit.
    pub(super) fn check_memory(&self, len: usize) -> Result<(), Error> {
        let (needed, limit) = (self.memory_needed(len as u64), self.memory_limit);
        if needed <= limit {
            return Ok(());
        }
        let mut sizes = (0..=len.max(1).ilog2()).rev().map(|log| 1_usize << log);
        let is_free = self.format().fixed_block_len().is_none();
        let fitting_block_size = sizes.find(|&n| is_free && self.memory_needed(n as u64) <= limit);
        Err(Error::BudgetTooSmall { block: len, needed, limit, fitting_block_size })
    }
}

impl Default for Options {
    /// The default [`Method`].
    fn default() -> Self {
        Self::new(Method::default())
    }
}
