//! Compressing all at once and as a stream, and training.

use std::ffi::c_void;
use std::io::Write;
use std::ptr;

use bolz_format::{Encoder, compress_with, train};

use crate::encoder_types::{bolz_buffer, bolz_encoder};
use crate::options::bolz_options;
use crate::pointers::{Sink, bolz_write_fn, bytes, create, destroy, items, present, put};
use crate::status::{Failure, bolz_status, guard};
use crate::stream::Stream;

impl bolz_buffer {
    const NONE: Self = Self { data: ptr::null_mut(), len: 0 };

    /// Stores the bytes from `make` in `out`, or an empty buffer if `make` fails.
    ///
    /// # Safety
    /// `out` must be null, or aligned and writable.
    unsafe fn create(
        out: *mut Self,
        make: impl FnOnce() -> Result<Vec<u8>, Failure>,
    ) -> bolz_status {
        // SAFETY: `out` is null or writable, by the contract of this function.
        guard(|| unsafe {
            put(out, Self::NONE)?;
            let bytes = Box::into_raw(make()?.into_boxed_slice());
            put(out, Self { data: bytes.cast(), len: bytes.len() })
        })
    }
}

/// Frees the bytes of a buffer, and leaves it empty.
///
/// # Safety
/// `buffer` must be null, have null `data`, or be as `bolz_compress` or `bolz_train` left it. Its bytes
/// must not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_buffer_free(buffer: Option<&mut bolz_buffer>) {
    if let Some(buffer) = buffer {
        let bolz_buffer { data, len } = std::mem::replace(buffer, bolz_buffer::NONE);
        // SAFETY: `data` is null, or `data` and `len` are those of the box that `bolz_buffer::create`
        // made.
        unsafe { destroy(ptr::slice_from_raw_parts_mut(data, len)) }
    }
}

/// Compresses `data` into a new buffer.
///
/// # Safety
/// `data` must point to `len` initialised bytes. `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_compress(
    options: Option<&bolz_options>,
    data: *const c_void,
    len: usize,
    out: *mut bolz_buffer,
) -> bolz_status {
    let writing = &bolz_options::or_default(options).writing;
    let make = || {
        // SAFETY: the caller gives `len` initialised bytes at `data`.
        let data = unsafe { bytes(data, len) }?;
        Ok(writing.apply(|options| compress_with(data, options))?)
    };
    // SAFETY: the caller gives a writable `out`.
    unsafe { bolz_buffer::create(out, make) }
}

/// Trains a dictionary of at most `size` bytes on `count` samples, which lie one after another and have
/// these `lens`. A good start is 32768 bytes, from a thousand samples or more.
///
/// # Safety
/// `lens` must point to `count` lengths, and `samples` to as many initialised bytes as their sum. `out`
/// must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_train(
    samples: *const c_void,
    lens: *const usize,
    count: usize,
    size: usize,
    out: *mut bolz_buffer,
) -> bolz_status {
    let make = || {
        // SAFETY: the caller gives `count` lengths at `lens`.
        let lens = unsafe { items(lens, count) }?;
        let total = lens.iter().copied().fold(0, usize::saturating_add);
        // SAFETY: the caller gives `total` initialised bytes at `samples`. A sum that saturated is
        // refused.
        let mut rest = unsafe { bytes(samples, total) }?;
        let samples: Vec<_> = lens.iter().filter_map(|&len| rest.split_off(..len)).collect();
        Ok(train(&samples, size)?.bytes)
    };
    // SAFETY: the caller gives a writable `out`.
    unsafe { bolz_buffer::create(out, make) }
}

/// Makes an encoder that gives its output to `write`, on the calling thread.
///
/// # Safety
/// `write` must be safe to call with `context` until the encoder is freed. `encoder` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_encoder_new(
    options: Option<&bolz_options>,
    write: bolz_write_fn,
    context: *mut c_void,
    encoder: *mut *mut bolz_encoder,
) -> bolz_status {
    let writing = &bolz_options::or_default(options).writing;
    let make = || {
        // SAFETY: the caller keeps `write` and `context` valid until the encoder, which owns the sink,
        // is freed.
        let sink = unsafe { Sink::new(write, context) }?;
        Ok(bolz_encoder(Stream::new(
            writing.apply(|options| Encoder::with_options(sink, options))?,
        )))
    };
    // SAFETY: the caller gives a writable `encoder`.
    guard(|| unsafe { create(encoder, make) })
}

/// Gives the encoder the next `len` bytes of content, and consumes them all. Any length will do.
///
/// # Safety
/// `data` must point to `len` initialised bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_encoder_write(
    encoder: Option<&mut bolz_encoder>,
    data: *const c_void,
    len: usize,
) -> bolz_status {
    guard(|| {
        // SAFETY: the caller gives `len` initialised bytes at `data`.
        present(encoder)?.0.run(|encoder| Ok(encoder.write_all(unsafe { bytes(data, len) }?)?))
    })
}

/// Writes all that a reader needs to decode the input so far. That ends a block early, which costs compression.
#[unsafe(no_mangle)]
pub extern "C" fn bolz_encoder_flush(encoder: Option<&mut bolz_encoder>) -> bolz_status {
    guard(|| present(encoder)?.0.run(|encoder| Ok(encoder.flush()?)))
}

/// Writes the remaining output and ends the stream. Without this call, readers find the stream truncated.
#[unsafe(no_mangle)]
pub extern "C" fn bolz_encoder_finish(encoder: Option<&mut bolz_encoder>) -> bolz_status {
    guard(|| present(encoder)?.0.finish(|encoder| Ok(encoder.finish().map(drop)?)))
}

/// Frees an encoder, finished or not.
///
/// # Safety
/// `encoder` must be null or come from `bolz_encoder_new`, and must not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_encoder_free(encoder: *mut bolz_encoder) {
    // SAFETY: `encoder` is null or was boxed by `bolz_encoder_new`, and the caller gives it up.
    unsafe { destroy(encoder) }
}
