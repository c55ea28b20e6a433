//! The real binary, used as zstd and xz are.

mod common;

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;

use common::{Folder, TEXT};

#[test]
fn every_mode_round_trips_through_a_pipe() {
    let modes = [
        "",
        "--fast -M1g",
        "-9 -T2 --block-size 4K",
        "--codes delta,gamma --literals paper --window 1k",
        "--parser greedy",
        "--generator tries",
        "--dictionary lz78 --codes gamma",
    ];
    let folder = Folder::new();
    for text in [&b""[..], b"x", TEXT] {
        folder.write("a", text);
        for mode in modes {
            folder.succeeds(&format!("cat a | bolz {mode} >z; cat z | bolz -d >b; cmp a b"));
        }
    }
}

#[test]
fn names_and_sizes_are_read_in_any_letter_case() {
    Folder::new().succeeds(
        "bolz -c --codes Delta,RICE:3 --literals PAPER --window 1KIB --format Bolz a >B.BOLZ
         bolz -c --codes delta,rice:3 --literals paper --window 1024 a | cmp - B.BOLZ
         bolz -d B.BOLZ; cmp a B",
    );
}

#[test]
fn wrong_calls_are_refused_with_the_reason() {
    let calls = [
        ("--codes gamma,golomb", "fibonacci"),
        ("--codes gamma,fixed:4 --literals paper", "cannot spell every text"),
        ("--codes steps:8/2,gamma", "falls"),
        ("-9 --codes gamma,gamma", "exact mode"),
        ("--format gzip --codes gamma,gamma", "exact mode"),
        ("--format snappy --seekable", "cannot be used with --format snappy"),
        ("-19", "19"),
        ("-d --analyze a", "--analyze"),
        ("-t x.bolz -o x", "-t"),
        ("-S / a", "end of a name"),
        ("--json a", "--json"),
        ("a a -o b", "-o takes one input"),
        ("--block-size 2G", "1G"),
        ("--dictionary lz78 --window 5", "lz78"),
        ("--dictionary a a", "with -D"),
        ("--seekable 16K a", "--seekable=16K"),
    ];
    let folder = Folder::new();
    for (call, reason) in calls {
        folder.fails(&format!("bolz {call}"), 2, reason);
    }
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn tar_packs_and_unpacks_with_a_level() {
    let script = "tar -I 'bolz -9' -cf t a; mkdir d; tar -I 'bolz -9' -xf t -C d; cmp a d/a";
    Folder::new().succeeds(script);
}

#[test]
fn fifos_are_read_and_written_and_not_replaced() {
    let folder = Folder::new();
    folder.succeeds("mkfifo pipe; bolz a -o pipe & bolz -dc pipe | cmp - a; wait $!");
    assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());
}

#[test]
fn an_odd_name_keeps_its_bytes() {
    let (folder, name) = (Folder::new(), OsStr::from_bytes(b"-9\xff"));
    folder.write(name, TEXT);
    folder.succeeds("bolz --rm -- -9*; bolz -d --rm -- *.bolz");
    assert!(folder.read(name) == TEXT);
}

#[test]
fn a_tree_of_small_files_goes_there_and_back() {
    Folder::new().succeeds(
        "mkdir -p d/e; for n in $(seq 20); do head -c ${n}00 a >d/e/$n; done; cp -R d copy
         bolz -T3 -r --rm d; test ! -e d/e/7; bolz -T3 -rt d; bolz -T3 -rd --rm d; diff -r d copy",
    );
}

#[test]
fn one_failure_stops_no_other_file() {
    let folder = Folder::new();
    folder.fails("cp a b; mkdir d; bolz a missing d b", 1, "missing: No such file");
    folder.fails("truncate -s 50 a.bolz; rm a b; bolz -d --rm a.bolz b.bolz", 1, "a.bolz: trunc");
    assert_eq!(folder.names(), ["a.bolz", "b", "d"]);
    assert!(folder.read("b") == TEXT);
}

#[test]
fn frames_made_apart_concatenate() {
    Folder::new().succeeds(
        "(head -c 999 a | bolz; tail -c +1000 a | bolz --parser greedy) | bolz -d | cmp - a",
    );
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let output =
        Folder::new().shell("head -c 900000 /dev/zero | bolz -1 >z; bolz -dc z | head -c1");
    assert_eq!((output.stdout, output.stderr), (vec![0], vec![]));
}

#[test]
fn the_summary_is_one_line_and_can_be_silenced() {
    let folder = Folder::new();
    let summary = folder.succeeds("bolz a 2>&1");
    assert!(summary.starts_with("a: ") && summary.contains("in a.bolz"), "{summary}");
    assert_eq!(summary.lines().count(), 1);
    assert_eq!(folder.succeeds("bolz -qf a 2>&1"), "");
}

#[test]
fn help_man_page_and_completions_know_the_options() {
    let folder = Folder::new();
    assert!(folder.succeeds("bolz --help").contains("tar -I bolz"));
    assert!(folder.succeeds("bolz --man").contains(r"\-\-block\-size"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.succeeds(&format!("bolz --completions {shell}")).contains("block-size"));
    }
}

#[test]
fn a_small_budget_is_told_what_to_pass_and_that_works() {
    let folder = Folder::new();
    folder.fails("bolz --memory 2300k a", 1, "--block-size 1K");
    folder.succeeds("bolz --memory 2300k --block-size 1K a; bolz -t --memory 2k a.bolz");
    folder.fails("bolz -t --memory 1k a.bolz", 1, "pass --memory 2K");
}

#[test]
fn standard_formats_are_verified_and_named() {
    let folder = Folder::new();
    folder.succeeds("cp a b; cp a c; bolz --rm --format gzip b; gzip -dc b.gz | cmp - a");
    folder.succeeds("bolz --rm --format snappy c");
    assert_eq!(folder.names(), ["a", "b.gz", "c.sz"]);
    folder.fails("bolz -l b.gz", 1, "gzip");
    folder.fails("printf BZh91AY >d.bz2; bolz -d d.bz2", 1, "bzip2 -d");
}
