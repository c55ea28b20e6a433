//! Finding inputs and making outputs, so that nothing is lost.

mod input;
mod output;
mod signals;

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};

use anyhow::{Context, Result};

pub(crate) use self::input::{Input, Wanted, find_inputs};
pub(crate) use self::output::{Output, Outputs};
pub(crate) use self::signals::die_of;

/// The name of an unfinished output starts and ends with these.
const TEMPORARY: [&str; 2] = [".bolz-", ".tmp"];

pub(crate) const STDOUT: &str = "standard output";

/// Standard output, without the line buffer that would scan every block for newlines.
pub(crate) fn stdout() -> Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned().context(STDOUT)?.into())
}

pub(crate) fn stdout_is_pipe() -> bool {
    let metadata = stdout().ok().and_then(|file| file.metadata().ok());
    metadata.is_some_and(|own| own.file_type().is_fifo() || own.file_type().is_socket())
}

/// What a file is, whichever name or link leads to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    device: u64,
    inode: u64,
}

impl Identity {
    /// `None` for terminals, sockets and the like, which can be read and written at once.
    fn of(metadata: &Metadata) -> Option<Self> {
        let is_duplex = metadata.file_type().is_char_device() || metadata.file_type().is_socket();
        (!is_duplex).then(|| Self { device: metadata.dev(), inode: metadata.ino() })
    }
}
