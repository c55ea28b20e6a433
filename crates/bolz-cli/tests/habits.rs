//! What scripts that were written for gzip, xz and zstd expect.

mod common;

use std::fs;
use std::os::unix::fs::MetadataExt;

use common::{Folder, TEXT};

#[test]
fn borrowed_options_change_no_byte() {
    let folder = Folder::new();
    folder.succeeds("bolz a");
    let borrowed = "-n --no-name -N -6e --ultra --long --long=27 --single-thread --no-progress \
                    --progress --no-check --check=crc32 -Q -qq -vv --silent --sparse --no-adjust \
                    --memlimit=1GiB --memlimit-compress=1GiB --memlimit-decompress=1 -dz -tz";
    for option in borrowed.split_whitespace() {
        folder.succeeds(&format!("bolz {option} -c a | cmp - a.bolz"));
    }
    folder.succeeds("bolz -1c a >1; bolz -0c a | cmp - 1; bolz --fast=3 -c a | cmp - 1");
}

#[test]
fn options_for_compressing_are_ignored_when_reading() {
    let folder = Folder::new();
    folder.succeeds("bolz a");
    for option in ["-9", "-19", "--best", "--block-size 1K", "--codes gamma,gamma", "-z"] {
        folder.succeeds(&format!("bolz {option} -dc a.bolz | cmp - a"));
        folder.succeeds(&format!("bolz {option} -t a.bolz; bolz {option} -l a.bolz"));
    }
}

#[test]
fn the_last_of_two_opposites_wins() {
    let folder = Folder::new();
    assert_eq!(folder.succeeds("bolz -v -q --rm -k a 2>&1; test -e a"), "");
    assert!(folder.succeeds("bolz -q -v -f -k --rm a 2>&1; test ! -e a").contains("a.bolz"));
    assert!(folder.succeeds("bolz -d -o b -c a.bolz; bolz -d -c -o c a.bolz").as_bytes() == TEXT);
    assert_eq!(folder.names(), ["a.bolz", "c"]);
}

#[test]
fn testing_and_listing_write_and_remove_nothing() {
    let folder = Folder::new();
    folder.succeeds("bolz --rm a; bolz -td a.bolz; bolz -dt --rm a.bolz; bolz -ld --rm a.bolz");
    assert_eq!(folder.succeeds("bolz -tc a.bolz"), "");
    assert_eq!(folder.names(), ["a.bolz"]);
}

#[test]
fn a_suffix_names_the_output_and_the_usual_one_is_still_read() {
    let folder = Folder::new();
    folder.succeeds("cp a b; bolz --rm -S -1 a; bolz --rm b");
    assert_eq!(folder.names(), ["a-1", "b.bolz"]);
    folder.succeeds("bolz -dr --rm --suffix=-1 .; cmp a b");
}

#[test]
fn force_passes_other_data_to_standard_output_only() {
    let folder = Folder::new();
    folder.succeeds("bolz a; : >empty; printf x >short; cat a a short >all");
    folder.succeeds("bolz -dcf a a.bolz empty short | cmp - all; bolz -df <a | cmp - a");
    folder.fails("bolz -dc a", 1, "not in the bolz format");
    folder.fails("bolz -df a -o b", 1, "not in the bolz format");
    folder.fails("bolz -tf a", 1, "not in the bolz format");
    folder.fails("head -c 30 a.bolz | bolz -dcf", 1, "truncated");
}

#[test]
fn zeros_may_follow_a_frame_and_nothing_else_may() {
    let folder = Folder::new();
    folder.succeeds("bolz a; truncate -s 10240 a.bolz; bolz -l a.bolz; bolz -dc a.bolz | cmp - a");
    folder.fails("printf x >>a.bolz; bolz -t a.bolz", 1, "trailing garbage at offset 10240");
}

#[test]
fn holes_come_back_where_they_safely_can() {
    let folder = Folder::new();
    let is_sparse = |name| fs::metadata(folder.path(name)).unwrap().blocks() * 512 < 1 << 20;
    folder
        .succeeds("truncate -s 1500000 s; cat a >>s; truncate -s 3M s; bolz -1 --block-size 1M s");
    folder.succeeds("bolz -d s.bolz -o b; bolz -dc s.bolz >c; bolz -d --no-sparse s.bolz -o d");
    folder.succeeds("bolz -dc s.bolz >>e; yes | head -c 3145728 >f; bolz -dc s.bolz 1<>f");
    folder.succeeds("for x in b c d e f; do cmp s $x; done");
    folder.succeeds("(cat a; bolz -dc s.bolz s.bolz; cat a) >g; cat a s s a | cmp - g");
    // Not every file system has holes.
    if is_sparse("s") {
        assert_eq!(["b", "c", "d"].map(is_sparse), [true, true, false]);
    }
}

#[test]
fn options_that_may_surprise_are_warned_of() {
    let folder = Folder::new();
    let said = |call: &str| folder.succeeds(&format!("bolz {call} 2>&1 >z"));
    assert!(said("-c --window 128M a").contains("exact mode"));
    assert_eq!(
        said("-c --window 128M --codes gamma,gamma a") + &said("-1c --window 1M --format zstd a"),
        ""
    );
    assert!(
        said("-1c --favor speed --format gzip a")
            .contains("--favor: warning: it has no effect on gzip")
    );
    folder.succeeds("bolz -1 a");
    assert!(said("-d --range 0:10 --range 100:10 a.bolz").contains("only the last"));
    assert_eq!(folder.read("z"), common::TEXT[100..110]);
}

#[test]
fn under_its_other_names_the_command_reads() {
    let folder = Folder::new();
    folder.succeeds("ln -s \"$(command -v bolz)\" unbolz; ln -s unbolz bolzcat; bolz --rm a");
    assert!(folder.succeeds("./bolzcat a.bolz; test ! -e a").as_bytes() == TEXT);
    assert!(folder.succeeds("./unbolz a.bolz; cat a").as_bytes() == TEXT);
}

#[test]
fn the_short_help_is_a_part_of_the_whole() {
    let folder = Folder::new();
    let [short, whole] = ["bolz -9h a", "bolz --help"].map(|call| folder.succeeds(call));
    assert!(short.contains("--patch-from") && !short.contains("--codes"));
    assert!(whole.contains("--patch-from") && whole.contains("--codes"));
    assert_eq!(folder.names(), ["a"]);
}
