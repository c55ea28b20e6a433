//! The values of the options that pick one of a few names.

use std::ffi::OsStr;

use bolz_format::Format;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command, ValueEnum};

/// The value of `--format`: one format or more, each once.
#[derive(Clone, Debug)]
pub(crate) struct Formats(pub(crate) Vec<Format>);

/// Reads the names of any formats that the library has, with commas between them.
#[derive(Clone)]
pub(super) struct FormatsParser;

impl TypedValueParser for FormatsParser {
    type Value = Formats;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<Formats, clap::Error> {
        let (names, mut formats) =
            (PossibleValuesParser::new(Format::all().map(Format::name)), Vec::new());
        for name in value.to_string_lossy().to_ascii_lowercase().split(',') {
            let name = names.parse_ref(
                command,
                arg,
                OsStr::new(if name == "brotli" { "br" } else { name }),
            )?;
            formats.extend(Format::named(&name).filter(|format| !formats.contains(format)));
        }
        Ok(Formats(formats))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Format::all().map(|format| PossibleValue::new(format.name()))))
    }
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
