//! `--phrases`: the parse itself.

use std::fmt::Display;

use anyhow::{Context, Result};
use bolz_sssp::{Strategy, Symbol};
use serde::Serialize;

use super::printer::{Printer, json_name};
use super::subject::Subject;
use crate::files::Input;
use crate::plan::Pricing;

#[derive(Serialize)]
struct Line<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(flatten)]
    phrase: Listed,
}

#[derive(Serialize)]
pub(super) struct Listed {
    pub(super) position: usize,
    pub(super) length: usize,
    #[serde(flatten)]
    pub(super) source: Source,
    pub(super) bits: Option<u64>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Source {
    Distance(usize),
    Entry(usize),
    /// A word of Brotli's dictionary, by the distance that names it.
    Word(usize),
}

pub(super) fn print<S: Symbol>(
    subject: &Subject,
    whole: &[S],
    strategy: Strategy,
    printer: &mut Printer,
) -> Result<()> {
    let Subject { study, input, parser, .. } = subject;
    let (text, how) = (&whole[subject.start..], (subject.shows_name.then_some(*input), study.json));
    let parse = match (&study.pricing, study.goal) {
        (Pricing::Models(models), Some(goal)) => parser.parse_timed(whole, &models[0], goal),
        (Pricing::Models(models), None) => parser.parse(whole, &models[0], strategy),
        (Pricing::Costs(_), _) => parser.parse_priced(whole, subject.costs(), strategy),
        (Pricing::Lz78, _) => {
            let code = &study.codes[0].first;
            let parse = parser.parse_lz78(text, code, strategy).with_context(|| input.name())?;
            let listed = parse.phrases().map(|own| Listed {
                position: own.position,
                length: own.length,
                source: Source::Entry(own.entry),
                bits: Some(own.bits::<S>(code)),
            });
            return subject.console.bar.suspend(|| print_all(text, "entry", listed, how, printer));
        }
    };
    let parse = parse.with_context(|| input.name())?;
    let listed = parse.phrases().map(|own| {
        let bits = match &study.pricing {
            Pricing::Models(models) => Some(models[0].phrase_bits(text, own)),
            _ => subject.costs().phrase_bits(text, own),
        };
        Listed {
            position: own.position,
            length: own.length,
            source: Source::Distance(own.distance),
            bits,
        }
    });
    subject.console.bar.suspend(|| print_all(text, "distance", listed, how, printer))
}

/// Prints one line a phrase, with the name of the input if that is `shown`. Column widths are known beforehand, so no
/// table is held in memory.
pub(super) fn print_all<S: Symbol>(
    text: &[S],
    source_title: &str,
    mut phrases: impl Iterator<Item = Listed>,
    (shown, json): (Option<&Input>, bool),
    printer: &mut Printer,
) -> Result<()> {
    if json {
        let file = shown.map(json_name);
        phrases.try_for_each(|phrase| printer.json(&Line { file: file.as_deref(), phrase }))?;
        return printer.flush();
    } else if let Some(input) = shown {
        printer.line(format_args!("{}:", input.name()))?;
    }
    let wide = text.len().to_string().len().max("position".len());
    let [position, length, bits] = ["position", "length", "bits"];
    printer.line(format_args!(
        "{position:>wide$}  {length:>wide$}  {source_title:>wide$}  {bits:>7}  text"
    ))?;
    for Listed { position, length, source, bits } in phrases {
        let source: &dyn Display = match &source {
            Source::Distance(number) | Source::Entry(number) => number,
            Source::Word(_) => &"word",
        };
        let bits = bits.as_ref().map_or(&"-" as &dyn Display, |bits| bits);
        let shown = excerpt(&text[position..position + length]);
        printer.line(format_args!(
            "{position:>wide$}  {length:>wide$}  {source:>wide$}  {bits:>7}  {shown}"
        ))?;
    }
    printer.flush()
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
