//! The threads that a stream's memory limit pays for.

use std::io;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::options::Options;
use crate::error::Error;
use crate::stream::pipeline::{Pipeline, thread_count};

#[derive(Debug)]
pub(super) struct Workers {
    pub(super) pool: ThreadPool,
    pub(super) pipeline: Pipeline<Result<Vec<u8>, Error>>,
    pub(super) most_in_flight: usize,
}

impl Workers {
    /// For blocks of up to `block_len` bytes. Whole blocks side by side come first, and what memory
    /// they leave goes to threads that help within a block.
    pub(super) fn new(options: &Options, block_len: usize) -> Result<Self, Error> {
        let (wanted, limit) = (thread_count(options.threads) as u64, options.memory_limit);
        let memory = options.method.format().memory(block_len as u64);
        let lanes = (limit / memory.alone).clamp(1, wanted);
        let helpers = limit.saturating_sub(lanes * memory.alone) / memory.helper;
        let threads = wanted.min(lanes + helpers) as usize;
        Ok(Self {
            pool: ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map_err(io::Error::other)?,
            pipeline: Pipeline::new(lanes as usize),
            // With a block waiting for each lane, a slow block does not leave the others idle.
            most_in_flight: if lanes == 1 { 1 } else { 2 * lanes as usize },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Level, Method};

    #[test]
    fn threads_follow_the_memory_limit() {
        let (options, len) = (Options::new(Method::Gzip(Level::DEFAULT)).threads(4), 32 << 20);
        let with = |limit| {
            let workers = Workers::new(&options.clone().memory_limit(limit), len).unwrap();
            (workers.pool.current_num_threads(), workers.most_in_flight)
        };
        let one = options.memory_needed(len as u64);
        assert_eq!(
            [one, one + one / 2, 2 * one, 9 * one].map(with),
            [(1, 1), (2, 1), (2, 4), (4, 8)]
        );
    }
}
