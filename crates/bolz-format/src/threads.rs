//! What threads share.

use std::panic::resume_unwind;
use std::sync::mpsc::channel;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::cpu::HAS_THREADS;

/// Locks `mutex`, even if a thread panicked with it. That panic reaches the caller by its own way.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `own` on this thread, beside each of `helpers` on one of its own. A helper is dropped if the
/// system has no thread to give.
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

/// Gives each of `jobs` to the next of `workers` that is free. The first is the caller's thread.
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
