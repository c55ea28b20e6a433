//! Outputs, which appear whole or not at all.

use std::collections::HashSet;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail};

use super::input::Input;
use super::sparse::Sparse;
use super::staged::{Staged, folder_of};
use super::stdout::{STDOUT, stdout};
use crate::console::name;
use crate::system::{self, Access, Blocking, FileInfo, Identity};

/// Opens the outputs of one call, and refuses any that would overwrite an input or another output.
pub(crate) struct Outputs {
    inputs: HashSet<Identity>,
    claimed: Mutex<HashSet<PathBuf>>,
    force: bool,
    access: Access,
}

/// An output that is open for writing.
pub(crate) struct Output {
    pub(crate) file: File,
    pub(crate) name: String,
    /// The temporary file, or `None` for an output written in place: standard output, a device or a FIFO.
    staged: Option<Staged>,
}

impl Outputs {
    /// Protects `inputs`. No other thread may be creating files meanwhile: see [`Access::read`].
    pub(crate) fn new<'a>(inputs: impl IntoIterator<Item = &'a Input>, force: bool) -> Self {
        Self {
            inputs: inputs.into_iter().filter_map(|input| input.identity).collect(),
            claimed: Mutex::default(),
            force,
            access: Access::read(),
        }
    }

    fn refuse_input(&self, info: FileInfo) -> Result<()> {
        if info.identity.is_some_and(|identity| self.inputs.contains(&identity)) {
            bail!("is also an input of this call, so it is not written to");
        }
        Ok(())
    }

    pub(crate) fn stdout(&self) -> Result<Output> {
        let file = stdout()?;
        self.refuse_input(FileInfo::of_file(&file).context(STDOUT)?).context(STDOUT)?;
        Ok(Output { file, name: STDOUT.to_owned(), staged: None })
    }

    /// Opens `path` for writing. If the user named it (`is_named`), it may be a device or a FIFO
    /// without `-f`.
    pub(crate) fn create(&self, path: &Path, is_named: bool) -> Result<Output> {
        if let Ok(existing) = FileInfo::of_path(path) {
            self.refuse_input(existing).with_context(|| name(path))?;
        }
        self.replace_input(path, is_named)
    }

    /// Like [`create`](Self::create), but `path` may be one of this call's inputs.
    pub(crate) fn replace_input(&self, path: &Path, is_named: bool) -> Result<Output> {
        let (file, staged) = self.open(path, is_named).with_context(|| name(path))?;
        Ok(Output { file, name: name(path), staged })
    }

    fn open(&self, path: &Path, is_named: bool) -> Result<(File, Option<Staged>)> {
        if let Ok(existing) = FileInfo::of_path(path) {
            if existing.is_folder {
                bail!("is a folder");
            }
            // /dev/stdout and /dev/fd/3 are links to what the caller opened, and must stay.
            let is_descriptor =
                path.is_symlink() && (path.starts_with("/dev") || path.starts_with("/proc"));
            let is_file = existing.len.is_some();
            if (is_descriptor || !is_file) && (is_named || self.force) {
                self.refuse_input(existing)?;
                return Ok((OpenOptions::new().write(true).append(is_file).open(path)?, None));
            }
        }
        match fs::symlink_metadata(path) {
            Ok(_) if !self.force => bail!("already exists; -f replaces it"),
            Ok(_) => system::check_replaceable(path)?,
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            Err(_) => {}
        }
        let folder = system::resolve(folder_of(path))?;
        let typed = path.as_os_str().as_encoded_bytes();
        // `file_name` would pass over a final "/" or "/.".
        let file_name = path.file_name().filter(|name| typed.ends_with(name.as_encoded_bytes()));
        let destination = folder.join(file_name.context("names a folder that does not exist")?);
        if !self.claimed.lock().unwrap_or_else(PoisonError::into_inner).insert(destination.clone())
        {
            bail!("is already the output of another file of this call");
        }
        let (file, staged) = Staged::create(destination, name(path), self.force, self.access)?;
        Ok((file, Some(staged)))
    }

    /// Removes the output that an earlier call has left at `path`, if outputs may be replaced.
    pub(crate) fn remove_stale(&self, path: &Path) -> Result<()> {
        match FileInfo::of_path(path) {
            Ok(existing) if self.force && existing.len.is_some() => self
                .refuse_input(existing)
                .and_then(|()| Ok(fs::remove_file(path)?))
                .with_context(|| name(path)),
            _ => Ok(()),
        }
    }

    /// Lets the path of `output` be opened again, so that a failed attempt can be repeated.
    pub(crate) fn release(&self, output: &Output) {
        if let Some(staged) = &output.staged {
            self.claimed.lock().unwrap_or_else(PoisonError::into_inner).remove(&staged.destination);
        }
    }
}

impl Output {
    /// Whether the output goes to a temporary file, and so can be read back.
    pub(crate) fn is_staged(&self) -> bool {
        self.staged.is_some()
    }

    /// A writer to the output. With `leaves_holes`, zeros become holes if the output can have them.
    pub(crate) fn writer(&self, leaves_holes: bool) -> Box<dyn Write + '_> {
        match leaves_holes.then(|| Sparse::new(&self.file)).flatten() {
            Some(sparse) => Box::new(sparse),
            None => Box::new(Blocking(&self.file)),
        }
    }

    /// Closes the output, and [commits](Staged::commit) its temporary file if it has one.
    pub(crate) fn commit(
        self,
        source: Option<&Metadata>,
        replaced: Option<&Metadata>,
        durably: bool,
    ) -> Result<()> {
        match self.staged {
            Some(staged) => staged.commit(self.file, source, replaced, durably),
            None => system::close(self.file).map_err(Into::into),
        }
        .context(self.name)
    }
}
