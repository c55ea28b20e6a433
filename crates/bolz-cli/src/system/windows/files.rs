//! Handles, and the kinds of files behind them.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::AsHandle;
use std::path::Path;

use winapi_util::{Handle, file};

use crate::system::{Facts, Identity};

impl Facts {
    pub(crate) fn of_path(path: &Path) -> io::Result<Self> {
        // Even a look at a named pipe takes its one connection.
        let start = path.as_os_str().as_encoded_bytes().get(..9);
        if start.is_some_and(|start| start.eq_ignore_ascii_case(br"\\.\pipe\")) {
            return Ok(Self { is_pipe: true, ..Self::default() });
        }
        match Handle::from_path_any(path) {
            Ok(handle) => Self::of_file(handle.as_file()),
            // It may be there, and not ours to read.
            Err(_) => fs::metadata(path).map(|metadata| Self::new(&metadata, None)),
        }
    }

    pub(crate) fn of_file(file: &File) -> io::Result<Self> {
        // Only what lies on a disk has metadata that means anything.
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

/// Whether these describe one file, with no write between them.
pub(crate) fn is_untouched(before: &Metadata, now: &Metadata) -> bool {
    let state = |m: &Metadata| (m.creation_time(), m.last_write_time(), m.len());
    state(now) == state(before)
}

/// A folder cannot be flushed here. NTFS logs renames and removals in the order they are made.
pub(crate) fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

/// A standard stream as a file of its own.
pub(crate) fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// Nothing here tells whether a read would wait.
pub(crate) fn is_ready_within(_: &File, _: Option<std::time::Duration>) -> bool {
    true
}

/// A handle cannot gain the right to read.
pub(crate) fn reopen(_: &File) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

/// A file has holes only if it was marked for them, and zeros are written otherwise.
pub(crate) fn can_have_holes(_: &File) -> bool {
    false
}

/// Closes `file`. Windows tells of a failed write before that or not at all.
pub(crate) fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// Who may use the files that this process makes: they take their rights from their folder.
#[derive(Clone, Copy)]
pub(crate) struct Access;

impl Access {
    pub(crate) fn read() -> Self {
        Self
    }

    pub(crate) fn grant(self, _: &File, _: Option<&Metadata>) {}
}

/// A reader or writer that waits, as every handle that the standard library reads or writes does.
pub(crate) struct Patient<T>(pub(crate) T);

impl<R: Read> Read for Patient<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<W: Write> Write for Patient<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
