//! The inputs of a call.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use bolz_format::Format;
use walkdir::WalkDir;

use super::staged::is_temporary;
use crate::console::{Console, Verbosity, name};
use crate::plan::Plan;
use crate::suffix::{Suffix, format_by_name};
use crate::system::{self, Facts, Identity};

/// A file that was there when the call began.
#[derive(Debug)]
pub(crate) struct Input {
    /// `None` for standard input.
    pub(crate) path: Option<PathBuf>,
    pub(super) identity: Option<Identity>,
    /// Known for regular files.
    pub(crate) len: Option<u64>,
    is_disk: bool,
}

/// Which files inside folders are taken.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    All,
    /// Those named as `.bolz` files are, or with this suffix.
    With(&'a Suffix),
    /// Those with neither this suffix nor the look of an output: a format's suffix after the name of a
    /// file beside them.
    Sources(&'a Suffix),
    /// Those with the suffix of any other format.
    InOtherFormats(&'a Suffix),
}

impl Wanted<'_> {
    fn takes(self, path: &Path) -> bool {
        match self {
            _ if is_temporary(path) => false,
            Self::All => true,
            Self::With(suffix) => suffix.ends(path) || format_by_name(path) == Some(Format::BOLZ),
            Self::Sources(suffix) => {
                !suffix.ends(path)
                    && !suffix.content_name(path).is_some_and(|source| source.is_file())
            }
            Self::InOtherFormats(suffix) => {
                !suffix.ends(path) && suffix.content_name(path).is_some()
            }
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
        if plan.recursive && path != Path::new("-") && path.is_dir() {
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
            add(Input::named(path));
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
    /// The file at `path`, or standard input for `-`.
    pub(crate) fn named(path: &Path) -> Result<Self> {
        Self::new((path != Path::new("-")).then(|| path.to_owned()))
    }

    fn new(path: Option<PathBuf>) -> Result<Self> {
        let input = Self { path, identity: None, len: None, is_disk: false };
        let facts = match &input.path {
            Some(path) => Facts::of_path(path),
            None => input.open().and_then(|file| Facts::of_file(&file)),
        };
        let Facts { identity, len, is_folder, is_disk, .. } =
            facts.with_context(|| input.name())?;
        if is_folder {
            bail!("{}: is a folder; -r works on the files inside", input.name());
        }
        // The rest of a file that somebody has begun to read is taken as a stream.
        let is_begun =
            || input.open().and_then(|mut file| file.stream_position()).is_ok_and(|at| at > 0);
        let len = len.filter(|_| input.path.is_some() || !is_begun());
        Ok(Self { identity, len, is_disk, ..input })
    }

    pub(crate) fn name(&self) -> String {
        self.path.as_deref().map_or_else(|| "standard input".to_owned(), name)
    }

    pub(crate) fn is_same_file(&self, other: &Self) -> bool {
        self.identity.is_some() && self.identity == other.identity
    }

    /// Whether it is the regular file that `path` leads to.
    pub(crate) fn is_at(&self, path: &Path) -> bool {
        self.len.is_some()
            && Facts::of_path(path)
                .is_ok_and(|facts| facts.identity.is_some() && facts.identity == self.identity)
    }

    /// Whether it is a pipe or the like, and neither a file nor a disk.
    pub(crate) fn is_stream(&self) -> bool {
        self.len.is_none() && !(self.is_disk && self.path.is_some())
    }

    pub(crate) fn open(&self) -> io::Result<File> {
        match &self.path {
            Some(path) => File::open(path),
            None => system::duplicate(io::stdin()),
        }
    }

    /// Whether the name still leads to the file that `before` describes, and nobody has written to it.
    pub(crate) fn is_unchanged(&self, before: &Metadata) -> bool {
        let now = self.path.as_ref().and_then(|path| fs::metadata(path).ok());
        now.is_some_and(|now| system::is_untouched(before, &now))
    }
}
