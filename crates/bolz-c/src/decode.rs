//! Decompressing all at once, and as a stream.

use std::ffi::c_void;
use std::io::Write;

use bolz_format::{Decompressor, content_size, write};

use crate::options::bolz_options;
use crate::pointers::{Sink, bolz_write_fn, bytes, create, destroy, present, put, room};
use crate::status::{bolz_status, guard};
use crate::stream::Stream;

/// Tells the length of the content of `data`, from its headers alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_content_size(
    data: *const c_void,
    len: usize,
    size: *mut u64,
) -> bolz_status {
    guard(|| unsafe { put(size, content_size(bytes(data, len)?)?) })
}

/// Decompresses all of `data`, which may hold several frames, to the start of `out`. The rest of its
/// `capacity` may be changed too, and after a failure all of it is rubbish.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_decompress(
    options: Option<&bolz_options>,
    data: *const c_void,
    len: usize,
    out: *mut c_void,
    capacity: usize,
    out_len: *mut usize,
) -> bolz_status {
    guard(|| unsafe {
        let mut decompressor = Decompressor::new(&bolz_options::or_default(options).reading);
        put(out_len, decompressor.decompress_into(bytes(data, len)?, room(out, capacity)?)?)
    })
}

/// Decompresses input that comes in pieces.
pub struct bolz_decoder(Stream<write::Decoder<Sink>>);

/// Makes a decoder that gives the content to `write`, on the calling thread. No byte is given before its
/// checksum holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_decoder_new(
    options: Option<&bolz_options>,
    write: bolz_write_fn,
    context: *mut c_void,
    decoder: *mut *mut bolz_decoder,
) -> bolz_status {
    let options = &bolz_options::or_default(options).reading;
    let make = || {
        Ok(bolz_decoder(Stream::new(write::Decoder::with_options(
            Sink::new(write, context)?,
            options,
        ))))
    };
    guard(|| unsafe { create(decoder, make) })
}

/// Takes all of the next piece, which may have any size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_decoder_write(
    decoder: Option<&mut bolz_decoder>,
    data: *const c_void,
    len: usize,
) -> bolz_status {
    guard(|| {
        present(decoder)?.0.run(|decoder| Ok(decoder.write_all(unsafe { bytes(data, len) }?)?))
    })
}

/// Gives out the rest of the content. Only this call tells whether the input was whole.
#[unsafe(no_mangle)]
pub extern "C" fn bolz_decoder_finish(decoder: Option<&mut bolz_decoder>) -> bolz_status {
    guard(|| present(decoder)?.0.finish(|decoder| Ok(decoder.finish().map(drop)?)))
}

/// Frees a decoder, finished or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_decoder_free(decoder: *mut bolz_decoder) {
    unsafe { destroy(decoder) }
}
