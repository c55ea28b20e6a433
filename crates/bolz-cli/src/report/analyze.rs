//! `--analyze`: optimal against greedy.

use std::ops::ControlFlow;

use anyhow::{Context, Result};
use bolz_codes::CostClasses;
use bolz_sssp::timed::Goal;
use bolz_sssp::{Breakdown, Comparison, CostModel, ParseError, Parser, Strategy, Summary, Symbol};
use serde::Serialize;

use super::printer::{Printer, grouped, json_name, quotient};
use super::subject::Subject;
use crate::args::Literals;
use crate::plan::Pricing;
use crate::values::Codes;

#[derive(Serialize)]
struct Line {
    file: String,
    bytes: u64,
    symbols: u64,
    dictionary: &'static str,
    literals: Option<Literals>,
    window: Option<u64>,
    #[serde(flatten)]
    parses: Parses,
}

/// The parses under one set of prices.
#[derive(Serialize)]
struct Parses {
    /// The two codes, or the file of prices.
    codes: String,
    /// The paper's Q(f, n) and Q(g, n): the classes of equal cost among the integers up to the text's length.
    distance_classes: Option<usize>,
    length_classes: Option<usize>,
    optimal: Totals,
    /// `None` where a file of prices leaves the greedy parse with no way on.
    greedy: Option<Totals>,
    /// What `--time-budget` takes its share of: the quickest of the smallest parses.
    #[serde(skip_serializing_if = "Option::is_none")]
    base: Option<Totals>,
    /// The parse for `--favor` or `--time-budget`.
    #[serde(skip_serializing_if = "Option::is_none")]
    timed: Option<Totals>,
}

#[derive(Serialize)]
struct Totals {
    bits: u64,
    literal_bits: u64,
    length_bits: u64,
    distance_bits: u64,
    phrases: u64,
    literals: u64,
    edges: u64,
    /// The modelled decoding time, for LZ77 in named codes.
    picoseconds: Option<u64>,
}

impl Totals {
    fn new(summary: Summary, parts: Breakdown, has_time: bool) -> Self {
        let Summary { bits, phrases, literals, edges, picoseconds, .. } = summary;
        let Breakdown {
            literals: literal_bits,
            lengths: length_bits,
            distances: distance_bits,
            ..
        } = parts;
        Self {
            bits,
            literal_bits,
            length_bits,
            distance_bits,
            phrases,
            literals,
            edges,
            picoseconds: has_time.then_some(picoseconds),
        }
    }
}

impl Parses {
    /// The two parses of a text of `len` symbols in these `codes`.
    fn compared(codes: &Codes, len: usize, comparison: Comparison, is_lz77: bool) -> Self {
        let classes = |code| CostClasses::of(code, len as u64).ok().map(|own| own.len());
        Self {
            codes: codes.to_string(),
            distance_classes: classes(&codes.first),
            length_classes: codes.second.as_ref().filter(|_| is_lz77).and_then(classes),
            optimal: Totals::new(comparison.optimal, comparison.optimal_breakdown, is_lz77),
            greedy: Some(Totals::new(comparison.greedy, comparison.greedy_breakdown, is_lz77)),
            base: None,
            timed: None,
        }
    }
}

impl Subject<'_> {
    /// The parser for further parses, which leave the progress bar where the first has moved it.
    fn quiet_parser(&self) -> Parser<'_> {
        self.parser.observer(&|_| ControlFlow::Continue(()))
    }

    fn parses<S: Symbol>(&self, whole: &[S]) -> Result<Vec<Parses>, ParseError> {
        let (Self { study, parser, .. }, text) = (self, &whole[self.start..]);
        match &study.pricing {
            Pricing::Lz78 => {
                let parses = |codes: &Codes| {
                    Ok(Parses::compared(
                        codes,
                        text.len(),
                        parser.compare_lz78(text, &codes.first)?,
                        false,
                    ))
                };
                study.codes.iter().map(parses).collect()
            }
            Pricing::Models(models) => {
                let parses = |((codes, model), comparison): ((&Codes, &CostModel), Comparison)| {
                    let timed = |goal| {
                        let parse = self.quiet_parser().parse_timed(whole, model, goal)?;
                        Ok::<_, ParseError>(Totals::new(
                            parse.summary(),
                            model.breakdown(text, &parse),
                            true,
                        ))
                    };
                    let base =
                        matches!(study.goal, Some(Goal::Budget(_))).then_some(Goal::Budget(100));
                    let (base, timed) =
                        (base.map(timed).transpose()?, study.goal.map(timed).transpose()?);
                    Ok(Parses {
                        base,
                        timed,
                        ..Parses::compared(codes, whole.len(), comparison, true)
                    })
                };
                study
                    .codes
                    .iter()
                    .zip(models)
                    .zip(parser.compare(whole, models)?)
                    .map(parses)
                    .collect()
            }
            Pricing::Costs(path) => {
                let totals = |parser: &Parser, strategy| {
                    let parse = parser.parse_priced(whole, self.costs(), strategy)?;
                    Ok(Totals::new(parse.summary(), self.costs().breakdown(text, &parse), false))
                };
                let optimal = totals(parser, Strategy::Optimal)?;
                let greedy = match totals(&self.quiet_parser(), Strategy::Greedy) {
                    Err(ParseError::NoParse { .. }) => None,
                    other => Some(other?),
                };
                let ([distance_classes, length_classes], codes) =
                    (self.costs().classes(whole.len()).map(Some), path.display().to_string());
                Ok(vec![Parses {
                    codes,
                    distance_classes,
                    length_classes,
                    optimal,
                    greedy,
                    base: None,
                    timed: None,
                }])
            }
        }
    }
}

