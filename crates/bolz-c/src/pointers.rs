//! C's pointers and callbacks as Rust's references and writers.

use std::ffi::{c_int, c_void};
use std::io::{self, Write};
use std::slice;

use crate::keys::clamped;
use crate::status::{CALLBACK_FAILED, Failure, guard};

/// A callback that consumes all `len` bytes of output at `data`. It returns 0 for success. Any other value
/// makes the library call fail with BOLZ_CALLBACK.
pub type bolz_write_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, data: *const c_void, len: usize) -> c_int>;

/// Unwraps a pointer argument, and refuses a null one.
pub(crate) fn present<T>(pointee: Option<T>) -> Result<T, Failure> {
    pointee.ok_or_else(|| Failure::argument("a pointer is null"))
}

/// A C array as a slice.
///
/// # Safety
/// Unless it is null, `start` must point to `len` aligned, initialised items that do not change during
/// `'a`.
pub(crate) unsafe fn items<'a, T>(start: *const T, len: usize) -> Result<&'a [T], Failure> {
    match len {
        0 => Ok(&[]),
        // SAFETY: `is_slice` has checked the pointer and the length, and the caller vouches for the
        // items.
        _ => is_slice(start, len).map(|()| unsafe { slice::from_raw_parts(start, len) }),
    }
}

/// An input buffer as a slice.
///
/// # Safety
/// As for [`items`].
pub(crate) unsafe fn bytes<'a>(start: *const c_void, len: usize) -> Result<&'a [u8], Failure> {
    // SAFETY: this function has the same contract as `items`.
    unsafe { items(start.cast(), len) }
}

/// Zeroes the first `needed` bytes of an output buffer, or all of a smaller one, and returns them. C may
/// pass uninitialised memory, which no slice may cover.
///
/// # Safety
/// Unless it is null, `start` must point to `capacity` writable bytes that nothing else uses during
/// `'a`.
pub(crate) unsafe fn zeroed<'a>(
    start: *mut c_void,
    capacity: usize,
    needed: u64,
) -> Result<&'a mut [u8], Failure> {
    if capacity == 0 {
        return Ok(&mut []);
    }
    let (start, len) = (start.cast::<u8>(), capacity.min(clamped(needed)));
    is_slice(start, capacity)?;
    // SAFETY: `start` is not null, by `is_slice`, and `len <= capacity`, so the caller lends these
    // bytes. They are initialised before the slice is made.
    unsafe {
        start.write_bytes(0, len);
        Ok(slice::from_raw_parts_mut(start, len))
    }
}

/// Refuses an output buffer that shares a byte with `input`.
pub(crate) fn disjoint(input: &[u8], out: *mut c_void, capacity: usize) -> Result<(), Failure> {
    let (start, end) = (input.as_ptr().addr(), input.as_ptr().addr() + input.len());
    match start.max(out.addr()) < end.min(out.addr().saturating_add(capacity)) {
        true => Err(Failure::argument("the input and the output overlap")),
        false => Ok(()),
    }
}

/// Refuses a null pointer, and a length of more than `isize::MAX` bytes.
fn is_slice<T>(start: *const T, len: usize) -> Result<(), Failure> {
    present((!start.is_null()).then_some(()))?;
    match len <= isize::MAX as usize / size_of::<T>() {
        true => Ok(()),
        false => Err(Failure::argument("a length is larger than any object")),
    }
}

/// Boxes the result of `make` and stores its address in `out`, or null if `make` fails.
///
/// # Safety
/// As for [`put`].
pub(crate) unsafe fn create<T>(
    out: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Result<(), Failure> {
    // SAFETY: `out` is null or writable, by the contract of this function.
    unsafe {
        put(out, std::ptr::null_mut()).and_then(|()| put(out, Box::into_raw(Box::new(make()?))))
    }
}

/// Stores `value` in an out-parameter, which may be uninitialised.
///
/// # Safety
/// `out` must be null, or aligned and writable.
pub(crate) unsafe fn put<T>(out: *mut T, value: T) -> Result<(), Failure> {
    // SAFETY: `is_slice` has refused null, and any other `out` is aligned and writable.
    is_slice(out, 1).map(|()| unsafe { out.write(value) })
}

/// Frees a boxed object, unless the pointer is null.
///
/// # Safety
/// `object` must be null or come from `Box::into_raw`, and must not be used again.
pub(crate) unsafe fn destroy<T: ?Sized>(object: *mut T) {
    guard(|| {
        // SAFETY: `object` is not null, so it is a box that the caller gives up.
        drop((!object.is_null()).then(|| unsafe { Box::from_raw(object) }));
        Ok(())
    });
}

/// Turns a callback's return value into a result.
pub(crate) fn outcome(returned: c_int) -> io::Result<()> {
    match returned {
        0 => Ok(()),
        _ => Err(io::Error::new(CALLBACK_FAILED, format!("the callback returned {returned}"))),
    }
}

/// A C write callback as a writer.
pub(crate) struct Sink {
    write: unsafe extern "C" fn(*mut c_void, *const c_void, usize) -> c_int,
    context: *mut c_void,
}

impl Sink {
    /// Refuses a null callback.
    ///
    /// # Safety
    /// `write` must be safe to call with `context` and any bytes for as long as the sink lives.
    pub(crate) unsafe fn new(write: bolz_write_fn, context: *mut c_void) -> Result<Self, Failure> {
        Ok(Self { write: present(write)?, context })
    }
}

impl Write for Sink {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        // SAFETY: `Sink::new` requires that `write` can be called with `context`, and `data` is a live
        // slice.
        outcome(unsafe { (self.write)(self.context, data.as_ptr().cast(), data.len()) })
            .map(|()| data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
