//! The values of the options that pick one of a few names.

use bolz_format::Format;
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Reads the name of any format that the library has.
pub(super) fn format_parser() -> impl TypedValueParser<Value = Format> {
    let named = |name: String| Format::named(&name.to_ascii_lowercase()).expect("it is listed");
    PossibleValuesParser::new(Format::all().map(Format::name)).map(named)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Literals {
    #[default]
    Flag,
    Paper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Strategy {
    Optimal,
    Greedy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Generator {
    Frontier,
    Tries,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Dictionary {
    Lz77,
    Lz78,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum SymbolBytes {
    #[default]
    #[value(name = "1")]
    One = 1,
    #[value(name = "2")]
    Two = 2,
    #[value(name = "4")]
    Four = 4,
}

impl From<Literals> for bolz_sssp::Literals {
    fn from(literals: Literals) -> Self {
        match literals {
            Literals::Flag => Self::Flag,
            Literals::Paper => Self::Paper,
        }
    }
}

impl From<Strategy> for bolz_sssp::Strategy {
    fn from(strategy: Strategy) -> Self {
        match strategy {
            Strategy::Optimal => Self::Optimal,
            Strategy::Greedy => Self::Greedy,
        }
    }
}

impl From<Generator> for bolz_sssp::GeneratorKind {
    fn from(generator: Generator) -> Self {
        match generator {
            Generator::Frontier => Self::Frontier,
            Generator::Tries => Self::Tries,
        }
    }
}
