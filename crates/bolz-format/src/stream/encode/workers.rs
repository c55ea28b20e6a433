//! The threads that a stream's memory limit pays for.

use std::sync::Arc;

use bolz_sssp::Threads;

use super::options::Options;
use crate::error::Error;
use crate::stream::pipeline::Pipeline;
use crate::threads::{self, thread_count};

/// A stream up to this length uses one thread, since waking another would not pay.
const SHORT_STREAM: usize = 1 << 16;

/// Threads that outlive a stream, for the next one to use.
pub(super) type Pool = Option<Arc<threads::Pool>>;

#[derive(Debug)]
pub(super) struct Workers {
    pub(super) pipeline: Pipeline<Result<Vec<u8>, Error>>,
    /// `None` if all work is done on the caller's thread. Dropped after `pipeline`, whose waiting jobs are then gone.
    pub(super) pool: Pool,
    pub(super) most_in_flight: usize,
}

impl Workers {
    /// Workers for a stream of one block of `only_block` bytes, or else of any number of full blocks.
    /// Memory goes first to coding blocks in parallel, and the rest to threads that help within a
    /// block. The `spare` pool is reused if it has the right size.
    pub(super) fn new(options: &Options, only_block: Option<usize>, spare: &Pool) -> Self {
        let wanted = match only_block {
            Some(..=SHORT_STREAM) => 1,
            _ => thread_count(options.threads) as u64,
        };
        let memory = options
            .format()
            .memory(only_block.unwrap_or(options.block_len()) as u64, only_block.is_some());
        let most_lanes = if only_block.is_some() { 1 } else { wanted };
        let lanes = (options.memory_limit / memory.alone).clamp(1, most_lanes);
        let helpers = options.memory_limit.saturating_sub(lanes * memory.alone) / memory.helper;
        let pool = match wanted.min(lanes + helpers) as usize {
            1 => None,
            count => spare
                .clone()
                .filter(|pool| pool.0.current_num_threads() == count)
                .or_else(|| threads::Pool::new(count).map(Arc::new)),
        };
        let lanes = if pool.is_some() { lanes as usize } else { 1 };
        // With a block waiting for each lane, a slow block does not leave the others idle.
        let most_in_flight = if lanes == 1 { 1 } else { 2 * lanes };
        Self { pool, pipeline: Pipeline::new(lanes), most_in_flight }
    }

    /// Starts `job` on the pool, or runs it now if there is no pool.
    pub(super) fn submit(
        &mut self,
        job: impl FnOnce(Threads) -> Result<Vec<u8>, Error> + Send + 'static,
    ) {
        match &self.pool {
            Some(pool) => self.pipeline.submit(|| job(Threads::Pool), |lane| pool.0.spawn(lane)),
            None => self.pipeline.submit(|| job(Threads::Caller), |lane| lane()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Level, Method};

    #[test]
    fn threads_follow_the_memory_limit() {
        let options = Options::new(Method::Gzip(Level::DEFAULT)).threads(4);
        let with = |limit| {
            let workers = Workers::new(&options.clone().memory_limit(limit), None, &None);
            (workers.pool.map(|pool| pool.0.current_num_threads()), workers.most_in_flight)
        };
        let one = options.memory_needed(u64::MAX);
        assert_eq!(
            [one, one + one / 2, 2 * one, 9 * one].map(with),
            [(None, 1), (Some(2), 1), (Some(2), 4), (Some(4), 8)]
        );
    }

    #[test]
    fn a_spare_pool_is_used_again() {
        let options = Options::default().threads(2);
        let first = Workers::new(&options, None, &None).pool;
        let second = Workers::new(&options, Some(1 << 20), &first).pool;
        assert!(Arc::ptr_eq(&first.unwrap(), &second.unwrap()));
    }
}
