//! Reading any part of a file.

use std::ffi::{c_int, c_void};
use std::io::{self, Read, Seek, SeekFrom};

use bolz_format::seek;

use crate::options::bolz_options;
use crate::pointers::{create, destroy, outcome, present, put, room};
use crate::status::{bolz_status, guard};

/// Fills all `len` bytes of `out` from `offset` of a compressed file. It returns 0, or anything else to
/// fail the call that it serves. One file makes one such call at a time.
pub type bolz_read_fn = Option<
    unsafe extern "C" fn(context: *mut c_void, offset: u64, out: *mut c_void, len: usize) -> c_int,
>;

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

/// A file whose content is read in ranges. It keeps the last few blocks.
pub struct bolz_file(seek::Decoder<Source>);

/// Opens any .bolz file of `size` bytes, which `read` fetches. If it was written seekable, that takes two
/// reads, and a range in one block at most two more.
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
    guard(|| unsafe { create(file, make) })
}

/// Tells the length of the content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_file_content_size(
    file: Option<&bolz_file>,
    size: *mut u64,
) -> bolz_status {
    guard(|| unsafe { put(size, present(file)?.0.len()) })
}

/// Reads `len` bytes of the content from `offset` on, or as many as there are. After a failure other
/// than BOLZ_INTERNAL, the file can still be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_file_read(
    file: Option<&bolz_file>,
    offset: u64,
    out: *mut c_void,
    len: usize,
    out_len: *mut usize,
) -> bolz_status {
    guard(|| unsafe { put(out_len, present(file)?.0.read_at(room(out, len)?, offset)?) })
}

/// Frees a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_file_free(file: *mut bolz_file) {
    unsafe { destroy(file) }
}
