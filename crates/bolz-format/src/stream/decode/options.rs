//! The resources a decoder may use.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::stream::progress::Callback;

/// Threads, memory and progress for a [`Decoder`](crate::Decoder).
#[derive(Clone, Debug)]
#[must_use]
pub struct DecodeOptions {
    pub(super) threads: usize,
    pub(super) memory_limit: u64,
    pub(super) progress: Option<Callback>,
}

impl DecodeOptions {
    /// The calling thread alone, and any block that the format allows.
    pub fn new() -> Self {
        Self { threads: 1, memory_limit: u64::MAX, progress: None }
    }

    /// Decodes up to this many blocks at once, reading ahead to find them. 0 means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Holds the blocks in memory to this many bytes, and refuses one that needs more before
    /// anything is allocated for it. A block needs its content and its payload, and an LZ78 block
    /// about 19 times its content more. Set this for input that you do not trust: a few bytes can
    /// state a block of 1 GiB.
    pub fn memory_limit(self, memory_limit: u64) -> Self {
        Self { memory_limit, ..self }
    }

    /// Calls `progress` after each block with the compressed bytes done so far. It cancels the
    /// stream by returning [`ControlFlow::Break`].
    pub fn progress(
        self,
        progress: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Callback(Arc::new(progress))), ..self }
    }
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self::new()
    }
}
