//! Progress reports and cancellation.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::error::Error;
use crate::threads::lock;

/// The caller's progress callback.
#[derive(Clone)]
pub(crate) struct Callback(pub(crate) Arc<dyn Fn(u64) -> ControlFlow<()> + Send + Sync>);

impl fmt::Debug for Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}

/// One stream's progress, shared by its threads.
#[derive(Debug)]
pub(crate) struct Progress {
    callback: Option<Callback>,
    tally: Mutex<Tally>,
    stopped: AtomicBool,
}

#[derive(Debug, Default)]
struct Tally {
    done: u64,
    /// Whether a thread is in the callback. That thread also reports what others add meanwhile, so they
    /// never wait for it, and the totals that the caller sees never fall.
    is_reporting: bool,
}

impl Progress {
    pub(crate) fn new(callback: Option<Callback>) -> Self {
        Self { callback, tally: Mutex::default(), stopped: AtomicBool::new(false) }
    }

    /// Counts `bytes` more of the input as done.
    pub(crate) fn advance(&self, bytes: u64) -> Result<(), Error> {
        if let Some(callback) = &self.callback {
            self.report(callback, bytes);
        }
        if self.stopped.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Adds `bytes` and calls the callback. No lock is held during the call, so the callback may do
    /// anything, even use the same pool.
    fn report(&self, Callback(callback): &Callback, bytes: u64) {
        let mut tally = lock(&self.tally);
        tally.done += bytes;
        if std::mem::replace(&mut tally.is_reporting, true) {
            return;
        }
        let mut reported = None;
        while reported != Some(tally.done) && !self.stopped.load(Relaxed) {
            let done = tally.done;
            drop(tally);
            if callback(done).is_break() {
                self.stop();
            }
            reported = Some(done);
            tally = lock(&self.tally);
        }
        tally.is_reporting = false;
    }
}
