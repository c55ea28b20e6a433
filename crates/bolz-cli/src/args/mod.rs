//! The options as they are typed. [`crate::plan`] decides which go together.

mod choices;
mod habits;
mod levels;
mod names;
mod short_help;

use std::path::PathBuf;

use clap::{ArgAction, Parser};
use globset::Glob;

use self::choices::FormatsParser;
pub(crate) use self::choices::{Dictionary, Formats, Generator, Literals, Strategy, SymbolBytes};
use self::habits::Habits;
pub(crate) use self::levels::spell_out_levels;
pub(crate) use self::names::spell_out_name;
pub(crate) use self::short_help::SHORT_HELP;
use crate::values::{
    Codes, Part, parse_codes, parse_favor, parse_percent, parse_range, parse_size, parse_suffix,
};

const EXAMPLES: &str = "\
Examples:
  bolz data.csv                        write data.csv.bolz, and keep data.csv
  bolz -d data.csv.bolz                restore data.csv
  bolz -9 -r --rm logs                 replace each file under logs, once it is verified
  bolz --favor speed data.csv          write a larger file that is read sooner
  bolz --recompress --rm *.gz          turn files of gzip, zstd or xz into .bolz files
  tar -I bolz -cf src.tar.bolz src     pack a folder
  bolz --long=33 disk.img              find repeats up to 8 GiB apart
  bolz --patch-from v1.bin v2.bin      write v2.bin.bolz with only what has changed
  bolz --train -r samples -o dict      train a dictionary for small files, to use with -D dict
  bolz --seekable data.csv             write a file that can be read in parts
  bolz -d --range 1G:4K data.csv.bolz  print one such part
  bolz --format br -9 app.js           write app.js.br for any browser
  bolz -r --format br,gzip --update .  keep both beside each file of a site
  bolz --codes delta,gamma FILE        write the parse with the fewest bits in these codes
  bolz --analyze FILE                  compare that parse with the greedy one

Sizes read as 65536, 64K, 64KiB or 32M. The exit status is 0 for success, 1 if any file failed, \
and 2 for a wrong call.";

const FILE_MODES: [&str; 4] = ["compress", "decompress", "test", "list"];

/// Bit-optimal Lempel-Ziv compression, for data that is packed once and read many times
#[derive(Debug, Parser)]
#[command(name = "bolz", version, after_help = EXAMPLES, args_override_self = true)]
#[command(max_term_width = 100, disable_help_flag = true)]
pub(crate) struct Args {
    /// Files to work on. With none, or with -, standard input goes to standard output
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,

