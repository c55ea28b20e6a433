//! The real binary when things go wrong around it.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

const BOLZ: &str = env!("CARGO_BIN_EXE_bolz");
const TEXT: &[u8] = include_bytes!("safety.rs");

/// A folder that holds the file `a`.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a"), TEXT).unwrap();
    folder
}

/// Runs a shell script in which `bolz` is the binary under test.
fn shell(folder: &TempDir, script: &str) -> Output {
    let own = Path::new(BOLZ).parent().unwrap().display();
    let path = format!("{own}:{}", std::env::var("PATH").unwrap());
    Command::new("sh").args(["-ec", script]).env("PATH", path).current_dir(folder).output().unwrap()
}

fn succeeds(folder: &TempDir, script: &str) {
    let output = shell(folder, script);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn files(folder: &TempDir) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn tar_packs_and_unpacks_with_a_level() {
    let script = "tar -I 'bolz -9' -cf t a; mkdir d; tar -I 'bolz -9' -xf t -C d; cmp a d/a";
    succeeds(&folder(), script);
}

#[test]
fn a_fifo_is_written_to_and_not_replaced() {
    let folder = folder();
    succeeds(&folder, "mkfifo pipe; bolz a -o pipe & bolz -dc pipe | cmp - a; wait $!");
    assert!(fs::metadata(folder.path().join("pipe")).unwrap().file_type().is_fifo());
}

#[test]
fn an_odd_name_keeps_its_bytes_and_the_file_its_mode() {
    let (folder, name) = (folder(), OsStr::from_bytes(b"-9\xff"));
    let path = folder.path().join(name);
    fs::write(&path, TEXT).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    succeeds(&folder, "bolz --rm -- -9*; bolz -d --rm -- *.bolz");
    assert!(fs::read(&path).unwrap() == TEXT);
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_failed_write_leaves_the_source_and_nothing_else() {
    let folder = folder();
    let output = shell(&folder, "ulimit -f 1; bolz --rm a");
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("a.bolz"));
    assert!(fs::read(folder.path().join("a")).unwrap() == TEXT);
    assert_eq!(files(&folder), 1);
}

#[test]
fn a_signal_leaves_no_partial_output() {
    for signal in [Signal::INT, Signal::TERM] {
        let folder = folder();
        let mut command = Command::new(BOLZ);
        let command = command.args(["-o", "out"]).current_dir(&folder).stdin(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(TEXT).unwrap();
        while files(&folder) == 1 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(5));
        }
        assert!(!folder.path().join("out").exists());
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(files(&folder), 1);
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let output = shell(&folder(), "head -c 900000 /dev/zero | bolz -1 >z; bolz -dc z | head -c 1");
    assert_eq!((output.stdout, output.stderr), (vec![0], vec![]));
}

#[test]
fn a_small_budget_is_told_what_to_pass() {
    let folder = folder();
    let stderr = |script| String::from_utf8(shell(&folder, script).stderr).unwrap();
    assert!(stderr("bolz --memory 2300k a").contains("--block-size 1K"));
    assert!(stderr("bolz -q a; bolz -t --memory 1k a.bolz").contains("pass --memory"));
}

#[test]
fn standard_formats_are_verified_and_named() {
    let folder = folder();
    succeeds(&folder, "cp a b; cp a c; bolz --rm --format gzip b; gzip -dc b.gz | cmp - a");
    succeeds(&folder, "bolz --rm --format snappy c; test ! -e c -a -e c.sz");
    assert!(String::from_utf8_lossy(&shell(&folder, "bolz -d b.gz").stderr).contains("gzip -d"));
}
