//! The bench's options.

use std::path::PathBuf;

use anyhow::{Context, Result};
use bolz_sssp::{Code, CostModel, Literals};
use clap::ValueEnum;

const EXAMPLES: &str = "\
Examples:
  cargo xtask bench
  cargo xtask bench --corpus ~/data --codes delta,gamma -e codes --generator frontier,tries
  cargo xtask bench -e peers --tools bolz,zstd --peer lz4 'lz4 -12' 'lz4 -d'
  cargo xtask bench --out new --baseline target/bench/results.json";

/// The built-in tools that `--tools` picks from.
pub(super) const FAMILIES: [&str; 12] = [
    "bolz",
    "gzip",
    "zstd",
    "xz",
    "brotli",
    "bzip2",
    "lz4",
    "zopfli",
    "libdeflate",
    "snap",
    "bsdiff",
    "xdelta3",
];

/// Compare parsers and compressors, and check the claims of the paper
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files or folders to measure [default: testdata and generated inputs]
    #[arg(long, value_name = "PATH", num_args = 1..)]
    pub(super) corpus: Vec<PathBuf>,
    /// The experiments to run [default: all]
    #[arg(short, long, value_name = "NAME", value_delimiter = ',', ignore_case = true)]
    experiment: Vec<Experiment>,
    /// A distance code and a length code; may repeat
    #[arg(long, value_name = "F,G", value_parser = parse_codes)]
    #[arg(default_values = ["gamma,gamma", "delta,fibonacci", "expgolomb:16,expgolomb:3"])]
    pub(super) codes: Vec<Codes>,
    /// The literal convention
    #[arg(long, value_parser = ["flag", "paper"], default_value = "flag")]
    pub(super) literals: String,
    /// The generators to time
    #[arg(long, value_parser = ["frontier", "tries"], value_delimiter = ',', default_value = "frontier")]
    pub(super) generator: Vec<String>,
    /// The levels of bolz to set beside the peers
    #[arg(long, value_delimiter = ',', default_value = "1,6,9", value_parser = clap::value_parser!(u8).range(1..=9))]
    pub(super) levels: Vec<u8>,
    /// Run only these of the built-in tools [default: all that are installed]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = FAMILIES)]
    pub(super) tools: Vec<String>,
    /// Another compressor, as two shell commands. Each filters standard input to standard output,
    /// unless it says {in} or {out} where it takes a path; may repeat
    #[arg(long, num_args = 3, value_names = ["NAME", "COMPRESS", "DECOMPRESS"])]
    pub(super) peer: Vec<String>,
    /// Timings of each command, of which the median is reported
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    pub(super) repeat: u16,
    /// Threads for bolz; the peers get one
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(super) threads: u16,
    /// The largest input of the scaling experiment, in MiB
    #[arg(long, value_name = "MIB", default_value_t = 64, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(super) largest: u16,
    /// Seconds after which a command is given up
    #[arg(long, value_name = "SECONDS", default_value_t = 3600)]
    pub(super) timeout: u64,
    /// The results.json of an earlier run, to show what has changed
    #[arg(long, value_name = "OLD.json")]
    pub(super) baseline: Option<PathBuf>,
    /// Where the results go [default: target/bench]
    #[arg(long, value_name = "FOLDER")]
    pub(super) out: Option<PathBuf>,
    /// The bolz binary to time [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    pub(super) bolz: Option<PathBuf>,
    /// An older bolz binary, for the experiments reading and large
    #[arg(long, value_name = "PATH")]
    pub(super) older: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Experiment {
    /// Greedy against optimal, for each file and pair of codes
    Codes,
    /// bolz against other compressors
    Peers,
    /// Size against writing speed, for every level of bolz, zstd, xz and brotli
    Levels,
    /// The default level on large files, against one block, xz and zstd's long mode
    Large,
    /// Tables and logs with and without columns, against xz and zstd
    Columns,
    /// Reading in memory, against libzstd
    Reading,
    /// Size against reading speed, as --favor moves
    Tradeoff,
    /// The model of reading time against a clock, and its constants fitted anew
    Model,
    /// --patch-from against other makers of patches, on files NAME.old and NAME.new
    Patches,
    /// -D against zstd's dictionaries, on folders KIND/train and KIND/test, or on the lines of files
    Dictionaries,
    /// --seekable against zstd's seekable format
    Seeking,
    /// --format zstd against zstd itself, and the time that libzstd takes to read each
    Zstd,
    /// --format br against brotli itself, and the time that libbrotli takes to read each
    Brotli,
    /// --format gzip against other gzip writers
    Gzip,
    /// --format snappy against the stock encoder
    Snappy,
    /// Size and time in memory of every format that the library writes without an old file
    Formats,
    /// Greedy's loss on the paper's family S_l, beside its bounds
    Gap,
    /// Edges relaxed, against n (Q(f) + Q(g)) and the whole graph
    Edges,
    /// How far gzip's beam search is from the exact parse, and how soon parsing and fitting settle
    Settling,
    /// Size and time against the window
    Window,
    /// Time and memory against the length of the input
    Scaling,
}

#[derive(Clone, Debug)]
pub(super) struct Codes {
    pub(super) distance: Code,
    pub(super) length: Code,
}

fn parse_codes(text: &str) -> Result<Codes> {
    let (distance, length) =
        text.split_once(',').context("expected two codes, as in gamma,delta")?;
    Ok(Codes { distance: distance.parse()?, length: length.parse()? })
}

impl std::fmt::Display for Codes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{},{}", self.distance, self.length)
    }
}

impl Args {
    pub(super) fn experiments(&self) -> impl Iterator<Item = Experiment> {
        let all = Experiment::value_variants().iter().copied();
        all.filter(|experiment| self.experiment.is_empty() || self.experiment.contains(experiment))
    }

    pub(super) fn model(&self, codes: &Codes) -> Result<CostModel> {
        let literals = if self.literals == "paper" { Literals::Paper } else { Literals::Flag };
        Ok(CostModel::new(codes.distance.clone(), codes.length.clone(), literals)?)
    }
}
