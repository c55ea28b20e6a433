//! The file name suffixes of compressed files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use bolz_format::Format;

use crate::system;

/// Short forms of `.tar` and a format's suffix.
const TAR_SUFFIXES: [&str; 3] = [".tgz", ".txz", ".tzst"];

/// A format, and the suffix that `-S` may have given for it. Outputs get the given suffix. Inputs
/// may have that suffix or the format's own, in any letter case.
#[derive(Clone, Debug)]
pub(crate) struct Suffix {
    pub(crate) given: Option<String>,
    pub(crate) format: Format,
}

impl Suffix {
    pub(crate) fn as_str(&self) -> &str {
        self.given.as_deref().unwrap_or(self.format.suffix())
    }

    pub(crate) fn added_to(&self, path: &Path) -> PathBuf {
        with_suffix(path, self.as_str())
    }

    /// Whether `path` ends in the given suffix or the format's own.
    pub(crate) fn ends(&self, path: &Path) -> bool {
        [self.as_str(), self.format.suffix()].iter().any(|own| without_suffix(path, own).is_some())
    }

    /// The name for the decompressed `path`, if `path` ends in this suffix or in any format's suffix.
    pub(crate) fn content_name(&self, path: &Path) -> Option<PathBuf> {
        let mut suffixes = [self.as_str()].into_iter().chain(Format::all().map(|own| own.suffix()));
        let of_tar = || TAR_SUFFIXES.iter().find_map(|own| without_suffix(path, own));
        suffixes
            .find_map(|own| without_suffix(path, own))
            .or_else(|| Some(with_suffix(&of_tar()?, ".tar")))
    }
}

/// The format that the name of `path` suggests.
pub(crate) fn format_by_name(path: &Path) -> Option<Format> {
    Format::all().find(|format| without_suffix(path, format.suffix()).is_some())
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(path.file_name().unwrap_or_default());
    name.push(suffix);
    path.with_file_name(name)
}

/// `path` without `suffix`, if its file name ends in `suffix` and has something before it.
fn without_suffix(path: &Path, suffix: &str) -> Option<PathBuf> {
    let stem = system::without_suffix(path.file_name()?, suffix).filter(|stem| !stem.is_empty())?;
    Some(path.with_file_name(stem))
}
