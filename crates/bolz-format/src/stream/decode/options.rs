//! The resources a decoder may use.

use std::fs::File;
use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::bolz::reader::Rules;
use crate::history::{Dictionary, OldFile, TemporaryFiles};
use crate::stream::progress::Callback;

/// Threads, limits, progress and history for any of the decoders.
#[derive(Clone, Debug)]
#[must_use]
pub struct DecodeOptions {
    pub(super) threads: usize,
    pub(super) progress: Option<Callback>,
    pub(super) rules: Rules,
}

impl DecodeOptions {
    /// The defaults: decode on the calling thread, with no limits.
    pub fn new() -> Self {
        let [memory_limit, output_limit, reach_limit] = [u64::MAX; 3];
        let (history, temporary_files) = Default::default();
        let rules = Rules { history, memory_limit, output_limit, reach_limit, temporary_files };
        Self { threads: 1, progress: None, rules }
    }

    /// Decodes up to this many blocks at once, reading ahead to find them. 0 means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Limits the memory for blocks to this many bytes, and refuses a block that needs more before
    /// anything is allocated for it. A block needs its content and its payload, and an LZ78 block about
    /// 19 times its content more. A block with history needs its content twice, and the history too.
    /// The caller's dictionary, and one copy of it, do not count, and nor do a decoder's own tables and buffers.
    /// Those take a few megabytes, and up to about 25 MiB more for blocks that are coded by column. Set this for input that you do not
    /// trust: a few bytes can state a block of 1 GiB.
    ///
    /// A [linked](crate::Options::long) frame also needs the content that its blocks reach back to, unless
    /// there are [temporary files](Self::temporary_files). What no block uses is never a reason to refuse.
    ///
    /// Where the content is returned whole, all of it counts and the payloads do not.
    pub fn memory_limit(self, memory_limit: u64) -> Self {
        Self { rules: Rules { memory_limit, ..self.rules }, ..self }
    }

    /// Refuses the block that would take the content beyond this many bytes, before it is decoded.
    /// Decoding takes time in proportion to the input and the content, so this limits the time too.
    pub fn output_limit(self, output_limit: u64) -> Self {
        Self { rules: Rules { output_limit, ..self.rules }, ..self }
    }

    /// Keeps no more than this many bytes of a linked frame's earlier content, and refuses a block that
    /// reaches farther back. [`seek::reach`](crate::seek::reach) tells what a file needs.
    pub fn reach_limit(self, reach_limit: u64) -> Self {
        Self { rules: Rules { reach_limit, ..self.rules }, ..self }
    }

    /// Lets the earlier content of a linked frame go to a file that `create` makes, as far as it would take
    /// more than half of the [memory limit](Self::memory_limit). The file must be empty, open for reading and
    /// writing, and best has no name, as `tempfile::tempfile` makes one. It grows to the frame's reach at most.
    pub fn temporary_files(
        mut self,
        create: impl Fn() -> io::Result<File> + Send + Sync + 'static,
    ) -> Self {
        self.rules.temporary_files = Some(TemporaryFiles(Arc::new(create)));
        self
    }

    /// Calls `progress` after each block with the compressed bytes done so far. It cancels the
    /// stream by returning [`ControlFlow::Break`].
    pub fn progress(
        self,
        progress: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Callback(Arc::new(progress))), ..self }
    }

    /// Supplies `dictionary` for the frames that were made with it.
    pub fn dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.rules.history.dictionary = Some(dictionary.clone());
        self
    }

    /// Supplies `old` for the patches that were made from it.
    pub fn patch_from(mut self, old: &OldFile) -> Self {
        self.rules.history.old_file = Some(old.clone());
        self
    }
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self::new()
    }
}
