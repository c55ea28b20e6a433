//! The values of the options that pick one of a few names.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    #[default]
    Bolz,
    Gzip,
    Snappy,
    Zstd,
    Dcz,
}

impl Format {
    pub(crate) fn is_zstd(self) -> bool {
        matches!(self, Self::Zstd | Self::Dcz)
    }

    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Bolz => ".bolz",
            Self::Gzip => ".gz",
            Self::Snappy => ".sz",
            Self::Zstd => ".zst",
            Self::Dcz => ".dcz",
        }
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
