//! `--phrases`: the parse itself.

use anyhow::{Context, Result};
use bolz_sssp::{Strategy, Symbol};
use serde::Serialize;

use super::printer::{Printer, json_name};
use super::subject::Subject;

#[derive(Serialize)]
struct Line<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    position: usize,
    length: usize,
    #[serde(flatten)]
    source: Source,
    bits: u64,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Source {
    Distance(usize),
    Entry(usize),
}

pub(super) fn print<S: Symbol>(
    subject: &Subject,
    whole: &[S],
    strategy: Strategy,
    printer: &mut Printer,
) -> Result<()> {
    let Subject { study, input, parser, .. } = subject;
    let name = json_name(input);
    let text = &whole[subject.start..];
    let file = subject.shows_name.then_some(&*name);
    let line = |position, length, source, bits| Line { file, position, length, source, bits };
    if let Some([model]) = study.models.as_deref() {
        let parse = match study.goal {
            Some(goal) => parser.parse_timed(whole, model, goal),
            None => parser.parse(whole, model, strategy),
        };
        let parse = parse.with_context(|| input.name())?;
        let lines = parse.phrases().map(|phrase| {
            let bits = model.phrase_bits(text, phrase);
            line(phrase.position, phrase.length, Source::Distance(phrase.distance), bits)
        });
        print_lines(subject, text, "distance", lines, printer)
    } else {
        let code = &study.codes[0].first;
        let parse = parser.parse_lz78(text, code, strategy).with_context(|| input.name())?;
        let lines = parse.phrases().map(|phrase| {
            line(
                phrase.position,
                phrase.length,
                Source::Entry(phrase.entry),
                phrase.bits::<S>(code),
            )
        });
        print_lines(subject, text, "entry", lines, printer)
    }
}

/// Prints one line a phrase. Column widths are known beforehand, so no table is held in memory.
fn print_lines<'a, S: Symbol>(
    subject: &Subject,
    text: &[S],
    source_title: &str,
    mut lines: impl Iterator<Item = Line<'a>>,
    printer: &mut Printer,
) -> Result<()> {
    let wide = text.len().to_string().len().max("position".len());
    subject.console.bar.suspend(|| {
        if subject.study.json {
            lines.try_for_each(|line| printer.json(&line))?;
            return printer.flush();
        } else if subject.shows_name {
            printer.line(format_args!("{}:", subject.input.name()))?;
        }
        let [position, length, bits] = ["position", "length", "bits"];
        printer.line(format_args!(
            "{position:>wide$}  {length:>wide$}  {source_title:>wide$}  {bits:>7}  text"
        ))?;
        for Line { position, length, source, bits, .. } in lines {
            let (Source::Distance(source) | Source::Entry(source)) = source;
            let shown = excerpt(&text[position..position + length]);
            printer.line(format_args!(
                "{position:>wide$}  {length:>wide$}  {source:>wide$}  {bits:>7}  {shown}"
            ))?;
        }
        printer.flush()
    })
}

/// The start of a phrase: bytes in quotes with escapes, wider symbols as numbers.
fn excerpt<S: Symbol>(symbols: &[S]) -> String {
    let most = if S::BITS == 8 { 40 } else { 8 };
    let start = &symbols[..symbols.len().min(most)];
    let more = if symbols.len() > most { "..." } else { "" };
    match S::as_bytes(start) {
        Some(bytes) => format!("\"{}\"{more}", bytes.escape_ascii()),
        None => {
            format!("{:?}{more}", start.iter().map(|&symbol| symbol.into()).collect::<Vec<u32>>())
        }
    }
}
