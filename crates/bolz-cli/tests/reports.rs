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
        "reach": 0, "reach_used": 0, "column_bytes": 0, "expanded_bytes": 0,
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

/// The text that LZ77 `phrases` spell, where literals and words are taken from `text`.
fn spelled(phrases: &[Value], text: &[u8]) -> Vec<u8> {
    let mut spelled = Vec::new();
    for phrase in phrases {
        let [position, length, distance] = ["position", "length", "distance"]
            .map(|name| phrase[name].as_u64().unwrap_or(0) as usize);
        (position..position + length).for_each(|at| {
            spelled.push(if distance == 0 { text[at] } else { spelled[at - distance] })
        });
    }
    spelled
}

fn sum<'a>(numbers: impl IntoIterator<Item = &'a Value>) -> u64 {
    numbers.into_iter().map(|number| number.as_u64().unwrap()).sum()
}

#[test]
fn any_prices_come_from_a_file() {
    let folder = Folder::new();
    let classes =
        |flag: u64| Vec::from_iter((0..20).map(|k| [1 << k, (2 << k) - 1, 2 * k + 1 + flag]));
    let mut costs = serde_json::json!({ "literals": vec![9; 256], "lengths": classes(1), "distances": classes(0) });
    folder.write("gamma", costs.to_string().as_bytes());
    let [named, priced] = ["", "--costs gamma"]
        .map(|costs| json_lines(&folder, &format!("--analyze {costs} a")).remove(0));
    let parts = ["literal_bits", "length_bits", "distance_bits"];
    for line in [&named, &priced] {
        assert_eq!(sum(parts.map(|part| &line["optimal"][part])), named["optimal"]["bits"]);
        assert_eq!(line["distance_classes"], common::TEXT.len().ilog2() + 1);
    }
    let phrases = json_lines(&folder, "--phrases --costs gamma a");
    assert_eq!(sum(phrases.iter().map(|phrase| &phrase["bits"])), named["optimal"]["bits"]);
    assert!(spelled(&phrases, common::TEXT) == common::TEXT);

    costs["literals"][usize::from(b'!')] = Value::Null;
    folder.write("gaps", costs.to_string().as_bytes());
    folder.fails(
        "bolz --phrases --costs gaps a",
        1,
        "a: the prices allow no parse: none gets past position 2",
    );
    folder.fails("bolz --analyze --costs a a", 1, "a: expected");
    folder.fails("bolz --analyze --costs gamma --codes delta,delta a", 2, "--codes");
    folder.fails("bolz --costs gamma a", 2, "--costs needs --analyze or --phrases");
}

#[test]
fn a_level_and_a_format_show_what_is_written() {
    let folder = Folder::new();
    let text = [&common::TEXT[..6000], &common::noise(2000)].concat();
    folder.write("a", &text);
    for options in [
        "-1",
        "-5",
        "-4 --format br",
        "-4 --format zstd",
        "-9 --format gzip",
        "-1 --format zlib",
        "--format snappy",
    ] {
        let line = &json_lines(&folder, &format!("--analyze {options} a"))[0];
        let parts = ["literal", "length", "distance", "table", "framing"]
            .map(|part| sum([&line[format!("{part}_bits")]]));
        let written = folder.shell(&format!("bolz -c {options} a")).stdout.len() as u64;
        assert_eq!(
            (parts.iter().sum::<u64>(), sum([&line["compressed_bytes"]])),
            (8 * written, written),
            "{options}"
        );
        assert!(
            parts[0] > 8 * 2000 && parts[1].min(parts[2]) > 1000 && parts[4] < 400,
            "{options}: {line}"
        );
        assert_eq!(parts[3] > 100, !options.contains("snappy"));
        let phrases = json_lines(&folder, &format!("--phrases {options} a"));
        assert!(spelled(&phrases, &text) == text && line["phrases"] == phrases.len(), "{options}");
        if options.contains("gzip") {
            assert_eq!(
                sum(phrases.iter().map(|phrase| &phrase["bits"])),
                parts[..3].iter().sum::<u64>()
            );
        }
    }
    folder.succeeds("sed 's/e /E /' a > b; bolz --train -B 200 a -o dict --dict-size 1k");
    for options in ["-D dict", "--patch-from a --compat 0.2", "--patch-from a --format dcb"] {
        let line = &json_lines(&folder, &format!("--analyze -5 {options} b"))[0];
        assert!(
            line["compressed_bytes"]
                == folder.shell(&format!("bolz -5 -c {options} b")).stdout.len()
                && line["distance_bits"] != 0
        );
    }
    assert!(folder.succeeds("bolz --analyze -1 a").contains("tables"));
}

#[test]
fn a_time_budget_shows_its_base() {
    let line = &json_lines(&Folder::new(), "--analyze --time-budget 100 a")[0];
    assert!(line["base"] == line["timed"] && line["base"]["bits"] == line["optimal"]["bits"]);
    assert!(sum([&line["base"]["picoseconds"]]) < sum([&line["optimal"]["picoseconds"]]));
}
