//! `--analyze` and `--phrases` for a level and a format: what is really written.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use bolz_format::{Explanation, MAX_BLOCK_SIZE, Options};
use serde::Serialize;

use super::phrases::{self, Listed, Source};
use super::printer::{Printer, grouped, json_name, quotient};
use crate::advice::advise;
use crate::console::Console;
use crate::files::{Input, Wanted, find_inputs};
use crate::history::HistoryFile;
use crate::plan::{Conversion, Plan};
use crate::system::Blocking;

#[derive(Serialize)]
struct Line {
    file: String,
    bytes: u64,
    format: String,
    compressed_bytes: u64,
    phrases: u64,
    literals: u64,
    literal_bits: u64,
    length_bits: u64,
    distance_bits: u64,
    table_bits: u64,
    transformed_bits: u64,
    framing_bits: u64,
}

pub(crate) fn explain(
    plan: &Plan,
    conversion: &Conversion,
    prints_phrases: bool,
    json: bool,
    console: &Console,
) -> Result<()> {
    let (inputs, mut conversions) =
        (find_inputs(&plan.operands, Wanted::All, console), [conversion.clone()]);
    let mut printer = Printer::new(plan, &inputs)?;
    HistoryFile::of_plan(plan, &mut conversions)?;
    conversion.warnings.iter().for_each(|(option, warning)| console.warn(option, warning));
    let [Conversion { encoding, format, .. }] = conversions;
    let options = encoding
        .expect("a report compresses")
        .threads(plan.resources.threads)
        .memory_limit(plan.resources.memory);
    console.start_bar(inputs.iter().map(|input| input.len).sum());
    for input in &inputs {
        let mut report = || {
            let (text, explanation) = written(input, &options, plan.resources.memory, console)
                .with_context(|| input.name())?;
            if !prints_phrases {
                let line = Line::new(input, text.len(), format.to_string(), &explanation);
                return console.bar.suspend(|| line.print(input, json, &mut printer));
            } else if explanation.transformed_bits > 0 {
                console.warn(&input.name(), "it is coded by column or as edits, and so has no phrases; --compat 0.2 turns that off");
            }
            let listed = explanation.phrases().map(|own| {
                let source = if own.is_word {
                    Source::Word(own.distance)
                } else {
                    Source::Distance(own.distance)
                };
                Listed {
                    position: own.position,
                    length: own.length,
                    source,
                    bits: own.bits.map(u64::from),
                }
            });
            let shown = (inputs.len() > 1).then_some(input);
            console.bar.suspend(|| {
                phrases::print_all(&text, "distance", listed, (shown, json), &mut printer)
            })
        };
        report().unwrap_or_else(|error| console.fail(&error));
    }
    console.bar.finish_and_clear();
    Ok(())
}

/// The bytes of `input`, and what `options` make of them within so much `memory`.
fn written(
    input: &Input,
    options: &Options,
    memory: u64,
    console: &Console,
) -> Result<(Vec<u8>, Explanation)> {
    let (mut text, most) = (Vec::new(), (MAX_BLOCK_SIZE as u64).min(memory / 2));
    let fits = input.len.is_none_or(|len| len <= most)
        && Blocking(input.open()?).take(most + 1).read_to_end(&mut text)? as u64 <= most;
    ensure!(fits, "has more than the {most} bytes that can be held as one block");
    let options = options.clone().progress(console.progress());
    let explanation =
        bolz_format::explain(&text, &options).map_err(|error| advise(error, memory))?;
    Ok((text, explanation))
}

impl Line {
    fn new(input: &Input, len: usize, format: String, explanation: &Explanation) -> Self {
        Self {
            file: json_name(input),
            bytes: len as u64,
            format,
            compressed_bytes: explanation.compressed_bytes,
            phrases: explanation.phrases().count() as u64,
            literals: explanation.phrases().filter(|phrase| phrase.distance == 0).count() as u64,
            literal_bits: explanation.literal_bits,
            length_bits: explanation.length_bits,
            distance_bits: explanation.distance_bits,
            table_bits: explanation.table_bits,
            transformed_bits: explanation.transformed_bits,
            framing_bits: explanation.framing_bits,
        }
    }

    fn print(&self, input: &Input, json: bool, printer: &mut Printer) -> Result<()> {
        if json {
            return printer.json(self).and_then(|()| printer.flush());
        }
        let [bytes, written] = [self.bytes, self.compressed_bytes].map(grouped);
        printer.line(format_args!(
            "{}: {bytes} bytes take {written} as {}",
            input.name(),
            self.format
        ))?;
        let copies = self.phrases - self.literals;
        let parts = [
            ("literals", self.literal_bits, self.literals),
            ("lengths", self.length_bits, copies),
            ("distances", self.distance_bits, copies),
            ("tables", self.table_bits, 0),
            ("columns or edits", self.transformed_bits, 0),
            ("framing", self.framing_bits, 0),
        ];
        let row = |(part, bits, count): (&str, u64, u64)| {
            let share = quotient(100.0 * bits as f64, 8 * self.compressed_bytes, |percent| {
                format!("{percent:.2}%")
            });
            let each = quotient(bits as f64, count, |each| format!("{each:.3}"));
            vec![
                part.to_owned(),
                grouped(bits),
                share,
                if count > 0 { grouped(count) } else { "-".to_owned() },
                each,
            ]
        };
        let rows = parts.into_iter().filter(|&(_, bits, _)| bits > 0).map(row).collect();
        printer.table(&["part", "bits", "share", "count", "bits each"], &["part"], rows)?;
        printer.flush()
    }
}
