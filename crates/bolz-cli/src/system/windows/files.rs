//! Handles, and the kinds of files behind them.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::AsHandle;
use std::path::Path;

use winapi_util::{Handle, file};

use crate::system::{FileInfo, Identity};

impl FileInfo {
    pub(crate) fn of_path(path: &Path) -> io::Result<Self> {
        // Even querying a named pipe would use up its one connection.
        let start = path.as_os_str().as_encoded_bytes().get(..9);
        if start.is_some_and(|start| start.eq_ignore_ascii_case(br"\\.\pipe\")) {
            return Ok(Self { is_pipe: true, ..Self::default() });
        }
        match Handle::from_path_any(path) {
            Ok(handle) => Self::of_file(handle.as_file()),
            // The file may exist although this process may not open it.
            Err(_) => fs::metadata(path).map(|metadata| Self::new(&metadata, None)),
        }
    }

    pub(crate) fn of_file(file: &File) -> io::Result<Self> {
        // Only a file on a disk has meaningful metadata.
        let kind = file::typ(file)?;
        if !kind.is_disk() {
            return Ok(Self { is_pipe: kind.is_pipe(), ..Self::default() });
        }
        let identity = file::information(file)
            .map(|own| Identity { volume: own.volume_serial_number(), number: own.file_index() });
        Ok(Self::new(&file.metadata()?, identity.ok()))
    }

    fn new(metadata: &Metadata, identity: Option<Identity>) -> Self {
        let len = metadata.is_file().then_some(metadata.len());
        Self { identity, len, is_folder: metadata.is_dir(), ..Self::default() }
    }
}

/// The metadata of `file`, if it is a regular file.
pub(crate) fn regular(file: &File) -> io::Result<Option<Metadata>> {
    if !file::typ(file)?.is_disk() {
        return Ok(None);
    }
    Ok(Some(file.metadata()?).filter(Metadata::is_file))
}

/// Whether `before` and `now` describe the same file, with no write between them.
pub(crate) fn is_untouched(before: &Metadata, now: &Metadata) -> bool {
    let state = |m: &Metadata| (m.creation_time(), m.last_write_time(), m.len());
    state(now) == state(before)
}

/// Does nothing: Windows cannot flush a folder, and NTFS logs renames and removals in order.
pub(crate) fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Duplicates the handle of a standard stream, as a `File`.
pub(crate) fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// Always true: this module has no way to tell whether a read would block.
pub(crate) fn is_ready_within(_: &File, _: Option<std::time::Duration>) -> bool {
    true
}

/// Always fails: a handle that is open for writing cannot gain the right to read.
pub(crate) fn reopen(_: &File) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Always false: on Windows only a file that is marked as sparse has holes.
pub(crate) fn can_have_holes(_: &File) -> bool {
    false
}

/// Closes `file`. Windows reports no write errors on closing.
pub(crate) fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// Stands in for Unix's file permissions. On Windows a new file inherits its rights from its folder.
#[derive(Clone, Copy)]
pub(crate) struct Access;

impl Access {
    pub(crate) fn read() -> Self {
        Self
    }

    pub(crate) fn grant(self, _: &File, _: Option<&Metadata>) {}
}

/// A blocking reader or writer. It only forwards, since the standard library always blocks on Windows.
pub(crate) struct Blocking<T>(pub(crate) T);

impl<R: Read> Read for Blocking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<W: Write> Write for Blocking<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// When the file last changed, by a clock that cannot be set back. The standard library has none for Windows.
pub(crate) fn changed_at(_: &Metadata) -> Option<(i64, i64)> {
    None
}
