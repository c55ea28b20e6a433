//! What threads share.

use std::sync::mpsc::channel;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use crate::cpu::HAS_THREADS;

/// Locks `mutex`, even if a thread panicked with it. That panic reaches the caller by its own way.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts each of `jobs` on a thread of its own, or drops it if the system has no thread to give.
///
/// A new thread may queue for milliseconds behind its parent, on the same core. One that is woken goes
/// to an idle core, so the caller sleeps until the new threads run.
pub(crate) fn start<'s>(
    scope: &'s Scope<'s, '_>,
    jobs: impl IntoIterator<Item: FnOnce() + Send + 's>,
) {
    let (starting, has_started) = channel::<()>();
    for job in jobs {
        let starting = starting.clone();
        let _ = thread::Builder::new().spawn_scoped(scope, || {
            drop(starting);
            job();
        });
    }
    drop(starting);
    let _ = has_started.recv();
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
        [own, others @ ..] => thread::scope(|scope| {
            start(scope, others.iter_mut().map(|worker| || work(worker)));
            work(own);
        }),
    }
}
