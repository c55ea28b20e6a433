//! Standard output as a file.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;

use anyhow::{Context, Result};

pub(crate) const STDOUT: &str = "standard output";

/// Standard output, without the line buffer that would scan every block for newlines.
pub(crate) fn stdout() -> Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned().context(STDOUT)?.into())
}

pub(crate) fn stdout_is_pipe() -> bool {
    let metadata = stdout().ok().and_then(|file| file.metadata().ok());
    metadata.is_some_and(|own| own.file_type().is_fifo() || own.file_type().is_socket())
}