pub(super) fn print<S: Symbol>(
    subject: &Subject,
    whole: &[S],
    printer: &mut Printer,
) -> Result<()> {
    let (Subject { study, input, .. }, text) = (subject, &whole[subject.start..]);
    let lines =
        subject.parses(whole).with_context(|| input.name())?.into_iter().map(|parses| Line {
            file: json_name(input),
            bytes: size_of_val(text) as u64,
            symbols: text.len() as u64,
            dictionary: if matches!(study.pricing, Pricing::Lz78) { "lz78" } else { "lz77" },
            literals: matches!(study.pricing, Pricing::Models(_)).then_some(study.literals),
            window: study.window,
            parses,
        });
    let lines = Vec::from_iter(lines);
    subject.console.bar.suspend(|| {
        if study.json {
            lines.iter().try_for_each(|line| printer.json(line))?;
        } else {
            let unit =
                if S::BITS == 8 { "bytes".to_owned() } else { format!("{}-bit symbols", S::BITS) };
            printer.line(format_args!(
                "{}: {} {unit}",
                input.name(),
                grouped(text.len() as u64)
            ))?;
            let header = [
                "codes",
                "parser",
                "bits",
                "bits/symbol",
                "phrases",
                "literals",
                "saving",
                "edges relaxed",
                "modelled ms",
            ];
            printer.table(&header, &header[..2], lines.iter().flat_map(Line::totals).collect())?;
            printer.line("")?;
            let header = [
                "codes",
                "parser",
                "literal bits",
                "length bits",
                "distance bits",
                "Q(f, n)",
                "Q(g, n)",
            ];
            printer.table(&header, &header[..2], lines.iter().flat_map(Line::parts).collect())?;
        }
        printer.flush()
    })
}

impl Line {
    /// One row for each parse: the codes in the first, the parser, and what `cells` gives for that and its totals.
    fn rows(&self, cells: impl Fn(&str, &Totals) -> Vec<String>) -> Vec<Vec<String>> {
        let Parses { codes, optimal, greedy, base, timed, .. } = &self.parses;
        let parses = [
            ("optimal", Some(optimal)),
            ("greedy", greedy.as_ref()),
            ("base", base.as_ref()),
            ("timed", timed.as_ref()),
        ];
        let row = |(parser, totals): (&str, Option<&Totals>)| {
            let codes = if parser == "optimal" { codes.clone() } else { String::new() };
            Some([vec![codes, parser.to_owned()], cells(parser, totals?)].concat())
        };
        parses.into_iter().filter_map(row).collect()
    }

    fn totals(&self) -> Vec<Vec<String>> {
        let greedy_bits = self.parses.greedy.as_ref().map_or(0, |greedy| greedy.bits);
        self.rows(|parser, totals| {
            let rate = quotient(totals.bits as f64, self.symbols, |rate| format!("{rate:.3}"));
            let [bits, phrases, literals, edges] =
                [totals.bits, totals.phrases, totals.literals, totals.edges].map(grouped);
            let saved = greedy_bits as f64 - totals.bits as f64;
            let saving = quotient(100.0 * saved, greedy_bits, |percent| format!("{percent:.2}%"));
            let [saving, edges] =
                if parser == "greedy" { Default::default() } else { [saving, edges] };
            let time = totals
                .picoseconds
                .map_or("-".to_owned(), |time| format!("{:.3}", time as f64 / 1e9));
            vec![bits, rate, phrases, literals, saving, edges, time]
        })
    }

    fn parts(&self) -> Vec<Vec<String>> {
        let classes = [self.parses.distance_classes, self.parses.length_classes];
        let classes = classes.map(|own| own.map_or("-".to_owned(), |count| grouped(count as u64)));
        self.rows(|parser, totals| {
            let classes = if parser == "optimal" { classes.clone() } else { Default::default() };
            [
                &[totals.literal_bits, totals.length_bits, totals.distance_bits].map(grouped)[..],
                &classes,
            ]
            .concat()
        })
    }
}
