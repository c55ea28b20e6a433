//! Python's bytes as slices, with no copy in either direction.
#![allow(unsafe_code, reason = "a copy of the content would add a third to the time of reading")]

use std::slice;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyMemoryView};
use pyo3::{PyTypeInfo, ffi};

/// Any object with a buffer. Only one that is not contiguous is copied.
pub(crate) enum Input {
    Bytes(PyBackedBytes),
    Contiguous(PyUntypedBuffer),
}

impl FromPyObject<'_, '_> for Input {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        if let Ok(bytes) = object.cast::<PyBytes>() {
            return Ok(Self::Bytes(bytes.to_owned().into()));
        }
        match PyUntypedBuffer::get(&object) {
            Ok(buffer) if buffer.is_c_contiguous() && buffer.len_bytes() > 0 => {
                Ok(Self::Contiguous(buffer))
            }
            _ => PyMemoryView::from(&object)?.call_method0("tobytes")?.extract(),
        }
    }
}

impl AsRef<[u8]> for Input {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) => bytes,
            // SAFETY: an exporter keeps these bytes in place until the buffer is released. As with the
            // standard library's codecs, no other thread may change them during a call.
            Self::Contiguous(buffer) => unsafe {
                slice::from_raw_parts(buffer.buf_ptr().cast(), buffer.len_bytes())
            },
        }
    }
}

/// Lends `fill` the bytes of a buffer that can be written to.
pub(crate) fn with_writable<T>(
    object: &Bound<PyAny>,
    fill: impl FnOnce(&mut [u8]) -> PyResult<T>,
) -> PyResult<T> {
    let buffer = PyUntypedBuffer::get(object)?;
    if buffer.readonly() || !buffer.is_c_contiguous() {
        return Err(PyTypeError::new_err("the buffer must be writable and contiguous"));
    }
    match buffer.len_bytes() {
        0 => fill(&mut []),
        // SAFETY: as for an `Input`, and the exporter allows writing.
        len => fill(unsafe { slice::from_raw_parts_mut(buffer.buf_ptr().cast(), len) }),
    }
}

/// A new `bytes` of `len` zeros, which `fill` may change.
pub(crate) fn new_bytes<'py>(
    py: Python<'py>,
    len: usize,
    fill: impl FnOnce(&mut [u8]) -> PyResult<()>,
) -> PyResult<Bound<'py, PyBytes>> {
    const HUGE_PAGE: usize = 2 << 20;
    if len < HUGE_PAGE {
        return PyBytes::new_with(py, len, fill);
    }
    // Unlike `new_with`, this takes pages that are zero already, and touches none.
    let bytes = PyBytes::type_object(py).call1((len,))?.cast_into::<PyBytes>()?;
    // SAFETY: the object has `len` bytes, and nothing else refers to it yet.
    let room: &mut [u8] =
        unsafe { slice::from_raw_parts_mut(ffi::PyBytes_AsString(bytes.as_ptr()).cast(), len) };
    #[cfg(target_os = "linux")]
    if let Some(pages) = room.get(room.as_ptr().align_offset(HUGE_PAGE)..) {
        let len = pages.len() / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: these pages lie within the object, and this advice changes none of their bytes.
        unsafe { libc::madvise(pages.as_ptr().cast_mut().cast(), len, libc::MADV_HUGEPAGE) };
    }
    fill(room).map(|()| bytes)
}
