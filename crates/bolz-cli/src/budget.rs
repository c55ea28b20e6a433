//! How many threads and how much memory a call may use, and fitting a block into that.

use std::num::NonZero;

use bolz_format::Options;

use crate::system;

/// What the process takes beside its blocks: its code, its buffers and a few small stacks.
const OVERHEAD: u64 = 8 << 20;
/// A thread is started only for this much memory, which covers its stack many times over.
const MEMORY_A_THREAD: u64 = 16 << 20;
/// The default block is not made smaller than this. A block below it hardly compresses.
const SMALLEST_BLOCK: usize = 1 << 12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Resources {
    pub(crate) threads: usize,
    /// The most memory, for work that cannot do with less.
    pub(crate) memory: u64,
    /// Whether that is a figure to keep to, or only what happens to be free.
    is_memory_given: bool,
}

/// Options for one file, within some [`Resources`].
pub(crate) struct Fitted {
    pub(crate) options: Options,
    /// The block size, if it had to be smaller than the default.
    pub(crate) smaller_block: Option<usize>,
}

impl Resources {
    /// 0 threads stands for one for each core.
    pub(crate) fn new(threads: usize, memory: Option<u64>) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let threads = if threads == 0 { cores() } else { threads };
        let free = system::free_memory().saturating_sub(OVERHEAD);
        let most_threads = (free / MEMORY_A_THREAD).try_into().unwrap_or(usize::MAX);
        Self {
            threads: threads.min(most_threads).max(1),
            memory: memory.unwrap_or(free),
            is_memory_given: memory.is_some(),
        }
    }

    /// The memory that may go to speed. Half of what is free is left to other programs.
    pub(crate) fn memory_for_threads(&self) -> u64 {
        if self.is_memory_given { self.memory } else { self.memory / 2 }
    }

    /// What is left once `bytes` more are in use. A figure that was given is for the blocks alone.
    pub(crate) fn less(self, bytes: u64) -> Self {
        let memory =
            if self.is_memory_given { self.memory } else { self.memory.saturating_sub(bytes) };
        Self { memory, ..self }
    }

    /// An equal part for each of `workers`.
    pub(crate) fn share(&self, workers: usize) -> Self {
        let memory = self.memory_for_threads() / workers as u64;
        Self { threads: self.threads / workers, memory, is_memory_given: true }
    }

    /// `options` for an input of `len` bytes, if that is known. Fewer threads come first, and a
    /// smaller block last, since only that changes the bytes.
    pub(crate) fn fit(&self, options: &Options, len: Option<u64>, is_adjustable: bool) -> Fitted {
        let needed = |options: &Options| options.memory_needed(len.unwrap_or(u64::MAX));
        let with_block = |size: usize| options.clone().block_size(size);
        let halves = |size: &usize| Some(size / 2).filter(|&half| half >= SMALLEST_BLOCK);
        let must_shrink = is_adjustable && !self.is_memory_given && needed(options) > self.memory;
        let smaller_block = std::iter::successors(Some(Options::DEFAULT_BLOCK_SIZE), halves)
            .find(|&size| must_shrink && needed(&with_block(size)) <= self.memory);
        let options = smaller_block.map_or_else(|| options.clone(), with_block);
        // A file may hold more than its length says, as those in /proc do.
        let most_needed = options.memory_needed(u64::MAX);
        let limit = self.memory_for_threads().max(most_needed).min(self.memory);
        Fitted { options: options.threads(self.threads).memory_limit(limit), smaller_block }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_default_block_shrinks_and_only_to_fit_in_what_is_free() {
        let block = |mebibytes: u64, is_memory_given, len, is_adjustable| {
            let resources = Resources { threads: 8, memory: mebibytes << 20, is_memory_given };
            resources.fit(&Options::default(), len, is_adjustable).smaller_block
        };
        assert_eq!(block(480, false, Some(6_500_000), true), None);
        assert_eq!(block(2000, false, None, true), None);
        assert_eq!(block(480, false, Some(26_000_000), true), Some(8 << 20));
        assert_eq!(block(480, true, Some(26_000_000), true), None);
        assert_eq!(block(480, false, Some(26_000_000), false), None);
    }
}
