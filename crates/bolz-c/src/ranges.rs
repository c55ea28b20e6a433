//! Reading any part of a file.

use std::ffi::{c_int, c_void};
use std::io::{self, Read, Seek, SeekFrom};

use bolz_format::seek;

use crate::options::bolz_options;
use crate::pointers::{create, destroy, outcome, present, put, zeroed};
use crate::status::{bolz_status, guard};

/// A callback that fills all `len` bytes of `out` from `offset` of a compressed file. It returns 0 for success.
/// Any other value makes the library call fail with BOLZ_CALLBACK. A `bolz_file` makes one such call at a time.
pub type bolz_read_fn = Option<
    unsafe extern "C" fn(context: *mut c_void, offset: u64, out: *mut c_void, len: usize) -> c_int,
>;

/// A C read callback as a seekable reader of `len` bytes.
struct Source {
    read: unsafe extern "C" fn(*mut c_void, u64, *mut c_void, usize) -> c_int,
    context: *mut c_void,
    len: u64,
    position: u64,
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.len.saturating_sub(self.position).min(out.len() as u64) as usize;
        if count > 0 {
            // SAFETY: `bolz_file_open` requires that `read` can be called with `context`, and `count <=
            // out.len()`.
            outcome(unsafe {
                (self.read)(self.context, self.position, out.as_mut_ptr().cast(), count)
            })?;
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(step) => self.position.saturating_add_signed(step),
            SeekFrom::End(step) => self.len.saturating_add_signed(step),
        };
        Ok(self.position)
    }
}

/// A file whose content is read in ranges. It caches the last few decoded blocks.
pub struct bolz_file(seek::Decoder<Source>);

/// Opens any .bolz file of `size` bytes, which `read` fetches. Opening a seekable file takes two
/// reads, and a range in one block takes at most two more.
///
/// # Safety
/// `read` must be safe to call with `context` until the file is freed. `file` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_file_open(
    options: Option<&bolz_options>,
    read: bolz_read_fn,
    context: *mut c_void,
    size: u64,
    file: *mut *mut bolz_file,
) -> bolz_status {
    let make = || {
        let source = Source { read: present(read)?, context, len: size, position: 0 };
        Ok(bolz_file(seek::Decoder::with_options(
            source,
            &bolz_options::or_default(options).reading,
        )?))
    };
    // SAFETY: the caller gives a writable `file`.
    guard(|| unsafe { create(file, make) })
}

/// Tells the length of the file's decompressed content.
///
/// # Safety
/// `size` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_file_content_size(
    file: Option<&bolz_file>,
    size: *mut u64,
) -> bolz_status {
    // SAFETY: the caller gives a writable `size`.
    guard(|| unsafe { put(size, present(file)?.0.len()) })
}

/// Reads `len` bytes of the content from `offset` on, or as many as there are. After a failure other
/// than BOLZ_INTERNAL, the file can still be read.
///
/// # Safety
/// `out` must point to `len` writable bytes, which may be uninitialised. Nothing else may use them
/// during the call, not even the file's callback. `out_len` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_file_read(
    file: Option<&bolz_file>,
    offset: u64,
    out: *mut c_void,
    len: usize,
    out_len: *mut usize,
) -> bolz_status {
    // SAFETY: the caller lends `len` bytes at `out` to this call alone, and gives a writable `out_len`.
    guard(|| unsafe {
        let file = &present(file)?.0;
        put(out_len, file.read_at(zeroed(out, len, file.len().saturating_sub(offset))?, offset)?)
    })
}

/// Frees a file.
///
/// # Safety
/// `file` must be null or come from `bolz_file_open`, and must not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_file_free(file: *mut bolz_file) {
    // SAFETY: `file` is null or was boxed by `bolz_file_open`, and the caller gives it up.
    unsafe { destroy(file) }
}
