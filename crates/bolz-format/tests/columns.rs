//! Tables, JSON and logs.

mod common;

use std::io::Cursor;

use bolz_format::{
    BlockKind, DecodeOptions, Favor, Level, Method, Options, Release, compress_with, decompress,
    list, reading_time, salvage, seek,
};
use common::{noise, words};
use fastrand::Rng;

const NAMES: [&str; 7] = ["id", "time", "station", "town", "level", "rain", "note"];

fn level(level: u8) -> Options {
    Options::new(Method::Fitted(Level::new(level).unwrap()))
}

/// Readings of weather stations. The town follows from the station, and the level stays near that station's last.
fn records(count: usize, seed: u64) -> Vec<[String; 7]> {
    let (mut rng, mut seconds, mut levels) = (Rng::with_seed(seed), 0, [5000; 40]);
    let words = String::from_utf8(words(2000)).unwrap();
    let words = Vec::from_iter(words.split(' '));
    let record = |id: usize| {
        let station = rng.usize(..levels.len());
        seconds += rng.u32(..20);
        levels[station] += rng.u32(..41).wrapping_sub(20) as i32;
        [
            (1000 + id).to_string(),
            format!(
                "2024-03-{:02} {:02}:{:02}:{:02}",
                1 + seconds / 86_400,
                seconds / 3600 % 24,
                seconds / 60 % 60,
                seconds % 60
            ),
            format!("ST{}", 7919 * station % 1000),
            words[station / 2].to_uppercase(),
            format!("{}.{:02}", levels[station] / 100 + 9 * station as i32, levels[station] % 100),
            (rng.u32(..300) >> rng.u8(..8)).to_string(),
            format!("{} {}", words[rng.usize(..9)], words[rng.usize(..9)]),
        ]
    };
    (0..count).map(record).collect()
}

fn delimited(records: &[[String; 7]], separator: &str) -> String {
    [NAMES.map(str::to_owned)].iter().chain(records).map(|row| row.join(separator) + "\n").collect()
}

/// Each record as a JSON object, with the fields that `has`.
fn objects(records: &[[String; 7]], mut has: impl FnMut(usize) -> bool) -> Vec<String> {
    let field = |at: usize, value: &String| match at {
        0 | 4 | 5 => format!("\"{}\": {value}", NAMES[at]),
        _ => format!("\"{}\": \"{value}\"", NAMES[at]),
    };
    let mut fields = |row: &[String; 7]| {
        Vec::from_iter((0..7).filter(|&at| has(at)).map(|at| field(at, &row[at])))
    };
    records.iter().map(|row| format!("{{{}}}", fields(row).join(", "))).collect()
}

fn log(records: &[[String; 7]]) -> String {
    let line = |[id, time, station, town, level, rain, _]: &[String; 7]| match rain.len() {
        1 => format!("{time} INFO [{station}] reading {id} from {town} is {level}\n"),
        _ => format!("{time} WARN [{station}] reading {id}: rain={rain}mm, level={level}\n"),
    };
    records.iter().map(line).collect()
}

/// The size of `text`, which must come back.
fn size(text: impl AsRef<[u8]>, options: &Options) -> usize {
    let packed = compress_with(text.as_ref(), options).unwrap();
    assert!(decompress(&packed, usize::MAX).unwrap() == text.as_ref());
    packed.len()
}

fn has_columns(text: impl AsRef<[u8]>, options: &Options) -> bool {
    list(&compress_with(text.as_ref(), options).unwrap()[..])
        .unwrap()
        .kinds
        .contains(&BlockKind::Columns)
}