    /// Compress each FILE to FILE.bolz (the default)
    #[arg(short = 'z', long, overrides_with_all = ["decompress", "test", "list"], help_heading = "Modes")]
    pub(crate) compress: bool,
    /// Decompress .bolz, or any other format that is listed under --format
    #[arg(short, long, alias = "uncompress", help_heading = "Modes")]
    pub(crate) decompress: bool,
    /// Decompress and check, but write nothing
    #[arg(short, long, overrides_with = "list", help_heading = "Modes")]
    pub(crate) test: bool,
    /// Take each FILE as compressed, and write its content in the chosen format
    #[arg(long, conflicts_with_all = ["list", "analyze", "phrases", "train"], help_heading = "Modes")]
    pub(crate) recompress: bool,
    /// List the sizes and blocks of .bolz files
    #[arg(short, long, help_heading = "Modes")]
    pub(crate) list: bool,
    /// Compare the optimal parse with the greedy one, taking the file as one block. With a level or --format, show where its bits go
    #[arg(long, conflicts_with_all = FILE_MODES, conflicts_with = "phrases", help_heading = "Modes")]
    pub(crate) analyze: bool,
    /// Print the parse, taking the file as one block. With a level or --format, that is the one which is written
    #[arg(long, conflicts_with_all = FILE_MODES, help_heading = "Modes")]
    pub(crate) phrases: bool,
    /// Train a dictionary on the FILEs, and write it to -o
    #[arg(long, conflicts_with_all = FILE_MODES, conflicts_with_all = ["analyze", "phrases"], help_heading = "Modes")]
    pub(crate) train: bool,
    /// Print a completion script for this shell
    #[arg(
        long,
        value_name = "SHELL",
        ignore_case = true,
        exclusive = true,
        help_heading = "Modes"
    )]
    pub(crate) completions: Option<clap_complete::Shell>,
    /// Print the manual page, in roff
    #[arg(long, exclusive = true, help_heading = "Modes")]
    pub(crate) man: bool,

    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", help_heading = "Files")]
    pub(crate) stdout: bool,
    /// Write to this file, device or FIFO
    #[arg(short, long, value_name = "PATH", overrides_with = "stdout", help_heading = "Files")]
    pub(crate) output: Option<PathBuf>,
    /// Replace existing files, allow compressed data on a terminal, and let -dc pass other data through
    #[arg(short, long, help_heading = "Files")]
    pub(crate) force: bool,
    /// Keep each source (the default)
    #[arg(short, long, help_heading = "Files")]
    pub(crate) keep: bool,
    /// Remove each source once its output is decoded, compared and synced
    #[arg(long, overrides_with = "keep", help_heading = "Files")]
    pub(crate) rm: bool,
    /// Do not wait for an output to reach the disk before a file is removed or replaced
    #[arg(long, help_heading = "Files")]
    pub(crate) no_sync: bool,
    /// Work on the regular files inside folders
    #[arg(short, long, help_heading = "Files")]
    pub(crate) recursive: bool,
    /// Pass over files and folders whose name or path matches; may repeat
    #[arg(long, value_name = "GLOB", value_parser = Glob::new, help_heading = "Files")]
    pub(crate) exclude: Vec<Glob>,
    /// Pass over files whose names say that they are compressed, such as .png, .woff2 or .gz
    #[arg(long, conflicts_with_all = ["decompress", "test", "list", "recompress"], help_heading = "Files")]
    pub(crate) exclude_compressed: bool,
    /// Write the outputs into this folder, in the same tree as their inputs
    #[arg(long, value_name = "DIR", help_heading = "Files")]
    #[arg(conflicts_with_all = ["stdout", "output", "range", "list", "analyze", "phrases", "train"])]
    pub(crate) output_dir: Option<PathBuf>,
    /// Skip an output that is up to date, and replace one that is not
    #[arg(long, conflicts_with_all = ["rm", "range", "salvage", "list", "analyze", "phrases", "train"])]
    #[arg(help_heading = "Files")]
    pub(crate) update: bool,
    /// Leave no output, fresh or stale, that is not smaller than its input
    #[arg(long, conflicts_with_all = ["list", "analyze", "phrases", "train"], help_heading = "Files")]
    pub(crate) only_smaller: bool,
    /// End the names of compressed files with this [default: .bolz]
    #[arg(short = 'S', long, value_name = ".SUF", value_parser = parse_suffix, allow_hyphen_values = true)]
    #[arg(help_heading = "Files")]
    pub(crate) suffix: Option<String>,
    /// When decompressing, write zeros in place of holes
    #[arg(long, help_heading = "Files")]
    pub(crate) no_sparse: bool,

    /// With -d, write only this part of the content, to standard output or -o. With no LENGTH, that is all from START on
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range, help_heading = "Files")]
    pub(crate) range: Vec<Part>,

    /// With -d, write all that a damaged file still holds, and say which ranges are lost or unchecked
    #[arg(long, requires = "decompress", conflicts_with_all = ["rm", "range", "recompress"])]
    #[arg(help_heading = "Files")]
    pub(crate) salvage: bool,

    /// Use this dictionary, for writing and reading: one from --train, or any file
    #[arg(short = 'D', value_name = "DICT", help_heading = "Dictionaries and patches")]
    pub(crate) dictionary_file: Option<PathBuf>,
    /// Write a patch that turns OLD into FILE. With -d or -t, apply one; -df -o OLD then updates OLD.
    /// If OLD is a folder, each FILE has the file of its name there
    #[arg(
        long,
        value_name = "OLD",
        conflicts_with = "dictionary_file",
        help_heading = "Dictionaries and patches"
    )]
    pub(crate) patch_from: Option<PathBuf>,
    /// Look inside gzip, zip, zlib and PNG data, as a patch does by default. Reading is then only as fast as zlib writes
    #[arg(long, help_heading = "Dictionaries and patches")]
    pub(crate) inflate: bool,
    /// Take such data as plain bytes, in a patch too
    #[arg(long, overrides_with = "inflate", help_heading = "Dictionaries and patches")]
    pub(crate) no_inflate: bool,
    /// The most bytes of a dictionary from --train [default: 64K]
    #[arg(long, alias = "maxdict", value_name = "SIZE", value_parser = parse_size, requires = "train")]
    #[arg(help_heading = "Dictionaries and patches")]
    pub(crate) dict_size: Option<u64>,
    /// With --train, take each line of the FILEs as a sample
    #[arg(long, requires = "train", help_heading = "Dictionaries and patches")]
    pub(crate) lines: bool,
    /// With --train, take each SIZE bytes of the FILEs as a sample
    #[arg(short = 'B', value_name = "SIZE", value_parser = parse_size, requires = "train")]
    #[arg(conflicts_with = "lines", help_heading = "Dictionaries and patches")]
    pub(crate) sample_size: Option<u64>,

    /// Effort from 1 to 9, also written -1 (--fast) to -9 (--best). Higher is slower, and smaller [default: 6]
    #[arg(long, value_name = "N", help_heading = "Compression")]
    pub(crate) level: Option<u8>,
    /// What to minimise: size, balance, speed, or the time to fetch at a RATE such as 200M bytes a
    /// second and then decode [default: size]
    #[arg(long, value_name = "WHAT", value_parser = parse_favor, help_heading = "Compression")]
    pub(crate) favor: Option<bolz_format::Favor>,
    /// The format to write, or several with commas; xz is only read. With -d or -t, one that -r and -cf take beside .bolz [default: bolz]
    #[arg(long, value_parser = FormatsParser, help_heading = "Compression")]
    pub(crate) format: Option<Formats>,
    /// Bytes in each block, at most 1G. Blocks are then independent, unless --long is given
    /// [default: 32M, and 16M in a patch]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Compression")]
    pub(crate) block_size: Option<u64>,
    /// Write small blocks of this size and an index, for --range [default: 64K]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "64K", help_heading = "Compression")]
    pub(crate) seekable: Option<u64>,
    /// Let copies reach 2^N bytes back, across blocks, with N up to 40. For zstd and Brotli it sets the window.
    /// Alone it means 31, and 27 for zstd [default: 27 for .bolz]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, help_heading = "Compression")]
    pub(crate) long: Option<Option<u8>>,
    /// Cut by content, so that a local change to the input is a local change to the output
    #[arg(long, help_heading = "Compression")]
    pub(crate) rsyncable: bool,
    /// Never code tables, JSON and logs by column. They are then larger, and quicker to read
    #[arg(long, help_heading = "Compression")]
    pub(crate) no_columns: bool,
    /// Write only what this release of bolz reads: 0.2 or 0.3
    #[arg(long, value_name = "RELEASE", help_heading = "Compression")]
    pub(crate) compat: Option<bolz_format::Release>,

    /// The distance code and the length code: gamma, delta, omega, fibonacci, vbyte, fixed:W,
    /// rice:K, expgolomb:K or steps:W1/W2/... Any option of this group selects the exact mode
    /// [default: gamma,gamma for --analyze and --phrases, else expgolomb:16,expgolomb:3]
    #[arg(long, value_name = "F,G", value_parser = parse_codes, action = ArgAction::Append)]
    #[arg(help_heading = "Exact mode")]
    pub(crate) codes: Vec<Codes>,
    /// Mark each phrase with a flag bit, or write literals as the paper does [default: flag]
    #[arg(long, value_name = "KIND", ignore_case = true, help_heading = "Exact mode")]
    pub(crate) literals: Option<Literals>,
    /// The farthest that a copy may reach back. With zstd and Brotli it sets their window, and does not
    /// select the exact mode [default: none, 8M for zstd, and 16M for Brotli]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Exact mode")]
    pub(crate) window: Option<u64>,
    /// Take the fewest bits, or always the longest phrase [default: optimal]
    #[arg(long, ignore_case = true, help_heading = "Exact mode")]
    pub(crate) parser: Option<Strategy>,
    /// Take the smallest parse that is read in this share of the time of the smallest of all, or
    /// else the quickest
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, help_heading = "Exact mode")]
    pub(crate) time_budget: Option<u32>,
    /// How copies are found; both give the same size [default: frontier]
    #[arg(long, ignore_case = true, help_heading = "Exact mode")]
    pub(crate) generator: Option<Generator>,
    /// The kind of phrase; lz78 uses the first code alone [default: lz77]
    #[arg(long, ignore_case = true, help_heading = "Exact mode")]
    pub(crate) dictionary: Option<Dictionary>,

    /// For --analyze and --phrases: any prices of literals, lengths and distances, from this JSON file
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub(crate) costs: Option<PathBuf>,
    /// Print one JSON object a line, for -l, --analyze and --phrases
    #[arg(long, help_heading = "Reports")]
    pub(crate) json: bool,
    /// Read little-endian symbols of this many bytes, for --analyze and --phrases [default: 1]
    #[arg(long, value_name = "N", help_heading = "Reports")]
    pub(crate) symbol_bytes: Option<SymbolBytes>,

    /// Threads to use; 0 is one for each core [default: 0]
    #[arg(short = 'T', long, value_name = "N")]
    pub(crate) threads: Option<u16>,
    /// The memory budget [default: what is free]
    #[arg(short = 'M', long, alias = "memlimit", value_name = "SIZE", value_parser = parse_size)]
    pub(crate) memory: Option<u64>,
    /// Print errors only
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub(crate) quiet: bool,
    /// Print a line for each file
    #[arg(short, long)]
    pub(crate) verbose: bool,
    /// Show no progress bar
    #[arg(long)]
    pub(crate) no_progress: bool,
    /// Print the options that most people need
    #[arg(short = 'h')]
    pub(crate) short_help: bool,
    /// Print all options
    #[arg(long, action = ArgAction::HelpShort)]
    help: (),

    #[command(flatten)]
    pub(crate) habits: Habits,
}
