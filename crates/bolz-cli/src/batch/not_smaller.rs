//! Remembering the inputs that `--only-smaller` has left without an output.
//!
//! No output shows that those are up to date, so `--update` would compress them again in every call. Their keys
//! are kept in the user's cache folder instead. Losing that costs only time, so its errors are ignored.

use std::collections::BTreeSet;
use std::fs::{self, Metadata};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use bolz_format::Options;

use crate::system;

#[derive(Default)]
pub(super) struct NotSmaller {
    path: Option<PathBuf>,
    earlier: BTreeSet<u64>,
    now: Mutex<BTreeSet<u64>>,
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

impl NotSmaller {
    /// What the last call on these `files` has noted.
    pub(super) fn load(files: &[PathBuf]) -> Self {
        let home = || Some(std::env::home_dir()?.join(".cache"));
        let folder = std::env::var_os("XDG_CACHE_HOME")
            .map(PathBuf::from)
            .filter(|own| own.is_absolute())
            .or_else(home);
        let call = hash(Vec::from_iter(files.iter().map(|file| std::path::absolute(file).ok())));
        let path =
            folder.map(|folder| folder.join("bolz").join(format!("not-smaller-{call:016x}")));
        let bytes = path.as_ref().and_then(|path| fs::read(path).ok()).unwrap_or_default();
        let earlier = bytes.as_chunks().0.iter().map(|&key| u64::from_le_bytes(key)).collect();
        Self { path, earlier, now: Mutex::default() }
    }

    /// What stands for compressing the file at `path`, as `source` describes it, with `options`.
    pub(super) fn key(path: &Path, source: &Metadata, options: &Options) -> u64 {
        let state = (source.len(), source.modified().ok(), system::changed_at(source));
        hash((env!("CARGO_PKG_VERSION"), path, state, format!("{options:?}")))
    }

    pub(super) fn had(&self, key: u64) -> bool {
        self.earlier.contains(&key)
    }

    pub(super) fn note(&self, key: u64) {
        self.now.lock().unwrap_or_else(PoisonError::into_inner).insert(key);
    }

    pub(super) fn store(self) {
        let now = self.now.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some(path) = self.path.filter(|_| now != self.earlier) {
            let bytes = Vec::from_iter(now.iter().flat_map(|key| key.to_le_bytes()));
            let _ = match path.parent().filter(|_| !bytes.is_empty()) {
                Some(folder) => fs::create_dir_all(folder).and_then(|()| fs::write(&path, bytes)),
                None => fs::remove_file(&path),
            };
        }
    }
}
