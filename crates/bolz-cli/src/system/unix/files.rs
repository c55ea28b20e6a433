//! Kinds of files, their owners and their modes.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::fs::Mode;
use tempfile::TempPath;

use crate::system::{FileInfo, Identity};

impl FileInfo {
    pub(crate) fn of_path(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(|metadata| Self::new(&metadata))
    }

    pub(crate) fn of_file(file: &File) -> io::Result<Self> {
        file.metadata().map(|metadata| Self::new(&metadata))
    }

    fn new(metadata: &Metadata) -> Self {
        let kind = metadata.file_type();
        let is_duplex = kind.is_char_device() || kind.is_socket();
        Self {
            identity: (!is_duplex)
                .then(|| Identity { volume: metadata.dev(), number: metadata.ino() }),
            len: kind.is_file().then_some(metadata.len()),
            is_folder: kind.is_dir(),
            is_disk: kind.is_block_device(),
            is_pipe: kind.is_fifo() || kind.is_socket(),
        }
    }
}

/// The metadata of `file`, if it is a regular file.
pub(crate) fn regular(file: &File) -> io::Result<Option<Metadata>> {
    Ok(Some(file.metadata()?).filter(Metadata::is_file))
}

/// Whether `before` and `now` describe the same file, with no write between them.
pub(crate) fn is_untouched(before: &Metadata, now: &Metadata) -> bool {
    let state = |m: &Metadata| (m.dev(), m.ino(), m.len(), m.mtime(), m.mtime_nsec());
    // ctime reveals a write whose mtime was set back, but removing a link changes ctime too.
    state(now) == state(before)
        && (changed_at(now) == changed_at(before) || now.nlink() < before.nlink())
}

/// When the file's content, name or attributes last changed. Unlike its modification time, that cannot be set back.
pub(crate) fn changed_at(metadata: &Metadata) -> Option<(i64, i64)> {
    Some((metadata.ctime(), metadata.ctime_nsec()))
}

/// Syncs the entries of `folder` to the disk.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

/// The absolute path of `folder`, with links resolved.
pub(crate) fn resolve(folder: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(folder)
}

/// Never fails: a file can be replaced whoever has it open, and whatever its mode.
pub(crate) fn check_replaceable(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Renames `temporary` over `destination`.
pub(crate) fn replace(temporary: TempPath, destination: &Path) -> io::Result<()> {
    temporary.persist(destination).map_err(|failure| failure.error)
}

/// Sets the owner and permissions of the files that this process creates.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    new_file_mode: u32,
}

impl Access {
    /// Reads the umask. No other thread may be creating files, since reading the umask means setting it.
    pub(crate) fn read() -> Self {
        let umask = rustix::process::umask(Mode::from_raw_mode(0o077));
        rustix::process::umask(umask);
        #[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
        Self { new_file_mode: 0o666 & !u32::from(umask.as_raw_mode()) }
    }

    /// Gives `file` the owner and mode of `source`, or else the mode of a new file. Errors are
    /// ignored, since some file systems keep neither.
    pub(crate) fn grant(self, file: &File, source: Option<&Metadata>) {
        let mut mode = self.new_file_mode;
        if let Some(source) = source {
            // Setuid, setgid and sticky were granted to the source's content, so they are not copied.
            mode = source.mode() & 0o777;
            if fchown(file, None, Some(source.gid())).is_err() {
                // The file keeps a different group, which gets no more rights than everyone else has.
                mode &= !0o070 | (mode & 0o007) << 3;
            }
            let _ = fchown(file, Some(source.uid()), None);
        }
        let _ = file.set_permissions(Permissions::from_mode(mode));
    }
}
