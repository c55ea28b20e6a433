//! Nothing is lost when things go wrong around the real binary.

mod common;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::time::Duration;

use common::{Folder, TEXT, noise};
use rustix::process::{Pid, Signal, kill_process};

/// Starts a call, and waits until its temporary file stands beside `a`.
fn start(folder: &Folder, args: &str) -> Child {
    let mut child = folder.bolz(args).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while folder.names() == ["a"] && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

fn mode(folder: &Folder, name: &str) -> u32 {
    fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o7777
}

#[test]
fn mode_and_time_go_there_and_back_without_special_bits() {
    let folder = Folder::new();
    let modified = || fs::metadata(folder.path("a")).unwrap().modified().unwrap();
    folder.succeeds("chmod 7640 a; touch -t 200102030405 a");
    let before = modified();
    folder.succeeds("bolz --rm a; test ! -e a; bolz -d --rm a.bolz");
    assert_eq!((mode(&folder, "a"), modified(), folder.names().len()), (0o640, before, 1));
}

#[test]
fn an_existing_file_is_replaced_only_with_force() {
    let folder = Folder::new();
    folder.write("a.bolz", b"mine");
    folder.fails("bolz --rm a", 1, "a.bolz: already exists");
    assert_eq!(folder.read("a.bolz"), b"mine");
    folder.succeeds("bolz -f a; bolz -dc a.bolz | cmp - a");
}

#[test]
fn no_output_lands_on_an_input() {
    let folder = Folder::new();
    folder.succeeds("printf mine >a.bolz; ln a hard; ln -s a soft");
    for call in [
        "a -o a",
        "a -o hard",
        "a -o soft",
        "soft -o a",
        "a a.bolz",
        "-o a <a",
        "-c a >>a",
        "--phrases a >>a",
        "-l a >>a",
    ] {
        folder.fails(&format!("bolz -f {call}"), 1, "also an input");
    }
    assert!(folder.read("a") == TEXT);
    assert_eq!(folder.read("a.bolz"), b"mine");
}

#[test]
fn rm_keeps_a_source_whose_output_cannot_be_read_back() {
    let folder = Folder::new();
    folder.fails("bolz --rm -c a", 2, "--rm");
    folder.fails("bolz --rm a -o -", 2, "--rm");
    folder.fails("bolz --rm a -o /dev/stdout", 1, "could not verify");
    assert!(folder.read("a") == TEXT);
}

#[test]
fn rm_keeps_a_source_that_changes_meanwhile() {
    let folder = Folder::new();
    folder.write("a", &noise(1 << 20));
    let child = start(&folder, "-9 --rm a");
    kill_process(Pid::from_child(&child), Signal::STOP).unwrap();
    folder.succeeds("test -e a; printf more >>a");
    kill_process(Pid::from_child(&child), Signal::CONT).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("a: changed while it was read"));
    assert!(folder.read("a").ends_with(b"more"));
}

#[test]
fn rm_removes_hard_links_side_by_side() {
    Folder::new().succeeds("mkdir d; for n in 1 2 3 4 5 6; do ln a d/$n; done; bolz -T3 -r --rm d");
}

#[test]
fn a_test_of_no_files_is_no_success() {
    Folder::new().fails("bolz -tr .", 1, "no .bolz files");
}

#[test]
fn a_missing_folder_does_not_become_a_file() {
    Folder::new().fails("bolz a -o new/", 1, "new/: names a folder");
}

#[test]
fn a_failed_write_leaves_the_source_and_nothing_else() {
    let folder = Folder::new();
    folder.fails("ulimit -f 1; bolz --rm a", 1, "a.bolz: File too large");
    assert!(folder.read("a") == TEXT);
    assert_eq!(folder.names(), ["a"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    for script in ["bolz -c a", "bolz -c a | bolz -d", "bolz --analyze a"] {
        Folder::new().fails(&format!("{script} >/dev/full"), 1, "standard output: No space left");
    }
}

#[test]
fn a_signal_leaves_no_partial_output() {
    // A background job ignores interrupts, and its children would too. A handler is not handed down.
    signal_hook::flag::register_conditional_default(Signal::INT.as_raw(), Arc::new(true.into()))
        .unwrap();
    for signal in [Signal::INT, Signal::TERM, Signal::XCPU, Signal::USR1, Signal::KILL] {
        let folder = Folder::new();
        let mut child = start(&folder, "-o out");
        let _still_open = child.stdin.take();
        assert_eq!(mode(&folder, &folder.names()[0]), 0o600);
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert!(!folder.path("out").exists());
        assert!(signal == Signal::KILL || folder.names() == ["a"]);
    }
}

#[test]
fn damage_is_named_with_its_offset_and_only_sound_blocks_come_out() {
    let (folder, content) = (Folder::new(), noise(300));
    folder.write("a", &content);
    let packed = folder.shell("bolz -c --block-size 100 a").stdout;
    let [head, first, second, third, end] =
        [0..6, 6..118, 118..230, 230..342, 342..packed.len()].map(|part| &packed[part]);
    let changed = |at: usize| [&packed[..at], &[packed[at] ^ 2], &packed[at + 1..]].concat();
    let cases = [
        ([head, first].concat(), "ends early at offset 118", 100),
        ([head, first, third, second, end].concat(), "swapped", 100),
        ([head, first, first, second, third, end].concat(), "0 is repeated at offset 118", 100),
        ([head, first, second, end].concat(), "2 is missing at offset 230", 200),
        ([&packed[..], b"junk"].concat(), "trailing garbage at offset 348", 300),
        (changed(200), "checksum mismatch in block 1 at offset 118", 100),
        (changed(4), "version 3 at offset 4 needs a newer", 0),
        (b"BZh91AY&SY".to_vec(), "bzip2 -d", 0),
        (b"\x04\x22\x4d\x18....".to_vec(), "lz4 -d", 0),
    ];
    for (damaged, reason, sound) in cases {
        folder.write("z.bolz", &damaged);
        folder.fails("bolz -t z.bolz", 1, reason);
        folder.fails("bolz -d --rm z.bolz", 1, reason);
        assert_eq!(folder.names(), ["a", "z.bolz"]);
        assert_eq!(folder.shell("bolz -dc -T2 z.bolz").stdout, content[..sound]);
    }
}
