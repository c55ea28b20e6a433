//! What the command asks of the operating system beyond the standard library. All of its `unsafe`
//! code is here. `unix` and `windows` offer the same names, and no other module knows which it runs on.
#![allow(unsafe_code)]

mod allocator;
mod unfinished;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::ffi::OsStr;

pub(crate) use self::unfinished::{Unfinished, unfinished};
#[cfg(unix)]
pub(crate) use self::unix::*;
#[cfg(windows)]
pub(crate) use self::windows::*;

/// The memory that this process can still get.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeMemory {
    /// The bytes beyond which an allocation fails or the process is killed.
    pub(crate) hard: u64,
    /// The bytes beyond which the process is only slowed down.
    pub(crate) soft: u64,
}

/// Identifies a file, whichever name or link leads to it: on Unix, the device and inode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    volume: u64,
    number: u64,
}

/// What is known of a file before it is read or written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FileInfo {
    /// The file's identity. `None` for terminals, sockets and the like, which may be both input and output.
    pub(crate) identity: Option<Identity>,
    /// The size in bytes, which is known only for regular files.
    pub(crate) len: Option<u64>,
    pub(crate) is_folder: bool,
    /// Whether the file is a block device, which has no length but can be read twice.
    pub(crate) is_disk: bool,
    /// Whether the file is a pipe or a socket.
    pub(crate) is_pipe: bool,
}

/// `name` without `suffix`, if it ends in `suffix` in any letter case.
pub(crate) fn without_suffix<'a>(name: &'a OsStr, suffix: &str) -> Option<&'a OsStr> {
    let name = name.as_encoded_bytes();
    let (stem, end) = name.split_at(name.len().checked_sub(suffix.len())?);
    // SAFETY: an `OsStr` may be split at its end, or before valid UTF-8. This runs only if `end`
    // equals `suffix` but for the case of ASCII letters, so `end` is empty or valid UTF-8.
    let stem = || unsafe { OsStr::from_encoded_bytes_unchecked(stem) };
    end.eq_ignore_ascii_case(suffix.as_bytes()).then(stem)
}
