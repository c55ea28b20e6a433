//! `-D`, `--train`, `--patch-from`, `--seekable` and `--range` on the real binary.

mod common;

use common::Folder;

#[test]
fn a_patch_is_small_and_goes_through_pipes() {
    let folder = Folder::new();
    folder.succeeds("sed s/bolz/BOLZ/ a > b; bolz --patch-from a b; mv b new; bolz -d --patch-from a b.bolz; cmp b new");
    assert!(folder.read("b.bolz").len() < 150);
    folder.succeeds("cat b | bolz --patch-from a | bolz -d --patch-from a | cmp - b");
    folder.succeeds("cat a | bolz -dc --patch-from /dev/stdin b.bolz | cmp - b");
    assert!(folder.succeeds("bolz -l b.bolz").contains("old-file:"));
}

#[test]
fn a_missing_or_changed_history_is_named_and_nothing_is_written() {
    for option in ["-D", "--patch-from"] {
        let folder = Folder::new();
        folder.succeeds(&format!("cp a b; bolz --rm {option} a b"));
        folder.fails(
            "bolz -d b.bolz",
            1,
            &format!("none was given; name the right one with {option}"),
        );
        folder.fails(&format!("bolz -d {option} gone b.bolz"), 1, "gone: No such file");
        folder.fails(
            &format!("echo >> a; bolz -d {option} a b.bolz"),
            1,
            "is another or has changed",
        );
        folder.fails(&format!("bolz -t {option} a b.bolz"), 1, &format!("({option} names a)"));
        let reason = if option == "-D" { "takes a file" } else { "name the right one" };
        folder.fails(&format!("mkdir -p none; bolz -t {option} none b.bolz"), 1, reason);
        folder.fails(&format!("cat a | bolz {option} /dev/stdin"), 1, "cannot be read twice");
        assert!(folder.shell(&format!("bolz -dc {option} a b.bolz")).stdout.is_empty());
        assert_eq!(folder.names(), ["a", "b.bolz", "none"]);
    }
}

#[test]
fn an_old_file_that_changes_while_a_patch_is_applied_is_named() {
    let folder = Folder::new();
    folder.succeeds("sed s/bolz/BOLZ/ a > b; bolz --patch-from a b; mkfifo pipe");
    // The pipe is opened only once the old file has been hashed.
    let script =
        "bolz -t --patch-from a pipe & exec 3>pipe; : >a; cat b.bolz >&3; exec 3>&-; wait $!";
    folder.fails(script, 1, "a: changed while it was in use");
}

#[test]
fn the_history_is_never_written_to_or_removed() {
    for option in ["-D", "--patch-from"] {
        let folder = Folder::new();
        folder.succeeds(&format!("echo new > b; ln a link; bolz {option} a b"));
        for call in [
            "-d b.bolz -o a",
            "-f b -o link",
            "-dc b.bolz >> a",
            "--analyze b >> a",
            "--phrases b >> link",
            "-l b.bolz >> a",
        ] {
            folder.fails(&format!("bolz {option} a {call}"), 1, "also an input");
        }
        folder.fails(&format!("bolz {option} a --rm a"), 1, "--rm does not remove it");
        assert_eq!(folder.read("a"), common::TEXT);
    }
}

