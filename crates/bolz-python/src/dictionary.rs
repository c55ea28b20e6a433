//! Dictionaries, and their training.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bolz_format::{Dictionary, TrainOptions, train_with};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffers::Input;
use crate::call::{call, exception, heed_signals};
use crate::fork::ForkGuard;

/// A dictionary, prepared once: the bytes of a trained one, or any other bytes. Threads can share it.
#[pyclass(frozen, module = "bolz")]
pub(crate) struct BolzDict {
    /// The dictionary's bytes. Store them to make the same BolzDict later.
    #[pyo3(get)]
    dict_content: Py<PyBytes>,
    /// The prepared dictionary. It is locked only while the GIL is held, so never at the time of a fork.
    prepared: Mutex<ForkGuard<Dictionary>>,
}

impl BolzDict {
    fn prepare(py: Python, content: &[u8]) -> PyResult<Self> {
        let prepared = Mutex::new(ForkGuard::new(call(py, || Dictionary::new(content))?));
        Ok(Self { dict_content: PyBytes::new(py, content).unbind(), prepared })
    }

    /// The library's dictionary, for a call or a stream that has threads if `is_threaded`.
    pub(crate) fn prepared(&self, py: Python, is_threaded: bool) -> PyResult<Dictionary> {
        let mut prepared = self.lock();
        if prepared.is_inherited() {
            // A thread of the parent may have been building the dictionary's index, which then stays locked.
            let fresh = Dictionary::new(self.dict_content.as_bytes(py)).map_err(exception)?;
            *prepared = ForkGuard::new(fresh);
        }
        prepared.claim(is_threaded).cloned()
    }

    fn lock(&self) -> MutexGuard<'_, ForkGuard<Dictionary>> {
        self.prepared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl BolzDict {
    #[new]
    fn new(py: Python, dict_content: Input) -> PyResult<Self> {
        Self::prepare(py, dict_content.as_ref())
    }

    fn __getnewargs__(&self) -> (&Py<PyBytes>,) {
        (&self.dict_content,)
    }

    fn __repr__(&self) -> String {
        format!("<bolz {}>", self.lock().peek().id())
    }
}

/// Train a dictionary of at most dict_size bytes. It does best with a thousand samples or more.
#[pyfunction]
#[pyo3(signature = (samples, dict_size=65536))]
pub(crate) fn train_dict(samples: &Bound<PyAny>, dict_size: usize) -> PyResult<BolzDict> {
    let py = samples.py();
    let samples: Vec<Input> =
        samples.try_iter()?.map(|sample| sample?.extract()).collect::<PyResult<_>>()?;
    let options = TrainOptions::new(dict_size).proceed(heed_signals);
    BolzDict::prepare(py, &call(py, || train_with(&samples, &options))?.bytes)
}
