//! The resources a decoder may use.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::bolz::{Dictionary, Pasts};
use crate::error::Error;
use crate::history::OldFile;
use crate::stream::progress::Callback;

/// Threads, limits, progress and history for any of the decoders.
#[derive(Clone, Debug)]
#[must_use]
pub struct DecodeOptions {
    pub(super) threads: usize,
    pub(super) memory_limit: u64,
    pub(super) output_limit: u64,
    pub(super) progress: Option<Callback>,
    pub(super) pasts: Pasts,
}

impl DecodeOptions {
    /// The calling thread alone, and any block that the format allows.
    pub fn new() -> Self {
        Self {
            threads: 1,
            memory_limit: u64::MAX,
            output_limit: u64::MAX,
            progress: None,
            pasts: Pasts::default(),
        }
    }

    /// Decodes up to this many blocks at once, reading ahead to find them. 0 means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Holds the blocks in memory to this many bytes, and refuses one that needs more before
    /// anything is allocated for it. A block needs its content and its payload, and an LZ78 block
    /// about 19 times its content more. One with history needs its content twice, and the history too.
    /// The caller's dictionary, and one copy of it, do not count. Set this for input that you do not
    /// trust: a few bytes can state a block of 1 GiB.
    ///
    /// Where the content is returned whole, all of it counts and the payloads do not.
    pub fn memory_limit(self, memory_limit: u64) -> Self {
        Self { memory_limit, ..self }
    }

    /// Refuses the block that would take the content beyond this many bytes, before it is decoded.
    /// Decoding takes time in proportion to the input and the content, so this limits the time too.
    pub fn output_limit(self, output_limit: u64) -> Self {
        Self { output_limit, ..self }
    }

    /// Calls `progress` after each block with the compressed bytes done so far. It cancels the
    /// stream by returning [`ControlFlow::Break`].
    pub fn progress(
        self,
        progress: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Callback(Arc::new(progress))), ..self }
    }

    /// Has `dictionary` at hand for the frames that were made with it.
    pub fn dictionary(self, dictionary: &Dictionary) -> Self {
        Self { pasts: Pasts { dictionary: Some(dictionary.clone()), ..self.pasts }, ..self }
    }

    /// Has `old` at hand for the patches that were made from it.
    pub fn patch_from(self, old: &OldFile) -> Self {
        Self { pasts: Pasts { old_file: Some(old.clone()), ..self.pasts }, ..self }
    }

    /// Fails if the block at `offset`, which takes the content to `content` bytes and needs
    /// `memory`, is beyond a limit.
    pub(super) fn admit(&self, offset: u64, content: u64, memory: u64) -> Result<(), Error> {
        if content > self.output_limit {
            let limit = self.output_limit.try_into().unwrap_or(usize::MAX);
            Err(Error::OutputExceedsLimit { limit })
        } else if memory > self.memory_limit {
            Err(Error::BlockExceedsMemory { offset, needed: memory, limit: self.memory_limit })
        } else {
            Ok(())
        }
    }
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self::new()
    }
}
