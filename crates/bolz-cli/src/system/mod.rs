//! What the command asks of the operating system beyond the standard library. All of its `unsafe`
//! code is here.
#![allow(unsafe_code)]

mod allocator;
mod descriptor;
mod memory;
mod signals;
mod unfinished;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

pub(crate) use self::descriptor::{Patient, close, is_appending};
pub(crate) use self::memory::free_memory;
pub(crate) use self::signals::{die_of_closed_pipe, watch_signals};
pub(crate) use self::unfinished::{Unfinished, unfinished};

/// The file name with these bytes.
pub(crate) fn name_of(bytes: &[u8]) -> &OsStr {
    OsStr::from_bytes(bytes)
}
