//! From the options as typed to one task. Options that cannot go together are refused here.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use bolz_format::{Exact, Level, Lz78, MAX_BLOCK_SIZE, Method, Options};
use bolz_sssp::{Code, CostModel, GeneratorKind, Strategy};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::args::{self, Args, Dictionary, Format, SymbolBytes};
use crate::budget;
use crate::console::Verbosity;
use crate::values::{Codes, parse_codes};

pub(crate) struct Plan {
    pub(crate) task: Task,
    /// Never empty: `-` stands for standard input.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) recursive: bool,
    pub(crate) resources: Resources,
    pub(crate) verbosity: Verbosity,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Resources {
    pub(crate) threads: usize,
    pub(crate) memory: u64,
}

pub(crate) enum Task {
    Convert(Conversion),
    List { json: bool },
    Study(Study),
    Completions(clap_complete::Shell),
    ManPage,
}

/// Compressing, decompressing or testing.
pub(crate) struct Conversion {
    /// `None` to decode.
    pub(crate) encoding: Option<Options>,
    pub(crate) format: Format,
    pub(crate) destination: Destination,
    pub(crate) force: bool,
    pub(crate) remove_source: bool,
}

#[derive(PartialEq, Eq)]
pub(crate) enum Destination {
    /// The source's name with the extension added or taken off.
    BesideSource,
    Path(PathBuf),
    Stdout,
    Nowhere,
}

/// `--analyze` or `--phrases`.
pub(crate) struct Study {
    /// The parse to print, or `None` to analyze.
    pub(crate) phrases: Option<Strategy>,
    pub(crate) codes: Vec<Codes>,
    /// One for each of `codes`, or `None` for LZ78.
    pub(crate) models: Option<Vec<CostModel>>,
    pub(crate) literals: args::Literals,
    pub(crate) window: Option<u64>,
    pub(crate) generator: GeneratorKind,
    pub(crate) symbol_bytes: SymbolBytes,
    pub(crate) json: bool,
}

/// An option's name, and whether it was given.
type Given = (&'static str, bool);

fn wrong(reason: impl std::fmt::Display) -> clap::Error {
    Args::command().error(ErrorKind::ArgumentConflict, reason)
}

fn refuse(options: &[Given], with: &str) -> Result<(), clap::Error> {
    match options.iter().find(|(_, is_given)| *is_given) {
        Some((name, _)) => Err(wrong(format!("{name} cannot be used with {with}"))),
        None => Ok(()),
    }
}

impl Plan {
    pub(crate) fn from_call(call: Vec<OsString>) -> Result<Self, clap::Error> {
        let ends_with_d = call.last().is_some_and(|word| word == "-d");
        let args = Args::try_parse_from(args::spell_out_levels(call))?;
        let task = match (args.completions, args.man) {
            (Some(shell), _) => Task::Completions(shell),
            (_, true) => Task::ManPage,
            _ if args.analyze || args.phrases => Task::Study(args.study()?),
            _ if args.list => args.listing()?,
            // To unpack, `tar -I 'bolz -9'` repeats the options it packed with and adds -d.
            _ => Task::Convert(args.conversion(ends_with_d && args.files.is_empty())?),
        };
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let resources = Resources {
            threads: args.threads.filter(|&threads| threads > 0).map_or_else(cores, usize::from),
            memory: args.memory.unwrap_or_else(budget::half_of_available),
        };
        let verbosity = match (args.quiet, args.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        };
        let files = if args.files.is_empty() { vec!["-".into()] } else { args.files };
        Ok(Self { task, files, recursive: args.recursive, resources, verbosity })
    }
}

impl Args {
    fn writing(&self) -> [Given; 3] {
        [("-c", self.stdout), ("-o", self.output.is_some()), ("--rm", self.rm)]
    }

    fn compression(&self) -> [Given; 3] {
        [
            ("a level", self.level.is_some()),
            ("--format", self.format.is_some_and(|format| format != Format::Bolz)),
            ("--block-size", self.block_size.is_some()),
        ]
    }

    fn lz77(&self) -> [Given; 3] {
        [
            ("--literals", self.literals.is_some()),
            ("--window", self.window.is_some()),
            ("--generator", self.generator.is_some()),
        ]
    }

    fn exact(&self) -> Vec<Given> {
        let own = [
            ("--codes", !self.codes.is_empty()),
            ("--parser", self.parser.is_some()),
            ("--dictionary", self.dictionary.is_some()),
        ];
        [own, self.lz77()].concat()
    }

    /// Whether the dictionary is LZ78's, which takes none of LZ77's options.
    fn is_lz78(&self) -> Result<bool, clap::Error> {
        let is_lz78 = self.dictionary == Some(Dictionary::Lz78);
        if is_lz78 { refuse(&self.lz77(), "--dictionary lz78").map(|()| true) } else { Ok(false) }
    }

    fn codes_or(&self, default: &str) -> Result<Vec<Codes>, clap::Error> {
        match self.codes.len() {
            0 => Ok(vec![parse_codes(default).map_err(wrong)?]),
            2.. if !self.analyze => Err(wrong("--codes may repeat only with --analyze")),
            _ => Ok(self.codes.clone()),
        }
    }

    fn window_len(&self) -> usize {
        self.window.and_then(|window| window.try_into().ok()).unwrap_or(usize::MAX)
    }

    fn listing(&self) -> Result<Task, clap::Error> {
        let symbols = [("--symbol-bytes", self.symbol_bytes.is_some())];
        refuse(
            &[&self.writing()[..], &self.compression(), &self.exact(), &symbols].concat(),
            "-l",
        )?;
        Ok(Task::List { json: self.json })
    }

    fn study(&self) -> Result<Study, clap::Error> {
        let mode = if self.analyze { "--analyze" } else { "--phrases" };
        refuse(&[self.writing(), self.compression()].concat(), mode)?;
        refuse(
            &[("--parser", self.analyze && self.parser.is_some())],
            "--analyze, which runs both",
        )?;
        let (codes, literals) = (self.codes_or("gamma,gamma")?, self.literals.unwrap_or_default());
        let model = |codes: &Codes| -> Result<CostModel, clap::Error> {
            let (distance, length) = pair(codes)?;
            let model = CostModel::new(distance, length, literals.into()).map_err(wrong)?;
            Ok(model.with_window(self.window_len()))
        };
        let models = (!self.is_lz78()?).then(|| codes.iter().map(model).collect());
        Ok(Study {
            phrases: self.phrases.then(|| self.parser.map(Into::into).unwrap_or_default()),
            models: models.transpose()?,
            codes,
            literals,
            window: self.window,
            generator: self.generator.map(Into::into).unwrap_or_default(),
            symbol_bytes: self.symbol_bytes.unwrap_or_default(),
            json: self.json,
        })
    }

    fn conversion(&self, is_from_tar: bool) -> Result<Conversion, clap::Error> {
        let reports = [("--json", self.json), ("--symbol-bytes", self.symbol_bytes.is_some())];
        refuse(&reports, "compressing, decompressing or testing")?;
        let decodes = self.decompress || self.test;
        if self.test {
            refuse(&self.writing(), "-t")?;
        }
        if decodes && !is_from_tar {
            let mode = if self.test { "-t" } else { "-d" };
            refuse(&[&self.compression()[..], &self.exact()].concat(), mode)?;
        }
        let destination = match &self.output {
            _ if self.test => Destination::Nowhere,
            Some(path) if path == Path::new("-") => Destination::Stdout,
            Some(_) if self.files.len() > 1 => {
                return Err(wrong("-o takes one input; use -c to join several"));
            }
            Some(path) => Destination::Path(path.clone()),
            None if self.stdout => Destination::Stdout,
            None => Destination::BesideSource,
        };
        let reads_stdin = self.files.iter().all(|file| file == Path::new("-"));
        refuse(&[("--rm", self.rm && reads_stdin)], "standard input")?;
        refuse(&[("--rm", self.rm && destination == Destination::Stdout)], "standard output")?;
        Ok(Conversion {
            encoding: (!decodes).then(|| self.encoding()).transpose()?,
            format: self.format.filter(|_| !decodes).unwrap_or_default(),
            destination,
            force: self.force,
            remove_source: self.rm,
        })
    }

    fn encoding(&self) -> Result<Options, clap::Error> {
        let block_size = self.block_size.unwrap_or(Options::DEFAULT_BLOCK_SIZE as u64);
        if !(1..=MAX_BLOCK_SIZE as u64).contains(&block_size) {
            return Err(wrong("--block-size must be from 1 to 1G"));
        }
        let options = Options::new(self.method()?).block_size(block_size as usize);
        options.check().map_err(wrong)?;
        Ok(options)
    }

    fn method(&self) -> Result<Method, clap::Error> {
        let Some((name, _)) = self.exact().into_iter().find(|(_, is_given)| *is_given) else {
            let level = self.level.map(Level::new).transpose().map_err(wrong)?.unwrap_or_default();
            return match self.format.unwrap_or_default() {
                Format::Bolz => Ok(Method::Fitted(level)),
                Format::Gzip => Ok(Method::Gzip(level)),
                Format::Snappy => {
                    let [level, _, block_size] = self.compression();
                    let reason = "--format snappy, which always writes the least size";
                    refuse(&[level, block_size], reason).map(|()| Method::Snappy)
                }
            };
        };
        refuse(&self.compression()[..2], &format!("{name}, which selects the exact mode"))?;
        let codes = &self.codes_or("expgolomb:16,expgolomb:3")?[0];
        let strategy = self.parser.map(Into::into).unwrap_or_default();
        if self.is_lz78()? {
            return Ok(Method::Lz78(Lz78::new(codes.first.clone()).strategy(strategy)));
        }
        let (distance, length) = pair(codes)?;
        let exact = Exact::new(distance, length)
            .literals(self.literals.unwrap_or_default().into())
            .window(self.window_len())
            .strategy(strategy)
            .generator(self.generator.map(Into::into).unwrap_or_default());
        Ok(Method::Exact(exact))
    }
}

fn pair(codes: &Codes) -> Result<(Code, Code), clap::Error> {
    let missing = || wrong(format!("--codes needs a length code too, as in {codes},gamma"));
    Ok((codes.first.clone(), codes.second.clone().ok_or_else(missing)?))
}
