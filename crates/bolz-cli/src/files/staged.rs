//! A private temporary file that is renamed to its destination when complete, and removed otherwise.

use std::fs::{self, File, FileTimes, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use tempfile::TempPath;

use crate::console::name;
use crate::system::{self, Access, Unfinished};

const PREFIX: &str = ".bolz-";
const SUFFIX: &str = ".tmp";
const NO_SYNC: &str = "nothing is removed, and --no-sync goes on without that";

/// Whether `path` has the name of one of bolz's temporary files.
pub(super) fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    name.starts_with(PREFIX) && name.ends_with(SUFFIX)
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(super) struct Staged {
    temporary: Option<TempPath>,
    pub(super) destination: PathBuf,
    replaces: bool,
    access: Access,
}

impl Staged {
    /// Creates a temporary file beside `destination`. Messages call the output `name`.
    pub(super) fn create(
        destination: PathBuf,
        name: String,
        replaces: bool,
        access: Access,
    ) -> Result<(File, Self)> {
        let mut unfinished = system::unfinished();
        let created = tempfile::Builder::new()
            .prefix(PREFIX)
            .suffix(SUFFIX)
            .tempfile_in(folder_of(&destination));
        // tempfile's message would name the temporary file, which the user has never heard of.
        let created = created.map_err(|error| anyhow!("cannot be created there: {}", error.kind()));
        let (file, temporary) = created?.into_parts();
        unfinished.push(Unfinished { temporary: temporary.to_path_buf(), name });
        Ok((file, Self { temporary: Some(temporary), destination, replaces, access }))
    }

    /// Gives `file` the owner, mode and times of `source`, and its final name. If it updates a `replaced`
    /// file, the owner and mode come from `replaced`. With `durably`, the file and its name are synced to
    /// the disk.
    pub(super) fn commit(
        mut self,
        file: File,
        source: Option<&Metadata>,
        replaced: Option<&Metadata>,
        durably: bool,
    ) -> Result<()> {
        source.inspect(|source| copy_times(&file, source));
        self.access.grant(&file, replaced.or(source));
        if durably {
            let failed = |error| anyhow!("cannot be synced to the disk: {error}; {NO_SYNC}");
            file.sync_all().map_err(failed)?;
        }
        system::close(file)?;
        self.rename()?;
        let folder = folder_of(&self.destination);
        let synced = if durably { system::sync_folder(folder) } else { Ok(()) };
        synced.map_err(|error| {
            anyhow!(
                "is written, but its folder {} cannot be synced: {error}; {NO_SYNC}",
                name(folder)
            )
        })
    }

    fn rename(&mut self) -> io::Result<()> {
        let mut unfinished = system::unfinished();
        let Some(temporary) = self.temporary.take() else { return Ok(()) };
        unfinished.retain(|file| file.temporary != *temporary);
        if self.replaces {
            return system::replace(temporary, &self.destination);
        }
        match temporary.persist_noclobber(&self.destination) {
            Ok(()) => Ok(()),
            Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => {
                Err(failure.error)
            }
            // The file system has neither an exclusive rename nor hard links. Creating an empty file
            // claims the name just as safely.
            Err(failure) => {
                File::create_new(&self.destination)?;
                failure.path.persist(&self.destination).map_err(|failure| {
                    let _ = fs::remove_file(&self.destination);
                    failure.error
                })
            }
        }
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let mut unfinished = system::unfinished();
        if let Some(temporary) = self.temporary.take() {
            unfinished.retain(|file| file.temporary != *temporary);
        }
    }
}

/// Copies the times of `source` to `file`. Errors are ignored, since some file systems keep no times.
fn copy_times(file: &File, source: &Metadata) {
    if let (Ok(accessed), Ok(modified)) = (source.accessed(), source.modified()) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
}
