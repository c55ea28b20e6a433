//! Compressing and decompressing data that is all in memory.

use bolz_format::{Decompressor, compress_with, content_size};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffers::{Input, new_bytes};
use crate::call::{BolzError, call, exception, heed_signals};
use crate::options::{self, Keywords};

/// Content up to this length decodes in a few milliseconds, so it skips the progress callback that checks
/// for signals.
const BRIEF: u64 = 1 << 20;

/// Compress data, at a level from 1 to 9. See WriteOptions for the keywords.
#[pyfunction]
#[pyo3(signature = (data, level=6, **options))]
pub(crate) fn compress(
    py: Python,
    data: Input,
    level: Option<i64>,
    options: Option<Keywords>,
) -> PyResult<Vec<u8>> {
    let options = options::writing(level, options)?;
    call(py, || compress_with(data.as_ref(), &options))
}

/// Decompress data, which may hold several frames. See ReadOptions for the keywords.
///
/// Content longer than max_size is refused before anything is decoded. Set it for data that you do not trust.
#[pyfunction]
#[pyo3(signature = (data, *, max_size=None, **options))]
pub(crate) fn decompress<'py>(
    py: Python<'py>,
    data: Input,
    max_size: Option<u64>,
    options: Option<Keywords>,
) -> PyResult<Bound<'py, PyBytes>> {
    let data = data.as_ref();
    let limit = max_size.unwrap_or(u64::MAX);
    let len = content_size(data).map_err(exception)?;
    if len > limit {
        let message = format!("the content has {len} bytes, and max_size is {limit}");
        return Err(BolzError::new_err(message));
    }
    let options = match options::reading(options)? {
        options if len <= BRIEF => options,
        options => options.progress(|_| heed_signals()),
    };
    new_bytes(py, len.try_into()?, |buffer| {
        call(py, || Decompressor::new(&options).decompress_into(data, buffer).map(drop))
    })
}