#[test]
fn a_table_takes_as_much_however_it_is_saved() {
    let (records, options) = (records(4000, 1), level(4));
    let (csv, lines) = (delimited(&records, ","), objects(&records, |_| true));
    let base = size(&csv, &options);
    assert!(base < size(&csv, &level(4).columns(false)) * 6 / 10, "{base}");

    let changed = |change: &dyn Fn(&String) -> String| {
        Vec::from_iter(records.iter().map(|row| row.each_ref().map(change)))
    };
    let with_breaks = changed(&|own| {
        if own.ends_with(char::is_lowercase) {
            format!("\"{}\"", own.replace(' ', "\n"))
        } else {
            own.clone()
        }
    });
    let every = |count: usize, line: &str| {
        let lines = csv.split_inclusive('\n').zip(1..);
        String::from_iter(
            lines.flat_map(|(own, number)| [own, if number % count == 0 { line } else { "" }]),
        )
    };
    let header = [&b"readings.csv"[..], &[0; 500]].concat();
    let variants: [(&str, Vec<u8>); _] = [
        ("decimal commas", delimited(&changed(&|own| own.replace('.', ",")), ";").into()),
        ("tabs", delimited(&records, "\t").into()),
        ("bars", delimited(&records, " | ").into()),
        ("CRLF", csv.replace('\n', "\r\n").into()),
        (
            "a byte-order mark and a title",
            format!("\u{feff}Readings of March, by station\n\n{csv}").into(),
        ),
        ("quotes", delimited(&changed(&|own| format!("\"{own}\"")), ",").into()),
        ("line breaks", delimited(&with_breaks, ",").into()),
        ("empty rows", every(50, "\n").into()),
        ("short rows", every(100, "1,2\n").into()),
        ("cut at both ends", csv[77..csv.len() - 17].into()),
        ("in an archive", [&header, csv.as_bytes(), &[0; 700]].concat()),
        ("JSON lines", lines.join("\n").into()),
        (
            "a JSON array",
            format!("[{}]", lines.join(",").replace(": ", ":").replace(", ", ",")).into(),
        ),
        (
            "indented JSON",
            format!(
                "[\n  {}\n]",
                lines.join(",\n  ").replace('{', "{\n    ").replace(", ", ",\n    ")
            )
            .into(),
        ),
        ("JSON that starts in a string", lines.join(",")[25..].into()),
    ];
    for (name, text) in variants {
        let own = size(text, &options);
        assert!(own <= base * 103 / 100, "{name}: {own} against {base}");
    }
}

#[test]
fn missing_keys_and_stack_traces_leave_the_gain() {
    let (records, mut rng) = (records(3000, 2), Rng::with_seed(1));
    let trace = "java.io.IOException: lost\n\tat org.pump.Gauge.read(Gauge.java:88)\n\tat org.pump.Main.run(Main.java:12)\n";
    let traced = String::from_iter(
        log(&records)
            .split_inclusive('\n')
            .flat_map(|line| [line, if rng.u8(..30) == 0 { trace } else { "" }]),
    );
    let percent = |text: &str| 100 * size(text, &level(4)) / size(text, &level(4).columns(false));
    let [whole, holed] =
        [0, 1].map(|missing| objects(&records, |at| at < 5 || rng.u8(..8) >= missing).join("\n"));
    for (usual, odd) in [(whole, holed), (log(&records), traced)] {
        let [usual, odd] = [percent(&usual), percent(&odd)];
        assert!(usual < 70 && odd <= usual + 3, "{usual} {odd}");
    }
}

#[test]
fn damaged_rows_come_back_and_cost_no_more_than_without_columns() {
    let mut by_column = 0;
    for seed in 0..24 {
        let (records, mut rng) = (records(150 << (seed % 3), seed), Rng::with_seed(seed));
        let mut text =
            [delimited(&records, ","), objects(&records, |_| true).join("\n"), log(&records)]
                [seed as usize / 8]
                .clone()
                .into_bytes();
        for _ in 0..rng.usize(..3000) >> rng.u8(..8) {
            let (at, len) = (rng.usize(..text.len() - 9), rng.usize(..9));
            let bytes = Vec::from_iter(
                (0..rng.u8(..3)).map(|_| *rng.choice(b"\",\n\r\\{}[]:.-09 \xff").unwrap()),
            );
            text.splice(
                at..at + len,
                bytes.into_iter().chain((rng.u16(..2000) < 2).then(|| rng.u8(..2))),
            );
        }
        assert!(size(&text, &level(4)) <= size(&text, &level(4).columns(false)), "{seed}");
        by_column += usize::from(has_columns(&text, &level(4)));
    }
    assert!(by_column >= 12, "{by_column}");
}

