//! Telling the caller how far a stream has come, and hearing a request to stop.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::Error;

/// The caller's function, as options hold it.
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
    /// Locked during the call, so that the totals the caller sees never fall.
    done: Mutex<u64>,
    stopped: AtomicBool,
}

impl Progress {
    pub(crate) fn new(callback: Option<Callback>) -> Self {
        Self { callback, done: Mutex::new(0), stopped: AtomicBool::new(false) }
    }

    /// Counts `bytes` more of the input as done.
    pub(crate) fn advance(&self, bytes: u64) -> Result<(), Error> {
        if let Some(Callback(callback)) = &self.callback {
            let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
            *done += bytes;
            if !self.stopped.load(Relaxed) && callback(*done).is_break() {
                self.stop();
            }
        }
        if self.stopped.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }
}
