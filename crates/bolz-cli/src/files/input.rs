//! The inputs of a call.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use bolz_format::Format;
use walkdir::{DirEntry, WalkDir};

use super::exclusions::Exclusions;
use super::staged::is_temporary;
use crate::console::{Console, Verbosity, name};
use crate::suffix::{Suffix, format_by_name};
use crate::system::{self, FileInfo, Identity};

/// An input file or standard input, as it was when the call began.
#[derive(Debug)]
pub(crate) struct Input {
    /// The file's path, or `None` for standard input.
    pub(crate) path: Option<PathBuf>,
    /// The path below the folder that the call names, or else the file's name.
    pub(crate) relative: PathBuf,
    pub(super) identity: Option<Identity>,
    /// The size in bytes, which is known only for regular files.
    pub(crate) len: Option<u64>,
    is_disk: bool,
}

/// The files and folders that a call names.
pub(crate) struct Operands {
    /// Never empty: `-` stands for standard input.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) recursive: bool,
    pub(crate) exclusions: Exclusions,
}

/// Which files `-r` takes from inside folders.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    All,
    /// Files whose names end in `.bolz` or in this suffix.
    With(&'a Suffix),
    /// Files to compress: all but those with one of these suffixes, and those that look like an output
    /// because their name is a neighbouring file's name plus a format's suffix.
    Sources(&'a [Suffix]),
    /// Files whose names end in any format's suffix other than this one.
    InOtherFormats(&'a Suffix),
}

impl Wanted<'_> {
    fn takes(self, path: &Path) -> bool {
        match self {
            _ if is_temporary(path) => false,
            Self::All => true,
            Self::With(suffix) => suffix.ends(path) || format_by_name(path) == Some(Format::BOLZ),
            Self::Sources(suffixes) => {
                !suffixes.iter().any(|suffix| suffix.ends(path))
                    && !suffixes[0].content_name(path).is_some_and(|source| source.is_file())
            }
            Self::InOtherFormats(suffix) => {
                !suffix.ends(path) && suffix.content_name(path).is_some()
            }
        }
    }
}

/// Lists every input before anything is written, and reports the inputs that cannot be accessed.
pub(crate) fn find_inputs(operands: &Operands, wanted: Wanted, console: &Console) -> Vec<Input> {
    let mut inputs = Vec::new();
    let mut add = |input: Result<Input>| match input {
        Ok(input) => inputs.push(input),
        Err(error) => console.fail(&error),
    };
    for path in &operands.paths {
        if operands.recursive && path != Path::new("-") && path.is_dir() {
            let relative = |entry: &DirEntry| {
                entry.path().strip_prefix(path).unwrap_or(entry.path()).to_owned()
            };
            let is_kept = |entry: &DirEntry| {
                entry.depth() == 0
                    || !operands.exclusions.has(
                        entry.path(),
                        &relative(entry),
                        entry.file_type().is_dir(),
                    )
            };
            for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_kept) {
                match entry {
                    Ok(entry) if entry.file_type().is_dir() => {}
                    Ok(entry) if entry.file_type().is_file() && wanted.takes(entry.path()) => {
                        let relative = relative(&entry);
                        add(Input::new(Some(entry.into_path()))
                            .map(|input| Input { relative, ..input }));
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
        } else if path == Path::new("-") || !operands.exclusions.has(path, path, false) {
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
        let relative = path.as_deref().and_then(Path::file_name).unwrap_or_default().into();
        let input = Self { path, relative, identity: None, len: None, is_disk: false };
        let info = match &input.path {
            Some(path) => FileInfo::of_path(path),
            None => input.open().and_then(|file| FileInfo::of_file(&file)),
        };
        let FileInfo { identity, len, is_folder, is_disk, .. } =
            info.with_context(|| input.name())?;
        if is_folder {
            bail!("{}: is a folder; -r works on the files inside", input.name());
        }
        // Standard input that is a partly read file is treated as a stream.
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

    /// Whether this input is the regular file that `path` leads to.
    pub(crate) fn is_at(&self, path: &Path) -> bool {
        self.len.is_some()
            && FileInfo::of_path(path)
                .is_ok_and(|info| info.identity.is_some() && info.identity == self.identity)
    }

    /// Whether this input is a pipe or the like, and neither a regular file nor a disk.
    pub(crate) fn is_stream(&self) -> bool {
        self.len.is_none() && !(self.is_disk && self.path.is_some())
    }

    pub(crate) fn open(&self) -> io::Result<File> {
        match &self.path {
            Some(path) => File::open(path),
            None => system::duplicate(io::stdin()),
        }
    }

    /// Whether the input's path still leads to the file that `before` describes, with no write since.
    pub(crate) fn is_unchanged(&self, before: &Metadata) -> bool {
        let now = self.path.as_ref().and_then(|path| fs::metadata(path).ok());
        now.is_some_and(|now| system::is_untouched(before, &now))
    }
}
