//! Outputs, which appear whole or not at all.

use std::collections::HashSet;
use std::fs::{self, File, FileTimes, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result, anyhow, bail};
use rustix::fs::Mode;
use tempfile::TempPath;

use super::{Identity, Input, STDOUT, TEMPORARY, signals, stdout};
use crate::console::name;

/// Opens the outputs of one call, and keeps them off its inputs and off each other.
pub(crate) struct Outputs {
    inputs: HashSet<Identity>,
    claimed: Mutex<HashSet<PathBuf>>,
    force: bool,
    new_file_mode: u32,
    signal_watch: OnceLock<io::Result<()>>,
}

/// Something open for writing.
pub(crate) struct Output {
    pub(crate) file: File,
    pub(crate) name: String,
    /// `None` for what is written in place: standard output, a device or a FIFO.
    staged: Option<Staged>,
}

/// A private temporary file that is removed unless it is committed.
struct Staged {
    temporary: Option<TempPath>,
    destination: PathBuf,
    replaces: bool,
    new_file_mode: u32,
}

impl Outputs {
    /// Call this while no other thread creates files: reading the umask means setting it.
    pub(crate) fn new(inputs: &[Input], force: bool) -> Self {
        let umask = rustix::process::umask(Mode::from_raw_mode(0o077));
        rustix::process::umask(umask);
        #[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
        let new_file_mode = 0o666 & !u32::from(umask.as_raw_mode());
        Self {
            inputs: inputs.iter().filter_map(|input| input.identity).collect(),
            claimed: Mutex::default(),
            force,
            new_file_mode,
            signal_watch: OnceLock::new(),
        }
    }

    fn refuse_input(&self, metadata: &Metadata) -> Result<()> {
        if Identity::of(metadata).is_some_and(|identity| self.inputs.contains(&identity)) {
            bail!("is also an input of this call, so it is not written to");
        }
        Ok(())
    }

    pub(crate) fn stdout(&self) -> Result<Output> {
        let file = stdout()?;
        self.refuse_input(&file.metadata().context(STDOUT)?).context(STDOUT)?;
        Ok(Output { file, name: STDOUT.to_owned(), staged: None })
    }

    /// Opens `path`. One that the user named may be a device or a FIFO without `-f`.
    pub(crate) fn create(&self, path: &Path, is_named: bool) -> Result<Output> {
        let (file, staged) = self.open(path, is_named).with_context(|| name(path))?;
        Ok(Output { file, name: name(path), staged })
    }

    fn open(&self, path: &Path, is_named: bool) -> Result<(File, Option<Staged>)> {
        if let Ok(existing) = fs::metadata(path) {
            self.refuse_input(&existing)?;
            if existing.is_dir() {
                bail!("is a folder");
            }
            // /dev/stdout and /dev/fd/3 are links to what the caller opened, and must stay.
            let is_descriptor =
                path.is_symlink() && (path.starts_with("/dev") || path.starts_with("/proc"));
            if (is_descriptor || !existing.is_file()) && (is_named || self.force) {
                return Ok((
                    OpenOptions::new().write(true).append(existing.is_file()).open(path)?,
                    None,
                ));
            }
        }
        match fs::symlink_metadata(path) {
            Ok(_) if !self.force => bail!("already exists; -f replaces it"),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            _ => {}
        }
        let folder = fs::canonicalize(folder_of(path))?;
        let typed = path.as_os_str().as_encoded_bytes();
        // `file_name` would pass over a final "/" or "/.".
        let file_name = path.file_name().filter(|name| typed.ends_with(name.as_encoded_bytes()));
        let destination = folder.join(file_name.context("names a folder that does not exist")?);
        if !self.claimed.lock().unwrap_or_else(PoisonError::into_inner).insert(destination.clone())
        {
            bail!("is already the output of another file of this call");
        }
        let watch = self.signal_watch.get_or_init(signals::watch);
        watch.as_ref().map_err(|error| anyhow!("cannot watch for signals: {error}"))?;

        let mut unfinished = signals::unfinished();
        let temporary =
            tempfile::Builder::new().prefix(TEMPORARY[0]).suffix(TEMPORARY[1]).tempfile_in(folder);
        // The library's message would name the temporary file, which the user has never heard of.
        let (file, temporary) = temporary
            .map_err(|error| anyhow!("cannot be created there: {}", error.kind()))?
            .into_parts();
        unfinished.push(temporary.to_path_buf());
        let (replaces, new_file_mode) = (self.force, self.new_file_mode);
        Ok((
            file,
            Some(Staged { temporary: Some(temporary), destination, replaces, new_file_mode }),
        ))
    }

    /// Lets `path` be opened again, after an attempt that will be repeated.
    pub(crate) fn release(&self, output: &Output) {
        if let Some(staged) = &output.staged {
            self.claimed.lock().unwrap_or_else(PoisonError::into_inner).remove(&staged.destination);
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Output {
    /// Whether what is written can be read back.
    pub(crate) fn is_staged(&self) -> bool {
        self.staged.is_some()
    }

    /// Gives the file the owner, mode and times of `source`, and its final name. With `durably`,
    /// both the file and the name are on the disk when this returns.
    pub(crate) fn commit(self, source: Option<&Metadata>, durably: bool) -> Result<()> {
        let Self { file, name, staged: Some(mut staged) } = self else { return Ok(()) };
        let mut finish = || -> io::Result<()> {
            copy_metadata(&file, source, staged.new_file_mode);
            if durably {
                file.sync_all()?;
            }
            staged.rename()?;
            if durably { File::open(folder_of(&staged.destination))?.sync_all() } else { Ok(()) }
        };
        finish().context(name)
    }
}

/// Some file systems keep no owners, modes or times, and that is no reason to fail.
fn copy_metadata(file: &File, source: Option<&Metadata>, new_file_mode: u32) {
    let mut mode = new_file_mode;
    if let Some(source) = source {
        mode = source.mode() & 0o7777;
        if fchown(file, None, Some(source.gid())).is_err() {
            // Another group gets no more than everyone else has.
            mode &= !0o2070 | (mode & 0o007) << 3;
        }
        if fchown(file, Some(source.uid()), None).is_err() {
            mode &= !0o4000;
        }
        if let (Ok(accessed), Ok(modified)) = (source.accessed(), source.modified()) {
            let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
        }
    }
    let _ = file.set_permissions(Permissions::from_mode(mode));
}

impl Staged {
    fn rename(&mut self) -> io::Result<()> {
        let mut unfinished = signals::unfinished();
        let Some(temporary) = self.temporary.take() else { return Ok(()) };
        unfinished.retain(|path| *path != *temporary);
        let renamed = match self.replaces {
            true => temporary.persist(&self.destination),
            false => temporary.persist_noclobber(&self.destination),
        };
        renamed.map_err(|failure| failure.error)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let mut unfinished = signals::unfinished();
        if let Some(temporary) = self.temporary.take() {
            unfinished.retain(|path| *path != *temporary);
        }
    }
}
