//! The temporary files that must go if the process ends early.

use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) struct Unfinished {
    pub(crate) temporary: PathBuf,
    /// What the user knows it as.
    pub(crate) name: String,
}

pub(super) static UNFINISHED: Mutex<Vec<Unfinished>> = Mutex::new(Vec::new());

/// The temporary files that exist. Whoever creates, renames or removes one holds this lock
/// meanwhile, so a signal takes effect wholly before or wholly after.
pub(crate) fn unfinished() -> MutexGuard<'static, Vec<Unfinished>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn remove_all(files: &[Unfinished]) {
    for file in files {
        let _ = fs::remove_file(&file.temporary);
    }
}