#[test]
fn training_reports_its_gain_or_its_cause() {
    let folder = Folder::new();
    folder.succeeds("mkdir s; for n in $(seq 60); do echo \"{ sensor: $n, state: steady, level: $((n * n)) }\" > s/$n; done");
    assert!(
        folder.succeeds("bolz --train -r s -o dict --dict-size 1k 2>&1").contains("8 held back")
    );
    folder.succeeds("bolz -D dict s/7; bolz -dc -D dict s/7.bolz | cmp - s/7");
    assert!(folder.read("s/7.bolz").len() < 24);
    assert!(folder.succeeds("bolz -l --json s/7.bolz").contains(r#""kind":"dictionary""#));
    folder.fails("bolz --train s/1 -o other", 1, "other: not written: training needs two samples");
    folder.fails("bolz --train s/1 s/2", 2, "needs -o");
    folder.fails("head -c 40 dict > cut; bolz -D cut a", 1, "cut: the dictionary is damaged");
    assert_eq!(folder.names(), ["a", "cut", "dict", "s"]);
}

#[test]
fn the_exact_parse_takes_history() {
    let folder = Folder::new();
    folder.succeeds("printf abcdefgh > old; printf cdefx > new");
    for option in ["-D", "--patch-from"] {
        let phrases = folder.succeeds(&format!("bolz --phrases --json {option} old new"));
        assert!(
            phrases.starts_with(r#"{"position":0,"length":4,"distance":6,"bits":11}"#),
            "{phrases}"
        );
        assert!(
            folder
                .succeeds(&format!("bolz --analyze --json {option} old new"))
                .contains(r#""optimal":{"bits":20,"#)
        );
        folder.succeeds(&format!("bolz --codes gamma,gamma {option} a -c a > z; test $(wc -c < z) -lt 60; bolz -dc {option} a z | cmp - a"));
    }
}

#[test]
fn a_range_comes_from_a_file_or_a_pipe() {
    let folder = Folder::new();
    let (text, len) = (std::str::from_utf8(common::TEXT).unwrap(), common::TEXT.len());
    for (options, index) in
        [("--seekable=1k", "true"), ("--seekable", "true"), ("--block-size 1k", "false")]
    {
        folder.succeeds(&format!("cat a | bolz {options} > z"));
        assert!(folder.succeeds("bolz -l --json z").contains(&format!(r#""seekable":{index}"#)));
        for call in ["bolz z", "cat z | bolz"] {
            let part = |range: &str| folder.succeeds(&format!("{call} -d --range {range}"));
            assert_eq!(
                [part("1000:2k"), part("3k:"), part("3k:1T")],
                [&text[1000..3048], &text[3072..], &text[3072..]]
            );
            assert_eq!(part(&format!("{len}:1")), "");
            folder.fails(&format!("{call} -d --range 1M:1"), 1, &format!("only {len} bytes long"));
        }
    }
    assert_eq!(folder.succeeds("head -c 2000 z > cut; bolz -d --range 0:9 cut"), text[..9]);
    folder.fails("bolz --range 0:9 a", 2, "--range needs -d");
    folder.fails("bolz -d --rm --range 0:9 z -o part", 2, "--rm cannot be used with --range");
}

#[test]
fn zstd_output_of_every_kind_is_verified_before_its_source_goes() {
    let folder = Folder::new();
    let kinds = [
        ("zstd", "zst"),
        ("zstd --window 1k", "zst"),
        ("zstd --seekable=1k", "zst"),
        ("zstd -D a", "zst"),
        ("zstd --patch-from a", "zst"),
        ("dcz --patch-from a", "dcz"),
    ];
    for (format, suffix) in kinds {
        folder.succeeds(&format!("sed s/bolz/BOLZ/ a > b; : > c; bolz -f --rm --format {format} b c; test ! -e b; test -s b.{suffix}"));
    }
    assert!(
        folder
            .succeeds("bolz --format zstd --window 256M a 2>&1")
            .contains("zstd -d --memory=256M")
    );
    // The frame must not state the length of all of a file whose start somebody else has read.
    folder.succeeds("{ read -r line; bolz --format zstd --block-size 1k; } < a > rest.zst");
    folder.fails("bolz --format dcz a", 2, "needs --patch-from");
    folder.fails("bolz --format zstd --window 100 a", 2, "must be from 1K to 512M");
}

#[test]
fn a_patch_updates_its_old_file_with_force_and_keeps_the_mode() {
    let folder = Folder::new();
    folder.succeeds(
        "cp a app; chmod 751 app; { cat a; echo more; } >new; bolz --patch-from app new -o p",
    );
    folder.fails("bolz -d --patch-from app p -o app", 1, "is also an input");
    folder.fails("bolz -df --range 0:9 --patch-from app p -o app", 1, "is also an input");
    folder.fails("head -c -3 p >cut; bolz -df --patch-from app cut -o app", 1, "truncated");
    assert_eq!(folder.read("app"), common::TEXT);
    for apply in ["bolz -df --patch-from app p -o app", "cat p | bolz -df --patch-from app -o app"]
    {
        assert_eq!(
            folder.succeeds(&format!("cat a >app; {apply}; cmp app new; stat -c %a app")),
            "751\n"
        );
    }
}

#[test]
fn the_old_file_may_be_standard_input() {
    let folder = Folder::new();
    folder.succeeds(
        "tail -c 5000 a >b; cat a | bolz --patch-from - b; bolz -dc --patch-from - b.bolz <a | cmp - b",
    );
    folder.fails("bolz --patch-from - <a", 2, "standard input cannot be both");
}

#[test]
fn training_splits_files_and_memory_changes_nothing() {
    let folder = Folder::new();
    assert!(
        folder
            .succeeds(
                "seq 1 300 | sed 's/$/ bottles on the wall/' >b; bolz --train --lines b -o d 2>&1"
            )
            .contains("from 300 samples")
    );
    folder.succeeds("bolz --train -B1024 a -o d1; bolz --train -M 12M -B 1k <a -o d2; cmp d1 d2");
    folder.fails("bolz --train -M 1M -B1024 a -o d3", 1, "--memory");
    folder.succeeds("bolz -Dd1 a; bolz -tDd1 a.bolz");
}

#[test]
fn a_patch_sees_inside_gzip_unless_it_is_told_not_to() {
    let folder = Folder::new();
    folder.succeeds("gzip -n < a > old; (echo more; cat a) | gzip -n > new");
    folder.succeeds("cat new | bolz --patch-from old > p; bolz -dc --patch-from old p | cmp - new");
    assert!(folder.read("p").len() < 200 && folder.succeeds("bolz -l p").contains("inflated"));
    for option in ["--no-inflate", "--compat 0.2", "--block-size 1M"] {
        let listed = folder.succeeds(&format!("bolz --patch-from old {option} < new | bolz -l"));
        assert!(!listed.contains("inflated"), "{option}");
    }
    folder.succeeds(
        "cat old new > both; bolz --inflate --rm both; bolz -d both.bolz; cat old new | cmp - both",
    );
    assert!(folder.read("both.bolz").len() < folder.read("both").len() * 2 / 3);
    folder.fails("bolz --inflate --seekable new", 0, "it has no effect with --seekable");
}

#[test]
fn a_patch_that_saves_little_comes_with_advice() {
    let folder = Folder::new();
    folder.write("noise", &common::noise(9999));
    folder.fails("bolz --patch-from a noise", 0, "patch the unpacked contents");
    assert!(
        !String::from_utf8(folder.shell("bolz --patch-from noise a").stderr)
            .unwrap()
            .contains("warning")
    );
}

/// The recipe of docs/archives.md. It takes GNU tar.
#[test]
#[cfg(target_os = "linux")]
fn a_folder_is_patched_through_a_reproducible_tar() {
    let page = include_str!("../../../docs/archives.md");
    let recipe =
        page.split("## A folder").nth(1).and_then(|rest| rest.split("```").nth(1)).unwrap();
    let folder = Folder::new();
    folder.succeeds(
        "mkdir -p app-1.0/lib; cp a app-1.0/lib/a; gzip < a > app-1.0/b.gz; echo gone > app-1.0/c",
    );
    folder.succeeds(
        "cp -r app-1.0 app-1.1; rm app-1.1/c; echo more >> app-1.1/lib/a; chmod +x app-1.1/lib/a",
    );
    folder.succeeds("(umask 077; cp -r app-1.0 app); touch -d 2001-01-01 app/c");
    folder.succeeds(recipe.strip_prefix("sh").unwrap());
    folder.succeeds("diff -r app-1.1 app.new; test -x app.new/lib/a");
    assert!(folder.read("update.bolz").len() < 300);
}
