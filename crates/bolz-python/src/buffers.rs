//! Moves bytes between Python's buffers and Rust's slices.
//!
//! The library runs with the GIL released, while another thread may write to any buffer but a `bytes`. So a
//! slice only ever covers a `bytes` object, and all other buffers are copied from or to with the GIL held.
#![allow(unsafe_code, reason = "a copy of the content would add a third to the time of reading")]

use std::{ptr, slice};

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyMemoryView};
use pyo3::{PyTypeInfo, ffi};

/// The content of any object with a buffer: a `bytes` itself, or a copy of anything else. A read-only view
/// is copied too, since the memory behind it may be writable.
pub(crate) struct Input(PyBackedBytes);

impl FromPyObject<'_, '_> for Input {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        match object.cast::<PyBytes>() {
            Ok(bytes) => Ok(Self(bytes.to_owned().into())),
            Err(_) => PyMemoryView::from(&object)?.call_method0("tobytes")?.extract(),
        }
    }
}

impl AsRef<[u8]> for Input {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// A caller's writable, contiguous buffer, which may be uninitialised.
pub(crate) struct Output(PyUntypedBuffer);

impl Output {
    pub(crate) fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(object)?;
        if buffer.readonly() || !buffer.is_c_contiguous() {
            return Err(PyTypeError::new_err("the buffer must be writable and contiguous"));
        }
        Ok(Self(buffer))
    }

    /// Copies as much of `content` as fits to the start of the buffer, and returns that length.
    pub(crate) fn fill(&self, _gil: Python, content: &[u8]) -> usize {
        let len = content.len().min(self.0.len_bytes());
        // SAFETY: `new` has checked that the buffer is writable and contiguous, its exporter keeps it in
        // place until it is released, and `len` fits both sides. No slice covers a writable buffer, so
        // `content` lies elsewhere.
        unsafe { ptr::copy_nonoverlapping(content.as_ptr(), self.0.buf_ptr().cast(), len) };
        len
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
    // Unlike `new_with`, `bytes(len)` takes pages that are zero already, and touches none.
    let bytes = PyBytes::type_object(py).call1((len,))?.cast_into::<PyBytes>()?;
    // SAFETY: the object has `len` zeroed bytes, and nothing else refers to it yet.
    let buffer: &mut [u8] =
        unsafe { slice::from_raw_parts_mut(ffi::PyBytes_AsString(bytes.as_ptr()).cast(), len) };
    #[cfg(target_os = "linux")]
    if let Some(pages) = buffer.get(buffer.as_ptr().align_offset(HUGE_PAGE)..) {
        let len = pages.len() / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: these pages lie within the object, and this advice changes none of their bytes.
        unsafe { libc::madvise(pages.as_ptr().cast_mut().cast(), len, libc::MADV_HUGEPAGE) };
    }
    fill(buffer).map(|()| bytes)
}
