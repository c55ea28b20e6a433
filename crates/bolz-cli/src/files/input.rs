//! The inputs of a call.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use walkdir::WalkDir;

use super::identity::Identity;
use super::staged::is_temporary;
use crate::console::{Console, Verbosity, name};
use crate::plan::Plan;
use crate::suffix::Suffix;

/// A file that was there when the call began.
#[derive(Debug)]
pub(crate) struct Input {
    /// `None` for standard input.
    pub(crate) path: Option<PathBuf>,
    pub(super) identity: Option<Identity>,
    /// Known for regular files.
    pub(crate) len: Option<u64>,
}

/// Which files inside folders are taken.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    All,
    With(&'a Suffix),
    Without(&'a Suffix),
}

impl Wanted<'_> {
    fn takes(self, path: &Path) -> bool {
        match self {
            _ if is_temporary(path) => false,
            Self::All => true,
            Self::With(suffix) => suffix.taken_off(path).is_some(),
            Self::Without(suffix) => suffix.taken_off(path).is_none(),
        }
    }
}

/// Lists every input before anything is written, and reports those that cannot be had.
pub(crate) fn find_inputs(plan: &Plan, wanted: Wanted, console: &Console) -> Vec<Input> {
    let mut inputs = Vec::new();
    let mut add = |input: Result<Input>| match input {
        Ok(input) => inputs.push(input),
        Err(error) => console.fail(&error),
    };
    for path in &plan.files {
        if path == Path::new("-") {
            add(Input::new(None));
        } else if plan.recursive && path.is_dir() {
            for entry in WalkDir::new(path).sort_by_file_name() {
                match entry {
                    Ok(entry) if entry.file_type().is_dir() => {}
                    Ok(entry) if entry.file_type().is_file() && wanted.takes(entry.path()) => {
                        add(Input::new(Some(entry.into_path())));
                    }
                    Ok(entry) => {
                        console.say(Verbosity::Verbose, format!("{}: skipped", name(entry.path())));
                    }
                    Err(error) => {
                        let place = name(error.path().unwrap_or(path));
                        let cause =
                            error.io_error().map_or(error.to_string(), io::Error::to_string);
                        add(Err(anyhow!("{place}: {cause}")));
                    }
                }
            }
        } else {
            add(Input::new(Some(path.clone())));
        }
    }
    if let Wanted::With(suffix) = wanted
        && inputs.is_empty()
        && !console.has_failed()
    {
        console
            .say(Verbosity::Normal, format_args!("bolz: no {} files were found", suffix.as_str()));
    }
    inputs
}

impl Input {
    pub(crate) fn new(path: Option<PathBuf>) -> Result<Self> {
        let mut input = Self { path, identity: None, len: None };
        let metadata = match &input.path {
            Some(path) => fs::metadata(path),
            None => input.open().and_then(|file| file.metadata()),
        };
        let metadata = metadata.with_context(|| input.name())?;
        if metadata.is_dir() {
            bail!("{}: is a folder; -r works on the files inside", input.name());
        }
        input.identity = Identity::of(&metadata);
        input.len = metadata.is_file().then_some(metadata.len());
        Ok(input)
    }

    pub(crate) fn name(&self) -> String {
        self.path.as_deref().map_or_else(|| "standard input".to_owned(), name)
    }

    pub(crate) fn is_same_file(&self, other: &Self) -> bool {
        self.identity.is_some() && self.identity == other.identity
    }

    /// Whether it is a pipe or the like, and neither a file nor a disk.
    pub(crate) fn is_stream(&self) -> bool {
        let is_disk = |path: &PathBuf| {
            fs::metadata(path).is_ok_and(|metadata| metadata.file_type().is_block_device())
        };
        self.len.is_none() && !self.path.as_ref().is_some_and(is_disk)
    }

    pub(crate) fn open(&self) -> io::Result<File> {
        match &self.path {
            Some(path) => File::open(path),
            None => Ok(io::stdin().as_fd().try_clone_to_owned()?.into()),
        }
    }

    /// Whether the name still leads to the file that `before` describes, and nobody has written to it.
    pub(crate) fn is_unchanged(&self, before: &Metadata) -> bool {
        let Some(Ok(now)) = self.path.as_ref().map(fs::metadata) else { return false };
        let state = |m: &Metadata| (Identity::of(m), m.len(), m.mtime(), m.mtime_nsec());
        // The change time shows a write whose time was set back, but removing a link moves it too.
        let changed_at = |m: &Metadata| (m.ctime(), m.ctime_nsec());
        state(&now) == state(before)
            && (changed_at(&now) == changed_at(before) || now.nlink() < before.nlink())
    }
}