#[test]
fn a_higher_level_is_never_larger_and_threads_change_nothing() {
    let records = records(700, 3);
    for text in [delimited(&records, ","), log(&records)] {
        let sizes = [3, 4, 6, 7, 9].map(|own| size(&text, &level(own)));
        assert!(sizes.is_sorted_by(|lower, higher| lower >= higher), "{sizes:?}");
        let [one, three] = [1, 3]
            .map(|threads| compress_with(text.as_bytes(), &level(7).threads(threads)).unwrap());
        assert!(one == three);
    }
}

#[test]
fn options_that_rule_columns_out_are_heeded() {
    let csv = delimited(&records(1000, 4), ",");
    assert!(
        has_columns(&csv, &level(4)) && has_columns(&csv, &level(4).favor(Favor::Rate(1 << 20)))
    );
    for options in [
        level(3),
        level(4).columns(false),
        level(4).compat(Release::V0_2),
        level(4).favor(Favor::Rate(1 << 28)),
    ] {
        assert!(!has_columns(&csv, &options), "{options:?}");
    }
    let [with, without] =
        [true, false].map(|own| compress_with(csv.as_bytes(), &level(4).columns(own)).unwrap());
    let [with, without] =
        [with, without].map(|packed| reading_time(&packed).unwrap().unwrap().total());
    assert!(with > without);
}

#[test]
fn the_gain_holds_across_blocks_and_in_a_seekable_file() {
    // Half of each row is in some earlier row, which the search for links finds.
    let mut records = records(9000, 5);
    records.iter_mut().for_each(|row| row[3] = row[3].repeat(12));
    let csv = delimited(&records, ",");
    for options in [level(4).block_size(400_000).long(24), level(4).seekable(1 << 18)] {
        assert!(
            size(&csv, &options) < size(&csv, &options.clone().columns(false)) * 6 / 10,
            "{options:?}"
        );
        let packed = compress_with(csv.as_bytes(), &options).unwrap();
        let mut part = [0; 1000];
        seek::Decoder::new(Cursor::new(packed)).unwrap().read_at(&mut part, 600_000).unwrap();
        assert!(part == csv.as_bytes()[600_000..][..1000]);
    }
}

#[test]
fn a_block_with_tables_still_copies_from_earlier_ones() {
    let (noise, csv) = (noise(100_000), delimited(&records(1000, 6), ","));
    let text = [&noise[..], &[0; 200_000], &noise[..50_000], &[0], csv.as_bytes()].concat();
    let options = level(4).block_size(300_000).long(20);
    assert!(has_columns(&text, &options));
    assert!(size(&text, &options) < noise.len() + size(&csv, &level(4)) + 500);
}

#[test]
fn a_table_that_is_there_twice_costs_no_more_than_without_columns() {
    let csv = delimited(&records(1500, 7), ",");
    let text = [
        csv.as_bytes(),
        &words(3000),
        csv.as_bytes(),
        &log(&records(99, 8)).into_bytes(),
        csv.as_bytes(),
    ]
    .join(&0);
    assert!(size(&text, &level(4)) <= size(&text, &level(4).columns(false)));
}

#[test]
fn the_whole_tables_of_a_cut_block_are_salvaged() {
    let records = records(500, 9);
    let (first, last) = (delimited(&records, ","), objects(&records, |_| true).join("\n"));
    let text = [first.as_bytes(), last.as_bytes()].join(&0);
    let (packed, mut salvaged) = (compress_with(&text, &level(4)).unwrap(), Vec::new());
    salvage(&packed[..packed.len() - 20], &mut salvaged, &DecodeOptions::new()).unwrap();
    assert!(salvaged.len() > first.len() && text.starts_with(&salvaged));
}
