//! Inputs of several blocks: links, their reach, older readers, and damage.
#![cfg(unix)]

mod common;

use common::{Folder, TEXT, noise};

/// A folder in which `far` has the same 2 MiB of noise before and after a default block of zeros.
fn with_a_far_repeat() -> Folder {
    let (folder, noise) = (Folder::new(), noise(2 << 20));
    folder.write("far", &[&noise[..], &vec![0; 32 << 20], &noise].concat());
    folder
}

#[test]
fn blocks_are_linked_unless_their_size_is_given() {
    let folder = with_a_far_repeat();
    folder.succeeds("cat far | bolz -1 > linked; bolz -dc linked | cmp - far");
    assert!(folder.read("linked").len() < 2_200_000);
    assert!(folder.succeeds("bolz -l linked").contains(" 128M "));
    let reach = |options: &str| {
        let line = folder.succeeds(&format!("bolz -1c {options} a | bolz -l --json"));
        serde_json::from_str::<serde_json::Value>(&line).unwrap()["reach"].as_u64().unwrap()
    };
    assert_eq!(reach("--block-size 4k"), 0);
    assert_eq!(reach("--block-size 4k --long"), 1 << 31);
    assert_eq!(reach("--block-size 4k --long=40"), 1 << 40);
}

#[test]
fn little_memory_takes_a_temporary_file() {
    let folder = Folder::new();
    folder.write("b", &noise(6 << 20).repeat(2));
    folder.succeeds("mkdir tmp; bolz -1 --block-size 512k --long b");
    folder.succeeds("cat b.bolz | TMPDIR=tmp bolz -d --memory 2M | cmp - b; rmdir tmp");
    let advice = "name another folder with TMPDIR, or pass a larger --memory";
    folder.fails("TMPDIR=tmp bolz -t --memory 2M b.bolz", 1, advice);
    folder.fails("trap '' XFSZ; ulimit -f 100; bolz -t --memory 2M b.bolz", 1, "File too large");
}

#[test]
fn a_reach_that_cannot_be_had_warns() {
    let folder = Folder::new();
    for (options, warning) in [
        ("--long=50", "copies reach 1048576M back"),
        ("--long=33 --format zstd", "copies reach 2048M back"),
        ("--long=28 --format zstd", "zstd -d --memory=256M"),
        ("--long --format gzip", "no effect on gzip"),
        ("--long --rsyncable", "no effect with --rsyncable"),
        ("--long --compat 0.2", "no effect with --compat"),
    ] {
        let said = folder.succeeds(&format!("bolz -1c {options} a 2>&1 >/dev/null"));
        assert!(said.contains(warning), "{options}: {said}");
    }
    assert_eq!(folder.succeeds("bolz -1c --long --format zstd a 2>&1 >/dev/null"), "");
    folder.fails("bolz --compat 0.1 a", 2, "0.2");
    folder.fails("bolz --rsyncable --seekable a", 2, "cannot be used with");
}

#[test]
fn salvage_keeps_its_output_and_fails() {
    let folder = Folder::new();
    for format in ["bolz --block-size 4k", "gzip"] {
        folder.succeeds(&format!("rm -f b; bolz -1c --format {format} a | head -c -20 > cut"));
        folder.fails("bolz -d cut -o b", 1, "truncated");
        assert!(!folder.path("b").exists());
        folder.fails("bolz -d --salvage cut -o b", 1, "is lost");
        assert!(TEXT.starts_with(&folder.read("b")) && folder.read("b").len() > TEXT.len() - 4096);
    }
    folder.succeeds("bolz -c a | bolz -d --salvage | cmp - a");
    folder.fails("bolz -d --salvage --rm cut", 2, "cannot be used with");
}

#[test]
#[ignore = "needs the command of release 0.2.0, as BOLZ_0_2"]
fn release_0_2_reads_what_compat_writes() {
    let folder = with_a_far_repeat();
    let old = noise(8 << 20);
    folder.write("old", &old);
    folder.write("lines", &Vec::from_iter(old.chunks(256).rev().step_by(200).flatten().copied()));
    folder.write("zeros", &vec![0; 1 << 20]);
    for (options, file) in [("", "far"), ("--patch-from old", "lines")] {
        let read = format!("$BOLZ_0_2 -d {options} | cmp - {file}");
        folder.fails(&format!("bolz -1c {options} {file} | {read}"), 1, "newer version");
        folder.succeeds(&format!("bolz -1c --compat 0.2 {options} {file} | {read}"));
    }
    for options in ["--seekable=4k", "--rsyncable --block-size 4k", "--long --block-size 64k"] {
        let trip = format!("bolz -1c --compat 0.2 {options} $file | $BOLZ_0_2 -d | cmp - $file");
        folder.succeeds(&format!("for file in a zeros; do {trip}; done"));
    }
}
