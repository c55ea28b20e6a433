//! Handles, and the kinds of files behind them.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Write};
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};

use tempfile::TempPath;
use winapi_util::{Handle, file};
use windows_sys::Win32::Foundation::{ERROR_PIPE_NOT_CONNECTED, ERROR_SHARING_VIOLATION};
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT,
};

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
        let Some(metadata) = metadata(file)? else {
            return Ok(Self { is_pipe: file::typ(file)?.is_pipe(), ..Self::default() });
        };
        let identity = file::information(file)
            .map(|own| Identity { volume: own.volume_serial_number(), number: own.file_index() });
        Ok(Self::new(&metadata, identity.ok()))
    }

    fn new(metadata: &Metadata, identity: Option<Identity>) -> Self {
        let len = metadata.is_file().then_some(metadata.len());
        Self { identity, len, is_folder: metadata.is_dir(), ..Self::default() }
    }
}

/// The metadata of `file`, if it has any. One that has none serves as a stream, as does a file that a Unix shell opened for Wine.
fn metadata(file: &File) -> io::Result<Option<Metadata>> {
    Ok(file::typ(file)?.is_disk().then(|| file.metadata().ok()).flatten())
}

/// The metadata of `file`, if it is a regular file.
pub(crate) fn regular(file: &File) -> io::Result<Option<Metadata>> {
    Ok(metadata(file)?.filter(Metadata::is_file))
}

/// Whether `before` and `now` describe the same file, with no write between them.
pub(crate) fn is_untouched(before: &Metadata, now: &Metadata) -> bool {
    let state = |m: &Metadata| (m.creation_time(), m.last_write_time(), m.len());
    state(now) == state(before)
}

/// Syncs the entries of `folder` to the disk. NTFS keeps the order of a rename and a removal only within one volume.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::options().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(folder)?.sync_all()
}

/// The absolute path of `folder`, with links resolved if its drive can do that. Some RAM disks and virtual drives cannot.
pub(crate) fn resolve(folder: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(folder)
        .or_else(|error| if folder.is_dir() { std::path::absolute(folder) } else { Err(error) })
}

/// Fails if the file at `path` could not be replaced now, because a program has it open or it is read-only.
pub(crate) fn check_replaceable(path: &Path) -> io::Result<()> {
    let flags = FILE_FLAG_OPEN_REPARSE_POINT | FILE_FLAG_BACKUP_SEMANTICS;
    match File::options().access_mode(DELETE).custom_flags(flags).open(path) {
        Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32) => {
            Err(io::Error::other("is open in another program, so it cannot be replaced"))
        }
        Ok(_) if fs::symlink_metadata(path)?.permissions().readonly() => {
            Err(io::Error::other("is read-only, so it cannot be replaced"))
        }
        _ => Ok(()),
    }
}

/// Renames `temporary` over `destination`, which may be open for reading: a patch's old file is.
///
/// NTFS can do that in one step, which the standard library asks for and `tempfile` does not. Elsewhere the open file must first move aside.
pub(crate) fn replace(temporary: TempPath, destination: &Path) -> io::Result<()> {
    let temporary = temporary.keep()?;
    let aside = temporary.with_extension("old");
    let in_two_steps = |error: io::Error| {
        let is_open = error.kind() == io::ErrorKind::PermissionDenied && destination.is_file();
        if !is_open || fs::rename(destination, &aside).is_err() {
            return Err(error);
        }
        let renamed = fs::rename(&temporary, destination);
        let _ =
            if renamed.is_ok() { fs::remove_file(&aside) } else { fs::rename(&aside, destination) };
        renamed
    };
    let renamed = fs::rename(&temporary, destination).or_else(in_two_steps);
    renamed.inspect_err(|_| drop(fs::remove_file(&temporary)))
}

/// A writer of UTF-8 text to `stdout`. A console would take plain bytes to be in its own code page.
pub(crate) fn text_writer(stdout: File) -> Box<dyn Write + Send> {
    if stdout.is_terminal() { Box::new(io::stdout()) } else { Box::new(Blocking(stdout)) }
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

/// A blocking reader or writer. The standard library always blocks on Windows, but does not know every error of a closed pipe.
pub(crate) struct Blocking<T>(pub(crate) T);

impl<R: Read> Read for Blocking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<W: Write> Write for Blocking<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(|error| match error.raw_os_error() {
            Some(code) if code == ERROR_PIPE_NOT_CONNECTED as i32 => {
                io::ErrorKind::BrokenPipe.into()
            }
            _ => error,
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// When the file last changed, by a clock that cannot be set back. The standard library has none for Windows.
pub(crate) fn changed_at(_: &Metadata) -> Option<(i64, i64)> {
    None
}
