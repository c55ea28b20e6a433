//! C's pointers and callbacks as Rust's references and writers.

use std::ffi::{c_int, c_void};
use std::io::{self, Write};
use std::slice;

use crate::status::{CALLBACK_FAILED, Failure, guard};

/// Takes all `len` bytes of some output. It returns 0, or anything else to fail the call that it serves.
pub type bolz_write_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, data: *const c_void, len: usize) -> c_int>;

/// What a pointer that must not be null leads to.
pub(crate) fn present<T>(pointee: Option<T>) -> Result<T, Failure> {
    pointee.ok_or_else(|| Failure::argument("a pointer is null"))
}

pub(crate) unsafe fn items<'a, T>(start: *const T, len: usize) -> Result<&'a [T], Failure> {
    match len {
        0 => Ok(&[]),
        _ => is_slice(start, len).map(|()| unsafe { slice::from_raw_parts(start, len) }),
    }
}

pub(crate) unsafe fn bytes<'a>(start: *const c_void, len: usize) -> Result<&'a [u8], Failure> {
    unsafe { items(start.cast(), len) }
}

pub(crate) unsafe fn room<'a>(start: *mut c_void, len: usize) -> Result<&'a mut [u8], Failure> {
    match len {
        0 => Ok(&mut []),
        _ => is_slice(start.cast::<u8>(), len)
            .map(|()| unsafe { slice::from_raw_parts_mut(start.cast(), len) }),
    }
}

fn is_slice<T>(start: *const T, len: usize) -> Result<(), Failure> {
    present((!start.is_null()).then_some(()))?;
    match len <= isize::MAX as usize / size_of::<T>() {
        true => Ok(()),
        false => Err(Failure::argument("a length is larger than any object")),
    }
}

/// Hands what `make` makes to the caller, or null if it fails.
pub(crate) unsafe fn create<T>(
    out: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Result<(), Failure> {
    unsafe {
        put(out, std::ptr::null_mut()).and_then(|()| put(out, Box::into_raw(Box::new(make()?))))
    }
}

/// Sets a result, which need not have been initialised.
pub(crate) unsafe fn put<T>(out: *mut T, value: T) -> Result<(), Failure> {
    is_slice(out, 1).map(|()| unsafe { out.write(value) })
}

/// Frees what [`create`] made, unless it is null.
pub(crate) unsafe fn destroy<T: ?Sized>(object: *mut T) {
    guard(|| {
        drop((!object.is_null()).then(|| unsafe { Box::from_raw(object) }));
        Ok(())
    });
}

/// What a callback has `returned`, as a result.
pub(crate) fn outcome(returned: c_int) -> io::Result<()> {
    match returned {
        0 => Ok(()),
        _ => Err(io::Error::new(CALLBACK_FAILED, format!("the callback returned {returned}"))),
    }
}

pub(crate) struct Sink {
    write: unsafe extern "C" fn(*mut c_void, *const c_void, usize) -> c_int,
    context: *mut c_void,
}

impl Sink {
    pub(crate) fn new(write: bolz_write_fn, context: *mut c_void) -> Result<Self, Failure> {
        Ok(Self { write: present(write)?, context })
    }
}

impl Write for Sink {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        outcome(unsafe { (self.write)(self.context, data.as_ptr().cast(), data.len()) })
            .map(|()| data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
