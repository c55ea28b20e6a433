//! Threads. This is the only file of the crate that starts any, and every thread is joined.
//!
//! | started by | threads | joined when |
//! | --- | --- | --- |
//! | `stream/encode` | a rayon `Pool`, which formats see only as their `Work` | the stream or its `Compressor` is dropped |
//! | `stream/decode` | [`JoinedThreads`] for the blocks of a stream, or [`share_out`] for those of a slice | the stream is dropped; the call returns |
//! | a block's decoder | one helper [`beside`] it, if its caller allows a second thread | the block is decoded |
//!
//! With the option `threads` at 1, no thread is started.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::mpsc::{SendError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::cpu::HAS_THREADS;

/// Locks `mutex`, ignoring poison. The panic that poisoned it reaches the caller separately.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The number of threads that the option `threads` stands for: 0 means one for each core.
pub(crate) fn thread_count(threads: usize) -> usize {
    const MOST: usize = 1024;
    match threads {
        _ if !HAS_THREADS => 1,
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        _ => threads.min(MOST),
    }
}

pub(crate) type Job = Box<dyn FnOnce() + Send>;

/// Threads that are joined when this is dropped.
#[derive(Debug, Default)]
pub(crate) struct JoinedThreads(Mutex<Vec<thread::JoinHandle<()>>>);

impl JoinedThreads {
    fn spawn(&self, job: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
        let mut threads = lock(&self.0);
        threads.extract_if(.., |thread| thread.is_finished()).for_each(|ended| drop(ended.join()));
        thread::Builder::new().spawn(job).map(|thread| threads.push(thread))
    }

    /// Runs `job` on a new thread, or on this one if the system has none to give.
    pub(crate) fn spawn_or_run(&self, job: Job) {
        let (sender, receiver) = channel::<Job>();
        let _ = self.spawn(move || receiver.into_iter().for_each(|job| job()));
        sender.send(job).unwrap_or_else(|SendError(job)| job());
    }
}

impl Drop for JoinedThreads {
    fn drop(&mut self) {
        lock(&self.0).drain(..).for_each(|thread| drop(thread.join()));
    }
}

/// A rayon pool whose threads have ended once it is dropped. The fields are dropped in this order.
#[cfg(feature = "encoder")]
#[derive(Debug)]
pub(crate) struct Pool(pub(crate) rayon::ThreadPool, #[expect(dead_code)] JoinedThreads);

#[cfg(feature = "encoder")]
impl Pool {
    /// `None` if the system has no threads to give.
    pub(crate) fn new(count: usize) -> Option<Self> {
        let threads = JoinedThreads::default();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(count);
        let pool = builder.spawn_handler(|worker| threads.spawn(|| worker.run())).build().ok()?;
        Some(Self(pool, threads))
    }
}

/// Runs `own` on this thread while each of `helpers` runs on a new thread. A helper is dropped if its
/// thread cannot be started.
pub(crate) fn beside<R>(
    helpers: impl IntoIterator<Item: FnOnce() + Send>,
    own: impl FnOnce() -> R,
) -> R {
    thread::scope(|scope| {
        let (starting, has_started) = channel::<()>();
        let threads = helpers.into_iter().filter_map(move |helper| {
            let starting = starting.clone();
            let job = || {
                drop(starting);
                helper();
            };
            thread::Builder::new().spawn_scoped(scope, job).ok()
        });
        let threads = Vec::from_iter(threads);
        // A new thread may queue for milliseconds behind its parent, on the same core. One that is
        // woken goes to an idle core, so the caller sleeps until the new threads run.
        let _ = has_started.recv();
        let result = own();
        // A scope waits only for the jobs, and their threads would still be ending after the call.
        threads
            .into_iter()
            .for_each(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        result
    })
}

/// Gives each of `jobs` to the next free one of `workers`. The first worker runs on the caller's thread.
pub(crate) fn share_out<W: Send, J>(
    jobs: impl Iterator<Item = J> + Send,
    workers: &mut [W],
    run: impl Fn(&mut W, J) + Sync,
) {
    let jobs = Mutex::new(jobs);
    let next = || lock(&jobs).next();
    let work = |worker: &mut W| {
        while let Some(job) = next() {
            run(worker, job);
        }
    };
    match workers {
        [] => {}
        [own, others @ ..] if others.is_empty() || !HAS_THREADS => work(own),
        [own, others @ ..] => beside(others.iter_mut().map(|worker| || work(worker)), || work(own)),
    }
}
