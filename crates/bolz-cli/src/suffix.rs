//! What the names of compressed files end with.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::system;

/// The format's usual suffix, and one that the user may have given. That one is written, and both are
/// known when reading, in any letter case.
#[derive(Clone, Debug)]
pub(crate) struct Suffix {
    pub(crate) given: Option<String>,
    pub(crate) usual: &'static str,
}

impl Suffix {
    pub(crate) fn as_str(&self) -> &str {
        self.given.as_deref().unwrap_or(self.usual)
    }

    pub(crate) fn added_to(&self, path: &Path) -> PathBuf {
        let mut name = OsString::from(path.file_name().unwrap_or_default());
        name.push(self.as_str());
        path.with_file_name(name)
    }

    /// `path` without the suffix, if it has one and something before it.
    pub(crate) fn taken_off(&self, path: &Path) -> Option<PathBuf> {
        let name = path.file_name()?;
        [self.as_str(), self.usual].into_iter().find_map(|suffix| {
            let stem = system::without_suffix(name, suffix).filter(|stem| !stem.is_empty())?;
            Some(path.with_file_name(stem))
        })
    }
}
