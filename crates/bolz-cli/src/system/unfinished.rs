//! The temporary files that must be removed if the process ends early.

use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) struct Unfinished {
    pub(crate) temporary: PathBuf,
    /// The output's name in messages.
    pub(crate) name: String,
}

pub(super) static UNFINISHED: Mutex<Vec<Unfinished>> = Mutex::new(Vec::new());

/// Locks the list of temporary files. Whoever creates, renames or removes such a file holds this
/// lock meanwhile, so a signal takes effect wholly before or wholly after.
pub(crate) fn unfinished() -> MutexGuard<'static, Vec<Unfinished>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn remove_all(files: &[Unfinished]) {
    for file in files {
        let _ = fs::remove_file(&file.temporary);
    }
}
