//! The exact parsers, for `python/bolz/_parse.py`.

use bolz_format::{Error, Exact};
use bolz_sssp::timed::Goal;
use bolz_sssp::{
    Code, CostModel, GeneratorKind, Literals, ParseError, Parser, PriceTable, Strategy, Summary,
    Symbol, Threads,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::buffers::Input;
use crate::call::{call, heed_signals};
use crate::options::unknown;

/// A phrase's position, its length, its distance or its entry, and its cost in bits.
type Phrase = (usize, usize, usize, u64);
/// The phrases, the edges that were relaxed, and the modelled time if there is one.
type Parsed = (Vec<Phrase>, u64, Option<u64>);
/// Ranges as their first value, their last, and their price.
type Ranges = Vec<(u64, u64, Option<u32>)>;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Rules {
    codes: Vec<String>,
    costs: Option<(Vec<Option<u32>>, Ranges, Ranges)>,
    dictionary: String,
    parser: String,
    generator: String,
    literals: String,
    window: Option<usize>,
    time_budget: Option<u32>,
    symbol_bytes: usize,
}

enum Pricing {
    Model(CostModel, Option<Goal>),
    Table(PriceTable),
    Lz78(Code),
}

#[pyfunction]
pub(crate) fn parse(py: Python, data: Input, history: Input, rules: Rules) -> PyResult<Parsed> {
    let parts = [history.as_ref(), data.as_ref()];
    match rules.symbol_bytes {
        1 => phrases(py, parts, u8::from_le_bytes, &rules),
        2 => phrases(py, parts, u16::from_le_bytes, &rules),
        4 => phrases(py, parts, u32::from_le_bytes, &rules),
        other => Err(unknown("symbol_bytes", &other.to_string(), "1, 2 or 4")),
    }
}

/// The one of two `choices` that the argument `name` has as its `value`.
fn choose<T>(name: &str, value: &str, choices: [(&str, T); 2]) -> PyResult<T> {
    let known = format!("{} or {}", choices[0].0, choices[1].0);
    let choice = choices.into_iter().find(|(own, _)| *own == value);
    choice.map(|(_, choice)| choice).ok_or_else(|| unknown(name, value, &known))
}

impl Rules {
    fn pricing(&self) -> PyResult<Pricing> {
        let (window, code) = (self.window.unwrap_or(usize::MAX), |name: &String| {
            name.parse::<Code>().map_err(refusal)
        });
        let is_lz78 = choose("dictionary", &self.dictionary, [("lz77", false), ("lz78", true)])?;
        match (&self.costs, &self.codes[..]) {
            (Some((literals, lengths, distances)), _) => {
                let [lengths, distances] = [lengths, distances].map(|own| {
                    own.iter().filter_map(|&(first, last, price)| Some((first..=last, price?)))
                });
                Ok(Pricing::Table(
                    PriceTable::new(literals.iter().copied(), lengths, distances)
                        .map_err(refusal)?
                        .with_window(window),
                ))
            }
            (None, [first] | [first, _]) if is_lz78 => code(first).map(Pricing::Lz78),
            (None, [distance, length]) => {
                let literals = choose(
                    "literals",
                    &self.literals,
                    [("flag", Literals::Flag), ("paper", Literals::Paper)],
                )?;
                let model =
                    CostModel::new(code(distance)?, code(length)?, literals).map_err(refusal)?;
                Ok(Pricing::Model(
                    model.with_window(window).with_times(Exact::times()),
                    self.time_budget.map(Goal::Budget),
                ))
            }
            _ => Err(unknown("codes", &self.codes.join(","), "two, as in gamma,delta")),
        }
    }
}

fn refusal(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Parses `parts[1]`, the data, with `parts[0]` as the history that copies may reach into.
fn phrases<S: Symbol, const WIDTH: usize>(
    py: Python,
    parts: [&[u8]; 2],
    symbol: fn([u8; WIDTH]) -> S,
    rules: &Rules,
) -> PyResult<Parsed> {
    let pricing = rules.pricing()?;
    let strategy = choose(
        "parser",
        &rules.parser,
        [("optimal", Strategy::Optimal), ("greedy", Strategy::Greedy)],
    )?;
    let generator = choose(
        "generator",
        &rules.generator,
        [("frontier", GeneratorKind::Frontier), ("tries", GeneratorKind::Tries)],
    )?;
    if parts.iter().any(|part| part.len() % WIDTH != 0) {
        return Err(refusal(format!("data and history must be whole symbols of {WIDTH} bytes")));
    }
    call(py, || {
        let symbols = parts.iter().flat_map(|part| part.as_chunks().0);
        let (text, start) = (Vec::from_iter(symbols.copied().map(symbol)), parts[0].len() / WIDTH);
        let parser = Parser::new()
            .threads(Threads::Caller)
            .generator(generator)
            .history(start)
            .observer(&|_| heed_signals());
        pricing.parse(parser, (&text, start), strategy).map_err(Error::from)
    })
}

impl Pricing {
    /// Parses `whole` from `start` on.
    fn parse<S: Symbol>(
        &self,
        parser: Parser,
        (whole, start): (&[S], usize),
        strategy: Strategy,
    ) -> Result<Parsed, ParseError> {
        let text = &whole[start..];
        let parse = match self {
            Self::Model(model, Some(goal)) => parser.parse_timed(whole, model, *goal)?,
            Self::Model(model, None) => parser.parse(whole, model, strategy)?,
            Self::Table(table) => parser.parse_priced(whole, table, strategy)?,
            Self::Lz78(code) => {
                let parse = parser.parse_lz78(text, code, strategy)?;
                let phrases = parse
                    .phrases()
                    .map(|own| (own.position, own.length, own.entry, own.bits::<S>(code)));
                return Ok((phrases.collect(), parse.summary().edges, None));
            }
        };
        let bits = |phrase| match self {
            Self::Model(model, _) => model.phrase_bits(text, phrase),
            Self::Table(table) => {
                table.phrase_bits(text, phrase).expect("a phrase of the parse has a price")
            }
            Self::Lz78(_) => unreachable!("that parse has been returned"),
        };
        let Summary { edges, picoseconds, .. } = parse.summary();
        let phrases =
            parse.phrases().map(|own| (own.position, own.length, own.distance, bits(own)));
        Ok((phrases.collect(), edges, matches!(self, Self::Model(..)).then_some(picoseconds)))
    }
}
