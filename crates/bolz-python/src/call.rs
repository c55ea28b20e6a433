//! A call into the library: without the GIL, open to Ctrl-C, and with its error as an exception.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use bolz_format::{Error, ParseError};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    bolz,
    BolzError,
    PyException,
    "Data is damaged, is beyond a limit, or needs something that was not given."
);

/// Taking the GIL can mean a wait of 5 ms, so signals are looked for no more often than this.
const PAUSE: Duration = Duration::from_millis(100);

thread_local! {
    /// When this thread last checked for signals. `None` on the library's own threads, which never check.
    static LOOKED: Cell<Option<Instant>> = const { Cell::new(None) };
    /// The exception that a signal handler raised during the current call.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Runs `work` with the GIL released, and turns its error into an exception.
pub(crate) fn call<T: Send>(
    py: Python,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    LOOKED.set(Some(Instant::now()));
    let result = py.detach(work);
    RAISED.take().map_or_else(|| result.map_err(exception), Err)
}

/// For a progress callback: runs the handlers of signals, and cancels if one raises.
pub(crate) fn heed_signals() -> ControlFlow<()> {
    if LOOKED.get().is_some_and(|looked| looked.elapsed() >= PAUSE) {
        LOOKED.set(Some(Instant::now()));
        if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
            RAISED.set(Some(raised));
            return ControlFlow::Break(());
        }
    }
    ControlFlow::Continue(())
}

pub(crate) fn exception(error: Error) -> PyErr {
    match error {
        // An exception from a Python file object is raised again unchanged.
        Error::Io(cause) => cause.into(),
        Error::OutOfRange { .. }
        | Error::Conflict { .. }
        | Error::Parse(ParseError::NoParse { .. }) => PyValueError::new_err(error.to_string()),
        _ => BolzError::new_err(error.to_string()),
    }
}
