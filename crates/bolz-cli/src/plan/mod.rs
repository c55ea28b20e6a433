//! From the options as typed to one task. Options that cannot go together are refused here.

mod conflicts;
mod conversion;
mod exact;
mod reach;
mod study;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Parser;
use clap::error::{ContextKind, ErrorKind};

use self::conflicts::{refuse, wrong};
pub(crate) use self::conversion::{Conversion, Destination};
pub(crate) use self::study::{Pricing, Study};
use crate::args::{self, Args};
use crate::budget::Resources;
use crate::console::Verbosity;
use crate::files::{Exclusions, Operands};
use crate::suffix::Suffix;

pub(crate) struct Plan {
    pub(crate) task: Task,
    pub(crate) operands: Operands,
    pub(crate) dictionary: Option<PathBuf>,
    pub(crate) old_file: Option<PathBuf>,
    pub(crate) resources: Resources,
    pub(crate) verbosity: Verbosity,
    pub(crate) shows_progress: bool,
}

pub(crate) enum Task {
    /// One conversion for each format. There are several only when compressing files to files.
    Convert(Vec<Conversion>),
    List {
        json: bool,
        suffix: Suffix,
    },
    Study(Study),
    /// `--analyze` or `--phrases` for a level and a format.
    Explain {
        conversion: Box<Conversion>,
        prints_phrases: bool,
        json: bool,
    },
    Train(Training),
    Completions(clap_complete::Shell),
    ManPage,
    ShortHelp,
}

pub(crate) struct Training {
    /// The dictionary's path, or `None` for standard output.
    pub(crate) output: Option<PathBuf>,
    pub(crate) size: usize,
    pub(crate) force: bool,
    pub(crate) sample: Sample,
}

/// The unit of input that `--train` takes as one sample.
#[derive(Clone, Copy)]
pub(crate) enum Sample {
    File,
    Line,
    Bytes(usize),
}

/// Rewords clap's error for `--dictionary`, which is easily taken for the long form of `-D`.
fn explain(error: clap::Error) -> clap::Error {
    let argument = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    match error.kind() == ErrorKind::InvalidValue && argument.starts_with("--dictionary") {
        true => wrong("--dictionary takes lz77 or lz78; name a dictionary file with -D"),
        false => error,
    }
}

impl Plan {
    /// The folder that `--patch-from` names, when files are converted.
    pub(crate) fn old_folder(&self) -> Option<&Path> {
        self.old_file
            .as_deref()
            .filter(|path| matches!(self.task, Task::Convert(_)) && path.is_dir())
    }

    pub(crate) fn from_call(call: Vec<OsString>) -> Result<Self, clap::Error> {
        let call = args::spell_out_levels(args::spell_out_name(call));
        let mut args = Args::try_parse_from(call).map_err(explain)?;
        let is_stdin = |path: &PathBuf| path.as_os_str() == "-";
        let reads_stdin = args.files.is_empty() || args.files.iter().any(is_stdin);
        if reads_stdin && args.dictionary_file.iter().chain(&args.patch_from).any(is_stdin) {
            return Err(wrong(
                "standard input cannot be both an input and what -D or --patch-from names",
            ));
        }
        let task = match (args.completions, args.man) {
            _ if args.short_help => Task::ShortHelp,
            (Some(shell), _) => Task::Completions(shell),
            (_, true) => Task::ManPage,
            _ if !args.range.is_empty() && (!args.decompress || args.test || args.list) => {
                return Err(wrong("--range needs -d, and cannot be used with -t or -l"));
            }
            _ if args.costs.is_some() && !args.analyze && !args.phrases => {
                return Err(wrong("--costs needs --analyze or --phrases"));
            }
            _ if args.train => args.training()?,
            _ if args.analyze || args.phrases => args.report()?,
            _ if args.list => args.listing()?,
            _ => Task::Convert(args.conversions()?),
        };
        let own_memory = match args.decompress || args.test {
            true => args.habits.memlimit_decompress,
            false => args.habits.memlimit_compress,
        };
        let threads = if args.habits.single_thread { Some(1) } else { args.threads };
        let verbosity = match (args.quiet, args.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        };
        Ok(Self {
            task,
            operands: Operands {
                exclusions: Exclusions::new(
                    args.exclude,
                    args.exclude_compressed,
                    args.output_dir.as_deref(),
                )
                .map_err(wrong)?,
                paths: if args.files.is_empty() { vec!["-".into()] } else { args.files },
                recursive: args.recursive,
            },
            dictionary: args.dictionary_file,
            old_file: args.patch_from,
            resources: Resources::new(threads.unwrap_or(0).into(), own_memory.or(args.memory)),
            verbosity,
            shows_progress: !args.no_progress,
        })
    }
}

impl Args {
    fn training(&self) -> Result<Task, clap::Error> {
        const DEFAULT_SIZE: u64 = 64 << 10;
        let own = [("--rm", self.rm), ("--json", self.json)];
        refuse(
            &[&own[..], &self.history(), &self.compression(), &self.favoring(), &self.exact()]
                .concat(),
            "--train",
        )?;
        if self.output.is_none() && !self.stdout {
            return Err(wrong("--train needs -o to name the dictionary"));
        }
        let size = self.dict_size.unwrap_or(DEFAULT_SIZE);
        if !(256..=bolz_format::Dictionary::MAX_SIZE as u64).contains(&size) {
            return Err(wrong("--dict-size must be from 256 to 256M"));
        }
        let output = self.output.clone().filter(|path| path.as_os_str() != "-");
        let sample = match self.sample_size {
            Some(0) => return Err(wrong("-B must be 1 or more")),
            Some(len) => Sample::Bytes(len.try_into().unwrap_or(usize::MAX)),
            None if self.lines => Sample::Line,
            None => Sample::File,
        };
        Ok(Task::Train(Training { output, size: size as usize, force: self.force, sample }))
    }

    fn listing(&self) -> Result<Task, clap::Error> {
        let foreign =
            [("-o", self.output.is_some()), ("--symbol-bytes", self.symbol_bytes.is_some())];
        refuse(&foreign, "-l")?;
        let suffix = Suffix { given: self.suffix.clone(), format: bolz_format::Format::BOLZ };
        Ok(Task::List { json: self.json, suffix })
    }
}
