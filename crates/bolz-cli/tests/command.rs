//! The real binary: compressing, restoring, reporting and refusing.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use serde_json::Value;

const TEXT: &[u8] = include_bytes!("command.rs");

fn bolz(folder: &Path, args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bolz"));
    command.current_dir(folder).args(args.split_whitespace());
    command
}

fn filter(args: &str, input: &[u8]) -> Vec<u8> {
    bolz(Path::new("."), args).write_stdin(input).assert().success().get_output().stdout.clone()
}

fn json_lines(args: &str, input: &[u8]) -> Vec<Value> {
    serde_json::Deserializer::from_slice(&filter(args, input))
        .into_iter()
        .map(Result::unwrap)
        .collect()
}

fn failure(folder: &Path, args: &str, status: i32) -> String {
    let assertion = bolz(folder, args).assert().code(status);
    String::from_utf8_lossy(&assertion.get_output().stderr).into_owned()
}

#[test]
fn every_mode_round_trips_through_a_pipe() {
    let modes = [
        "",
        "-1",
        "-9 -T2 --block-size 1K",
        "--codes delta,gamma --literals paper --window 1k",
        "--parser greedy",
        "--generator tries",
        "--dictionary lz78 --codes gamma",
    ];
    for mode in modes {
        for text in [&b""[..], b"x", TEXT] {
            assert!(filter("-d", &filter(mode, text)) == text, "{mode}");
        }
    }
}

#[test]
fn the_phrases_add_up_to_the_analysis() {
    let text = &TEXT[..TEXT.len() / 4 * 4];
    for model in [
        "",
        "--literals paper --window 99",
        "--dictionary lz78",
        "--symbol-bytes 2",
        "--symbol-bytes 4 --generator tries",
    ] {
        let analysis = &json_lines(&format!("--analyze --json {model}"), text)[0];
        for parser in ["optimal", "greedy"] {
            let phrases = json_lines(&format!("--phrases --json --parser {parser} {model}"), text);
            let bits: u64 = phrases.iter().map(|phrase| phrase["bits"].as_u64().unwrap()).sum();
            assert_eq!(analysis[parser]["bits"], bits, "{model}");
            assert_eq!(analysis[parser]["phrases"], phrases.len());
        }
    }
}

#[test]
fn wide_literals_cost_their_width_and_a_flag() {
    for (width, bits) in [(2, 34), (4, 33)] {
        let line = &json_lines(&format!("--analyze --json --symbol-bytes {width}"), b"abcd")[0];
        assert_eq!(line["optimal"]["bits"], bits);
    }
}

#[test]
fn wrong_calls_are_refused_with_the_reason() {
    let calls = [
        ("--codes gamma,golomb", "fibonacci"),
        ("--codes gamma,fixed:4 --literals paper", "cannot spell every text"),
        ("--codes steps:8/2,gamma", "falls"),
        ("-9 --codes gamma,gamma", "exact mode"),
        ("-19", "19"),
        ("-d -9 x.bolz", "-d"),
        ("--rm -c x", "--rm"),
        ("--dictionary lz78 --window 5", "lz78"),
    ];
    for (call, reason) in calls {
        assert!(failure(Path::new("."), call, 2).contains(reason), "{call}");
    }
}

#[test]
fn no_output_lands_on_an_input_or_an_existing_file() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("a"), TEXT).unwrap();
    fs::write(folder.join("a.bolz"), "mine").unwrap();
    fs::hard_link(folder.join("a"), folder.join("link")).unwrap();
    assert!(failure(folder, "a", 1).contains("a.bolz: already exists"));
    for call in ["-f a -o a", "-f a -o link", "-f a a.bolz"] {
        assert!(failure(folder, call, 1).contains("also an input"), "{call}");
    }
    assert!(fs::read(folder.join("a")).unwrap() == TEXT);
    assert_eq!(fs::read(folder.join("a.bolz")).unwrap(), b"mine");
}

#[test]
fn rm_replaces_files_and_a_damaged_one_stops_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for name in ["a", "b"] {
        fs::write(folder.join(name), TEXT).unwrap();
    }
    let modified = fs::metadata(folder.join("b")).unwrap().modified().unwrap();
    bolz(folder, "-r --rm .").assert().success();
    fs::File::options().write(true).open(folder.join("a.bolz")).unwrap().set_len(50).unwrap();
    assert!(failure(folder, "-d --rm a.bolz b.bolz", 1).contains("a.bolz: truncated"));

    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, ["a.bolz", "b"]);
    assert!(fs::read(folder.join("b")).unwrap() == TEXT);
    assert_eq!(fs::metadata(folder.join("b")).unwrap().modified().unwrap(), modified);
}
