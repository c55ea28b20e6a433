//! Greedy against optimal, for each file and pair of codes.

use anyhow::Result;
use bolz_sssp::Parser;

use super::{Findings, size_against_speed, total};
use crate::bench::runner::Runner;
use crate::bench::table::{Row, Table};
use crate::bench::tools::Tool;

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    let args = runner.args;
    let mut ways = vec![("greedy", &args.generator[0])];
    ways.extend(args.generator.iter().map(|generator| ("optimal", generator)));
    let (mut rows, mut totals) = (Vec::new(), Vec::new());
    for codes in &args.codes {
        let model = [args.model(codes)?];
        let named = |row: Row, (parser, generator): (&str, &String)| {
            row.key("codes", codes.to_string()).key("parser", parser).key("generator", &**generator)
        };
        let mut trips = vec![Vec::new(); ways.len()];
        for sample in &runner.samples {
            let what = format!("counting the bits of {} under {codes}", sample.name);
            runner.step(&what);
            let compared =
                sample.read().and_then(|text| Ok(Parser::new().compare(&text, &model)?[0]));
            let compared = runner.keep(&what, compared);
            for (&way, trips) in ways.iter().zip(&mut trips) {
                let tool =
                    Tool::exact(args, codes, &format!("--parser {} --generator {}", way.0, way.1));
                trips.push(compared.and_then(|_| runner.round_trip(&tool, sample, args.repeat)));
                let (Some(compared), Some(Some(trip))) = (compared, trips.last()) else { continue };
                let own = if way.0 == "greedy" { compared.greedy } else { compared.optimal };
                let saving = 100.0 * (1.0 - own.bits as f64 / compared.greedy.bits as f64);
                let row = named(Row::default().key("file", &*sample.name), way)
                    .exact("bits", "bits", own.bits)
                    .exact("saving_percent", "saving %", saving)
                    .exact("phrases", "phrases", own.phrases);
                rows.push(row.trip(trip));
            }
        }
        let sums = ways.iter().zip(&trips).filter_map(|(&way, trips)| Some((way, total(trips)?)));
        totals.extend(sums.map(|(way, trip)| named(Row::default(), way).trip(&trip)));
    }
    let plots = size_against_speed("codes", "Named codes", &totals, |row| {
        let generator = if row.text("generator") == "tries" { ", tries" } else { "" };
        format!("{} {}{generator}", row.text("codes"), row.text("parser"))
    });
    let by_file = Table::new("codes", "Greedy against optimal, file by file", rows);
    let totals = Table::new("codes-total", "Greedy against optimal, all files", totals);
    Ok(Findings { tables: vec![by_file, totals], plots })
}
