//! Standard output as a file.

use std::fs::File;
use std::io;

use anyhow::{Context, Result};

use crate::system::{self, FileInfo};

pub(crate) const STDOUT: &str = "standard output";

/// Standard output, without the line buffer that would scan every block for newlines.
pub(crate) fn stdout() -> Result<File> {
    system::duplicate(io::stdout()).context(STDOUT)
}

pub(crate) fn stdout_is_pipe() -> bool {
    stdout().is_ok_and(|file| FileInfo::of_file(&file).is_ok_and(|info| info.is_pipe))
}
