//! Decompressing all at once, and as a stream.

use std::ffi::c_void;
use std::io::Write;

use bolz_format::{Decompressor, content_size, write};

use crate::options::bolz_options;
use crate::pointers::{
    Sink, bolz_write_fn, bytes, create, destroy, disjoint, present, put, zeroed,
};
use crate::status::{bolz_status, guard};
use crate::stream::Stream;

/// Tells the length of the content of `data`, from its headers alone.
///
/// # Safety
/// `data` must point to `len` initialised bytes. `size` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_content_size(
    data: *const c_void,
    len: usize,
    size: *mut u64,
) -> bolz_status {
    // SAFETY: the caller gives `len` initialised bytes at `data`, and a writable `size`.
    guard(|| unsafe { put(size, content_size(bytes(data, len)?)?) })
}

/// Decompresses all of `data`, which may hold several frames, to the start of `out`. The rest of the buffer
/// may be changed too, and after a failure its contents are unspecified. If the `len` bytes at `data` overlap
/// the `capacity` bytes at `out`, the call gives BOLZ_INVALID_ARGUMENT and writes nothing.
///
/// # Safety
/// `data` must point to `len` initialised bytes, and `out` to `capacity` writable bytes, which may be
/// uninitialised. `out_len` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_decompress(
    options: Option<&bolz_options>,
    data: *const c_void,
    len: usize,
    out: *mut c_void,
    capacity: usize,
    out_len: *mut usize,
) -> bolz_status {
    // SAFETY: the caller vouches for `data`, `out` and `out_len`. `disjoint` shows that the two slices
    // do not alias before `out` is touched, and neither is used once `out_len` is written.
    guard(|| unsafe {
        let data = bytes(data, len)?;
        disjoint(data, out, capacity)?;
        // A bad `out` is reported before bad `data`.
        let size = content_size(data);
        let out = zeroed(out, capacity, *size.as_ref().unwrap_or(&0))?;
        let mut decompressor = Decompressor::new(&bolz_options::or_default(options).reading);
        put(out_len, size.and_then(|_| decompressor.decompress_into(data, out))?)
    })
}

/// Decompresses input that comes in pieces.
pub struct bolz_decoder(Stream<write::Decoder<Sink>>);

/// Makes a decoder that gives the content to `write`, on the calling thread. No byte is given before its
/// block's checksum is verified.
///
/// # Safety
/// `write` must be safe to call with `context` until the decoder is freed. `decoder` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_decoder_new(
    options: Option<&bolz_options>,
    write: bolz_write_fn,
    context: *mut c_void,
    decoder: *mut *mut bolz_decoder,
) -> bolz_status {
    let options = &bolz_options::or_default(options).reading;
    let make = || {
        // SAFETY: the caller keeps `write` and `context` valid until the decoder, which owns the sink,
        // is freed.
        let sink = unsafe { Sink::new(write, context) }?;
        Ok(bolz_decoder(Stream::new(write::Decoder::with_options(sink, options))))
    };
    // SAFETY: the caller gives a writable `decoder`.
    guard(|| unsafe { create(decoder, make) })
}

/// Gives the decoder the next `len` bytes of compressed input, and consumes them all. Any length will do.
///
/// # Safety
/// `data` must point to `len` initialised bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_decoder_write(
    decoder: Option<&mut bolz_decoder>,
    data: *const c_void,
    len: usize,
) -> bolz_status {
    guard(|| {
        // SAFETY: the caller gives `len` initialised bytes at `data`.
        present(decoder)?.0.run(|decoder| Ok(decoder.write_all(unsafe { bytes(data, len) }?)?))
    })
}

/// Writes the rest of the content to the callback. Only this call tells whether the input was complete.
#[unsafe(no_mangle)]
pub extern "C" fn bolz_decoder_finish(decoder: Option<&mut bolz_decoder>) -> bolz_status {
    guard(|| present(decoder)?.0.finish(|decoder| Ok(decoder.finish().map(drop)?)))
}

/// Frees a decoder, finished or not.
///
/// # Safety
/// `decoder` must be null or come from `bolz_decoder_new`, and must not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_decoder_free(decoder: *mut bolz_decoder) {
    // SAFETY: `decoder` is null or was boxed by `bolz_decoder_new`, and the caller gives it up.
    unsafe { destroy(decoder) }
}
