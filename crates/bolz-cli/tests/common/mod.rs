//! A scratch folder, and the real binary in it.
#![allow(dead_code, reason = "each test program uses a part")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

pub(crate) const TEXT: &[u8] = include_bytes!("../../src/args/mod.rs");

/// The command: this package's, or a program named `bolz` that runs one for another system.
fn under_test() -> PathBuf {
    std::env::var_os("BOLZ_UNDER_TEST").map_or(env!("CARGO_BIN_EXE_bolz").into(), PathBuf::from)
}

pub(crate) fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

pub(crate) struct Folder(TempDir);

impl Folder {
    /// A folder in which the file `a` holds [`TEXT`].
    pub(crate) fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("a", TEXT);
        folder
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap().map(Result::unwrap);
        let mut names =
            Vec::from_iter(entries.map(|entry| entry.file_name().display().to_string()));
        names.sort();
        names
    }

    pub(crate) fn bolz(&self, args: &str) -> Command {
        let mut command = Command::new(under_test());
        command.current_dir(&self.0).args(args.split_whitespace());
        command
    }

    /// Runs a shell script in which `bolz` is the binary under test.
    pub(crate) fn shell(&self, script: &str) -> Output {
        let own = under_test();
        let path =
            format!("{}:{}", own.parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.args(["-ec", script]).env("PATH", path).current_dir(&self.0).output().unwrap()
    }

    /// The standard output of a script that must succeed.
    #[track_caller]
    pub(crate) fn succeeds(&self, script: &str) -> String {
        let Output { status, stdout, stderr } = self.shell(script);
        assert!(status.success(), "{script}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8_lossy(&stdout).into_owned()
    }

    /// Holds that a script ends with this status, and gives this reason.
    #[track_caller]
    pub(crate) fn fails(&self, script: &str, status: i32, reason: &str) {
        let output = self.shell(script);
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{script}: {said}");
        assert!(said.contains(reason), "{script}: {said}");
    }
}
