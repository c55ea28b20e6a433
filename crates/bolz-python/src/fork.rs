//! Values that the library's threads work on, and what becomes of them in a forked child.
//!
//! A child has none of those threads. It would wait for ever for their results, for the locks that
//! they held, or for them to end.

use std::{mem, process};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// A value that belongs to the first process which uses it with threads. Any other process can
/// neither claim it nor run its destructor.
pub(crate) struct ForkGuard<T: Send> {
    /// `None` only inside `into_inner` and `drop`.
    value: Option<T>,
    /// The ID of the process whose threads may be at work on the value.
    owner: Option<u32>,
}

impl<T: Send> ForkGuard<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: Some(value), owner: None }
    }

    /// Whether the value belongs to another process.
    pub(crate) fn is_inherited(&self) -> bool {
        self.owner.is_some_and(|owner| owner != process::id())
    }

    /// The value, for work that may start threads if `is_threaded`.
    pub(crate) fn claim(&mut self, is_threaded: bool) -> PyResult<&mut T> {
        if self.is_inherited() {
            return Err(PyRuntimeError::new_err(
                "this stream's threads were lost in a fork: make a new one, or use threads=1",
            ));
        }
        if is_threaded {
            self.owner.get_or_insert_with(process::id);
        }
        Ok(self.value.as_mut().expect("the guard is whole"))
    }

    /// The value, in any process. Only the parts that no thread shares may be used.
    pub(crate) fn peek(&self) -> &T {
        self.value.as_ref().expect("the guard is whole")
    }

    /// The value, which this process must have claimed.
    pub(crate) fn into_inner(mut self) -> T {
        self.value.take().expect("the guard is whole")
    }
}

impl<T: Send> Drop for ForkGuard<T> {
    fn drop(&mut self) {
        let value = self.value.take();
        if self.is_inherited() {
            mem::forget(value);
        } else if self.owner.is_some() && value.is_some() {
            // A drop may wait for the library's threads, so it must not hold the GIL.
            Python::try_attach(|py| py.detach(|| drop(value)));
        }
    }
}
