//! Temporary files, for the earlier content of a linked frame that does not fit in memory.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// The folder that `TMPDIR` names. By default it is `/var/tmp`, since `/tmp` is often held in memory.
pub(crate) fn temporary_folder() -> PathBuf {
    let on_disk = Path::new("/var/tmp");
    let is_default = cfg!(unix) && std::env::var_os("TMPDIR").is_none() && on_disk.is_dir();
    if is_default { on_disk.to_owned() } else { std::env::temp_dir() }
}

/// A private file with no name, which the system removes however the process ends.
pub(crate) fn temporary_file() -> io::Result<File> {
    tempfile::tempfile_in(temporary_folder())
}
