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
    /// The memory that the threads leave for the content of earlier blocks.
    pub(super) spare_memory: u64,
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
        let most_at_once = if only_block.is_some() { 1 } else { wanted };
        let limit = options.memory_limit.saturating_sub(memory.stream);
        let at_once = (limit / memory.alone).clamp(1, most_at_once);
        let left = limit.saturating_sub(at_once * memory.alone);
        let helpers = (left / memory.helper).min(wanted - at_once);
        // With no temporary file, `memory.stream` has paid for all earlier content.
        let spare_memory =
            if options.has_temporary_files() { left - helpers * memory.helper } else { u64::MAX };
        let pool = match (at_once + helpers) as usize {
            1 => None,
            count => spare
                .clone()
                .filter(|pool| pool.0.current_num_threads() == count)
                .or_else(|| threads::Pool::new(count).map(Arc::new)),
        };
        let at_once = if pool.is_some() { at_once as usize } else { 1 };
        // With a block waiting for each worker, a slow block does not leave the others idle.
        let most_in_flight = if at_once == 1 { 1 } else { 2 * at_once };
        Self { pool, pipeline: Pipeline::new(at_once), most_in_flight, spare_memory }
    }

    /// Starts `job` on the pool, or runs it now if there is no pool.
    pub(super) fn submit(
        &mut self,
        job: impl FnOnce(Threads) -> Result<Vec<u8>, Error> + Send + 'static,
    ) {
        match &self.pool {
            Some(pool) => {
                self.pipeline.submit(|| job(Threads::Pool), |worker| pool.0.spawn(worker))
            }
            None => self.pipeline.submit(|| job(Threads::Caller), |worker| worker()),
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
