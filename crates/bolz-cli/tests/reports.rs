//! `--analyze`, `--phrases` and `-l`.

mod common;

use common::{Folder, TEXT};
use serde_json::{Value, json};

fn json_lines(folder: &Folder, args: &str) -> Vec<Value> {
    let lines = folder.succeeds(&format!("bolz --json {args}"));
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_phrases_add_up_to_the_analysis() {
    let folder = Folder::new();
    folder.write("a", &TEXT[..4000]);
    for model in [
        "",
        "--literals paper --window 99",
        "--dictionary lz78",
        "--symbol-bytes 2",
        "--symbol-bytes 4 --generator tries",
    ] {
        let analysis = &json_lines(&folder, &format!("--analyze {model} a"))[0];
        for parser in ["optimal", "greedy"] {
            let phrases = json_lines(&folder, &format!("--phrases --parser {parser} {model} a"));
            let bits: u64 = phrases.iter().map(|phrase| phrase["bits"].as_u64().unwrap()).sum();
            assert_eq!(analysis[parser]["bits"], bits, "{model}");
            assert_eq!(analysis[parser]["phrases"], phrases.len());
        }
    }
}

#[test]
fn wide_literals_cost_their_width_and_a_flag() {
    let folder = Folder::new();
    folder.write("a", b"abcd");
    for (width, bits) in [(2, 34), (4, 33)] {
        let line = &json_lines(&folder, &format!("--analyze --symbol-bytes {width} a"))[0];
        assert_eq!(line["optimal"]["bits"], bits);
    }
    folder.fails("printf abc | bolz --analyze --symbol-bytes 2", 1, "2-byte symbols");
}

#[test]
fn several_codes_give_what_each_gives_alone() {
    let folder = Folder::new();
    let codes = ["--codes delta,gamma", "--codes fixed:6,rice:2"];
    let alone = codes.map(|codes| json_lines(&folder, &format!("--analyze {codes} a"))).concat();
    assert_eq!(json_lines(&folder, &format!("--analyze {} a", codes.join(" "))), alone);
}

#[test]
fn a_listing_counts_frames_and_blocks() {
    let folder = Folder::new();
    folder.succeeds("(head -c 3000 a | bolz --block-size 1000; printf x | bolz) >z");
    let mut line = json_lines(&folder, "-l z").remove(0);
    assert!(line["memory"].take().as_u64().is_some_and(|bytes| (1001..2000).contains(&bytes)));
    let expected = json!({
        "file": "z", "bytes": 3001, "compressed_bytes": folder.read("z").len(),
        "frames": 2, "blocks": 4, "kinds": ["stored", "fitted"], "memory": null, "seekable": false, "needs": [],
        "reach": 0, "reach_used": 0, "column_bytes": 0,
    });
    assert_eq!(line, expected);
}

#[test]
fn a_listing_says_how_much_is_coded_by_column() {
    let folder = Folder::new();
    let table = String::from_iter((0..900).map(|row| format!("{row},{},x\n", row * row % 997)));
    folder.write("t", table.as_bytes());
    folder.succeeds("(bolz -c t; bolz -c --no-columns t) >z");
    assert_eq!(json_lines(&folder, "-l z")[0]["column_bytes"], table.len());
    assert!(folder.succeeds("bolz -l z").contains("fitted+columns:50%"));
}

#[test]
fn a_timed_parse_is_reported_printed_and_written_alike() {
    let folder = Folder::new();
    for goal in ["--favor speed", "--time-budget 80"] {
        let analysis = &json_lines(&folder, &format!("--analyze {goal} a"))[0];
        let [bits, time] = ["bits", "picoseconds"]
            .map(|what| ["optimal", "timed"].map(|parse| analysis[parse][what].as_u64().unwrap()));
        assert!(bits[1] > bits[0] && 10 * time[1] < 9 * time[0], "{goal}");
        let phrases = json_lines(&folder, &format!("--phrases {goal} a"));
        assert_eq!(
            bits[1],
            phrases.iter().map(|phrase| phrase["bits"].as_u64().unwrap()).sum::<u64>()
        );

        folder
            .succeeds(&format!("bolz -f --codes gamma,gamma {goal} a; bolz -dc a.bolz | cmp - a"));
        let written = bolz_format::reading_time(&folder.read("a.bolz")).unwrap().unwrap();
        assert_eq!(written.total().as_nanos(), (time[1] / 1000).into());
    }
    for wrong in ["--dictionary lz78", "--parser greedy", "--time-budget 50"] {
        folder.fails(&format!("bolz -c --favor speed {wrong} a"), 2, "cannot be used with");
    }
}
