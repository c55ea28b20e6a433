//! Runs a script of `xtask/trials` on a package: in an empty folder, with a bare environment, and with no Rust.

use std::env;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::workspace;

/// The folders of `PATH`.
pub(super) fn search_path() -> impl Iterator<Item = PathBuf> {
    Vec::from_iter(env::split_paths(&env::var_os("PATH").unwrap_or_default())).into_iter()
}

/// `runner` is the emulator that the package's programs need, or empty.
pub(super) fn run(script: &str, package: &Path, runner: &str) -> Result<()> {
    let [home, bin] = [tempfile::tempdir()?, tempfile::tempdir()?];
    // Rust may share a folder with the system's programs, so those are linked one by one.
    symlink(workspace().join(".ci/wine"), bin.path().join("wine"))?;
    for entry in search_path().filter_map(|folder| folder.read_dir().ok()).flatten().flatten() {
        let name = entry.file_name();
        let is_left_out = |start| name.as_encoded_bytes().starts_with(start);
        let link = bin.path().join(&name);
        if ![&b"cargo"[..], b"rust", b"bolz"].into_iter().any(is_left_out) && !link.is_symlink() {
            symlink(entry.path(), link)?;
        }
    }
    let status = Command::new(workspace().join("xtask/trials").join(script))
        .arg(package)
        .current_dir(&home)
        .env_clear()
        .envs([("HOME", home.path()), ("PATH", bin.path())])
        .env("GOLDEN", workspace().join("testdata/golden"))
        .envs([("VERSION", env!("CARGO_PKG_VERSION")), ("RUNNER", runner)])
        .status()?;
    ensure!(status.success(), "xtask/trials/{script} ended with {status}");
    Ok(())
}
