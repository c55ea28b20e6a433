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

    /// Hands what `make` makes to the caller.
    unsafe fn create(
        out: *mut Self,
        make: impl FnOnce() -> Result<Vec<u8>, Failure>,
    ) -> bolz_status {
        guard(|| unsafe {
            put(out, Self::NONE)?;
            let bytes = Box::into_raw(make()?.into_boxed_slice());
            put(out, Self { data: bytes.cast(), len: bytes.len() })
        })
    }
}

/// Frees the bytes of a buffer, and leaves it empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_buffer_free(buffer: Option<&mut bolz_buffer>) {
    if let Some(buffer) = buffer {
        let bolz_buffer { data, len } = std::mem::replace(buffer, bolz_buffer::NONE);
        unsafe { destroy(ptr::slice_from_raw_parts_mut(data, len)) }
    }
}

/// Compresses `data` into a new buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_compress(
    options: Option<&bolz_options>,
    data: *const c_void,
    len: usize,
    out: *mut bolz_buffer,
) -> bolz_status {
    let writing = &bolz_options::or_default(options).writing;
    let make = || {
        let data = unsafe { bytes(data, len) }?;
        Ok(writing.apply(|options| compress_with(data, options))?)
    };
    unsafe { bolz_buffer::create(out, make) }
}

/// Trains a dictionary of at most `size` bytes on `count` samples, which lie one after another and have
/// these `lens`. A good start is 32768 bytes, from a thousand samples or more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_train(
    samples: *const c_void,
    lens: *const usize,
    count: usize,
    size: usize,
    out: *mut bolz_buffer,
) -> bolz_status {
    let make = || {
        let lens = unsafe { items(lens, count) }?;
        let mut rest =
            unsafe { bytes(samples, lens.iter().copied().fold(0, usize::saturating_add)) }?;
        let samples: Vec<_> = lens.iter().filter_map(|&len| rest.split_off(..len)).collect();
        Ok(train(&samples, size)?.bytes)
    };
    unsafe { bolz_buffer::create(out, make) }
}

/// Makes an encoder that gives its output to `write`, on the calling thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_encoder_new(
    options: Option<&bolz_options>,
    write: bolz_write_fn,
    context: *mut c_void,
    encoder: *mut *mut bolz_encoder,
) -> bolz_status {
    let writing = &bolz_options::or_default(options).writing;
    let make = || {
        let sink = Sink::new(write, context)?;
        Ok(bolz_encoder(Stream::new(
            writing.apply(|options| Encoder::with_options(sink, options))?,
        )))
    };
    guard(|| unsafe { create(encoder, make) })
}

/// Takes all of the next piece, which may have any size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_encoder_write(
    encoder: Option<&mut bolz_encoder>,
    data: *const c_void,
    len: usize,
) -> bolz_status {
    guard(|| {
        present(encoder)?.0.run(|encoder| Ok(encoder.write_all(unsafe { bytes(data, len) }?)?))
    })
}

/// Gives out all that a reader needs for the input so far. It ends a block early, which costs compression.
#[unsafe(no_mangle)]
pub extern "C" fn bolz_encoder_flush(encoder: Option<&mut bolz_encoder>) -> bolz_status {
    guard(|| present(encoder)?.0.run(|encoder| Ok(encoder.flush()?)))
}

/// Gives out the rest and the end of the stream. Without this call, readers take it to be cut short.
#[unsafe(no_mangle)]
pub extern "C" fn bolz_encoder_finish(encoder: Option<&mut bolz_encoder>) -> bolz_status {
    guard(|| present(encoder)?.0.finish(|encoder| Ok(encoder.finish().map(drop)?)))
}

/// Frees an encoder, finished or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_encoder_free(encoder: *mut bolz_encoder) {
    unsafe { destroy(encoder) }
}
