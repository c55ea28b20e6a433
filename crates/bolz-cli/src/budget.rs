//! How many threads and how much memory a call may use, and the block size that fits in that memory.

use std::num::NonZero;

use bolz_format::Options;

use crate::system::{self, FreeMemory};

/// The memory that the process takes beside its blocks: code, buffers and a few small stacks.
const OVERHEAD: u64 = 8 << 20;
/// The memory that is always assumed to be free. The system can free more than its figures show,
/// and small work is better tried than refused.
const LEAST_FREE: u64 = 8 << 20;
/// The free memory required for each thread. It covers the thread's stack many times over.
const MEMORY_A_THREAD: u64 = 16 << 20;
/// The least size that the default block shrinks to. A smaller block hardly compresses.
const SMALLEST_BLOCK: usize = 1 << 12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Resources {
    pub(crate) threads: usize,
    /// The memory limit in bytes, for work that cannot do with less.
    pub(crate) memory: u64,
    /// The part of `memory` that may be spent on working in parallel.
    pub(crate) memory_for_threads: u64,
    /// Whether `memory` is a limit that was set, and not just what happens to be free.
    is_memory_given: bool,
}

impl Resources {
    /// The resources for `--threads` and `--memory`. 0 threads means one for each core.
    pub(crate) fn new(threads: usize, memory: Option<u64>) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let threads = if threads == 0 { cores() } else { threads };
        let FreeMemory { hard, soft } = system::free_memory();
        let free = hard.saturating_sub(OVERHEAD).max(LEAST_FREE);
        let most_threads = (free / MEMORY_A_THREAD).try_into().unwrap_or(usize::MAX);
        Self {
            threads: threads.min(most_threads).max(1),
            memory: memory.unwrap_or(free),
            // Half of what is free is left to other programs.
            memory_for_threads: memory.unwrap_or(free.min(soft) / 2),
            is_memory_given: memory.is_some(),
        }
    }

    /// The resources left once `bytes` more are in use. A limit that was set covers only blocks, and stays.
    pub(crate) fn less(self, bytes: u64) -> Self {
        if self.is_memory_given {
            return self;
        }
        let memory_for_threads = self.memory_for_threads.saturating_sub(bytes / 2);
        Self { memory: self.memory.saturating_sub(bytes), memory_for_threads, ..self }
    }

    /// One worker's equal share of the threads and of `memory_for_threads`.
    pub(crate) fn share(&self, workers: usize) -> Self {
        let memory = self.memory_for_threads / workers as u64;
        Self {
            threads: self.threads / workers,
            memory,
            memory_for_threads: memory,
            is_memory_given: true,
        }
    }

    /// The resources with only `quarters` / 4 of the memory, for one of two stages that run at once.
    pub(crate) fn quarters(self, quarters: u64) -> Self {
        let [memory, memory_for_threads] =
            [self.memory, self.memory_for_threads].map(|all| all / 4 * quarters);
        Self { memory, memory_for_threads, ..self }
    }

    /// A smaller block size, if the default block may not fit in free memory. `len` is the input's
    /// size in bytes, if known.
    pub(crate) fn smaller_block(&self, options: &Options, len: Option<u64>) -> Option<usize> {
        let fits =
            |options: &Options| options.memory_needed(len.unwrap_or(u64::MAX)) <= self.memory;
        if self.is_memory_given || fits(options) {
            return None;
        }
        let halves = |size: &usize| Some(size / 2).filter(|&half| half >= SMALLEST_BLOCK);
        std::iter::successors(Some(Options::DEFAULT_BLOCK_SIZE), halves)
            .find(|&size| fits(&options.clone().block_size(size)))
    }

    /// `options` limited to these threads and this memory. One block may take all the memory.
    pub(crate) fn limit(&self, options: Options) -> Options {
        let limit = self.memory_for_threads.max(options.memory_needed(u64::MAX)).min(self.memory);
        options.threads(self.threads).memory_limit(limit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_default_block_shrinks_and_only_to_fit_in_what_is_free() {
        let block = |mebibytes: u64, is_memory_given, len| {
            let memory = mebibytes << 20;
            let resources =
                Resources { threads: 8, memory, memory_for_threads: 0, is_memory_given };
            resources.smaller_block(&Options::default(), len)
        };
        assert_eq!(block(480, false, Some(6_500_000)), None);
        assert_eq!(block(2000, false, None), None);
        assert_eq!(block(480, false, Some(26_000_000)), Some(8 << 20));
        assert_eq!(block(480, true, Some(26_000_000)), None);
    }
}
