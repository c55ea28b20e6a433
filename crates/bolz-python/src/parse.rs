//! The exact parsers, for `python/bolz/_parse.py`.

use bolz_format::Error;
use bolz_sssp::{Code, CostModel, Literals, Parser, Strategy, Symbol, Threads};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::buffers::Input;
use crate::call::{call, heed_signals};
use crate::options::unknown;

/// A phrase's position, length, distance and cost in bits.
type Phrase = (usize, usize, usize, u64);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Rules {
    codes: String,
    parser: String,
    literals: String,
    window: Option<usize>,
    symbol_bytes: usize,
}

#[pyfunction]
pub(crate) fn parse(
    py: Python,
    data: Input,
    history: Input,
    rules: Rules,
) -> PyResult<Vec<Phrase>> {
    let model = rules.model()?;
    let parts = [history.as_ref(), data.as_ref()];
    let strategy = match &*rules.parser {
        "optimal" => Strategy::Optimal,
        "greedy" => Strategy::Greedy,
        other => return Err(unknown("parser", other, "optimal or greedy")),
    };
    match rules.symbol_bytes {
        1 => phrases(py, parts, u8::from_le_bytes, &model, strategy),
        2 => phrases(py, parts, u16::from_le_bytes, &model, strategy),
        4 => phrases(py, parts, u32::from_le_bytes, &model, strategy),
        other => Err(unknown("symbol_bytes", &other.to_string(), "1, 2 or 4")),
    }
}

impl Rules {
    fn model(&self) -> PyResult<CostModel> {
        let codes = self.codes.split_once(',');
        let (distance, length) =
            codes.ok_or_else(|| unknown("codes", &self.codes, "two, as in gamma,delta"))?;
        let code = |name: &str| name.parse::<Code>().map_err(refusal);
        let literals = match &*self.literals {
            "flag" => Literals::Flag,
            "paper" => Literals::Paper,
            other => return Err(unknown("literals", other, "flag or paper")),
        };
        let model = CostModel::new(code(distance)?, code(length)?, literals).map_err(refusal)?;
        Ok(model.with_window(self.window.unwrap_or(usize::MAX)))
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
    model: &CostModel,
    strategy: Strategy,
) -> PyResult<Vec<Phrase>> {
    if parts.iter().any(|part| part.len() % WIDTH != 0) {
        return Err(refusal(format!("data and history must be whole symbols of {WIDTH} bytes")));
    }
    call(py, || {
        let symbols = parts.iter().flat_map(|part| part.as_chunks().0);
        let text = Vec::from_iter(symbols.copied().map(symbol));
        let start = parts[0].len() / WIDTH;
        let parser =
            Parser::new().threads(Threads::Caller).history(start).observer(&|_| heed_signals());
        let parse = parser.parse(&text, model, strategy).map_err(Error::from)?;
        let bits = |phrase| model.phrase_bits(&text[start..], phrase);
        Ok(parse.phrases().map(|own| (own.position, own.length, own.distance, bits(own))).collect())
    })
}
