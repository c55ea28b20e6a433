//! Running blocks on several threads, and taking their results in order.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::{fmt, thread};

use crate::threads::{Job, lock};

/// Jobs that no worker has taken yet.
#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    workers: usize,
}

/// Runs jobs in parallel and returns their results in order. A *worker* runs one job after another until
/// none is waiting. The number of workers, not of threads, bounds how many blocks hold their working
/// memory at once.
pub(crate) struct Pipeline<T> {
    most_workers: usize,
    queue: Arc<Mutex<Queue>>,
    results: VecDeque<Arc<Slot<T>>>,
}

/// Where a job leaves its result, or its panic.
struct Slot<T> {
    result: Mutex<Option<thread::Result<T>>>,
    filled: Condvar,
}

impl<T: Send + 'static> Pipeline<T> {
    pub(crate) fn new(most_workers: usize) -> Self {
        Self { most_workers, queue: Arc::default(), results: VecDeque::new() }
    }

    /// The number of jobs whose results have not been taken.
    pub(crate) fn len(&self) -> usize {
        self.results.len()
    }

    /// Queues `job`. If another worker is allowed, it is passed to `start_lane`, which must run it.
    pub(crate) fn submit(
        &mut self,
        job: impl FnOnce() -> T + Send + 'static,
        start_lane: impl FnOnce(Job),
    ) {
        let slot = Arc::new(Slot { result: Mutex::new(None), filled: Condvar::new() });
        self.results.push_back(Arc::clone(&slot));
        let mut queue = lock(&self.queue);
        queue.jobs.push_back(Box::new(move || {
            let result = catch_unwind(AssertUnwindSafe(job));
            *lock(&slot.result) = Some(result);
            slot.filled.notify_one();
        }));
        if queue.workers == self.most_workers {
            return;
        }
        queue.workers += 1;
        drop(queue);
        let shared = Arc::clone(&self.queue);
        start_lane(Box::new(move || {
            loop {
                let mut queue = lock(&shared);
                let Some(job) = queue.jobs.pop_front() else { return queue.workers -= 1 };
                drop(queue);
                job();
            }
        }));
    }

    /// Whether the oldest job is still at work after a wait of up to `time`.
    #[cfg(feature = "encoder")]
    pub(crate) fn is_busy_after(&self, time: std::time::Duration) -> bool {
        self.results.front().is_some_and(|slot| {
            let is_empty = |result: &mut Option<_>| result.is_none();
            let waited = slot.filled.wait_timeout_while(lock(&slot.result), time, is_empty);
            waited.unwrap_or_else(PoisonError::into_inner).0.is_none()
        })
    }

    /// Waits for the result of the oldest job, if there is one.
    pub(crate) fn next(&mut self) -> Option<T> {
        let slot = self.results.pop_front()?;
        let filled = slot.filled.wait_while(lock(&slot.result), |result| result.is_none());
        let result = filled.unwrap_or_else(PoisonError::into_inner).take()?;
        Some(result.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

impl<T> Drop for Pipeline<T> {
    fn drop(&mut self) {
        lock(&self.queue).jobs.clear();
    }
}

impl<T> fmt::Debug for Pipeline<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline").field("jobs", &self.results.len()).finish_non_exhaustive()
    }
}
