//! Compressing, decompressing and testing.

use std::path::{Path, PathBuf};

use bolz_format::{DecodeOptions, Exact, Level, Lz78, MAX_BLOCK_SIZE, Method, Options, Zstd};
use bolz_sssp::timed::Goal;

use super::conflicts::{refuse, wrong};
use super::exact::pair;
use crate::args::{Args, Format};
use crate::suffix::Suffix;
use crate::values::{Part, parse_size};

#[derive(Clone)]
pub(crate) struct Conversion {
    /// `None` to decode.
    pub(crate) encoding: Option<Options>,
    pub(crate) decoding: DecodeOptions,
    pub(crate) range: Option<Part>,
    /// Whether the user left the block size open, so that it may shrink to fit in memory.
    pub(crate) is_block_adjustable: bool,
    pub(crate) format: Format,
    /// That of a zstd stream, if it was asked for.
    pub(crate) window: Option<u64>,
    pub(crate) suffix: Suffix,
    pub(crate) destination: Destination,
    pub(crate) force: bool,
    pub(crate) remove_source: bool,
    pub(crate) leaves_holes: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Destination {
    /// The source's name with the extension added or taken off.
    BesideSource,
    Path(PathBuf),
    Stdout,
    Nowhere,
}

impl Conversion {
    /// Whether an input goes to standard output.
    pub(crate) fn prints(&self, is_standard_input: bool) -> bool {
        self.destination == Destination::Stdout
            || (is_standard_input && self.destination == Destination::BesideSource)
    }
}

impl Args {
    /// Options for compressing are ignored when reading: `tar -I 'bolz -9'` repeats them and adds -d.
    pub(super) fn conversion(&self) -> Result<Conversion, clap::Error> {
        let reports = [("--json", self.json), ("--symbol-bytes", self.symbol_bytes.is_some())];
        refuse(&reports, "compressing, decompressing or testing")?;
        refuse(&[("-o", self.test && self.output.is_some())], "-t")?;
        refuse(&[("-o", self.recursive && self.output.is_some())], "-r")?;
        let decodes = self.decompress || self.test;
        let destination = match &self.output {
            _ if self.test => Destination::Nowhere,
            Some(path) if path == Path::new("-") => Destination::Stdout,
            Some(_) if self.files.len() > 1 => {
                return Err(wrong("-o takes one input; use -c to join several"));
            }
            Some(path) => Destination::Path(path.clone()),
            None if self.stdout || self.range.is_some() => Destination::Stdout,
            None => Destination::BesideSource,
        };
        refuse(&[("--rm", self.rm && self.range.is_some())], "--range")?;
        let remove_source = self.rm && !self.test;
        let reads_stdin = self.files.iter().all(|file| file == Path::new("-"));
        refuse(&[("--rm", remove_source && reads_stdin)], "standard input")?;
        refuse(
            &[("--rm", remove_source && destination == Destination::Stdout)],
            "standard output",
        )?;
        let format = self.format.filter(|_| !decodes).unwrap_or_default();
        Ok(Conversion {
            encoding: (!decodes).then(|| self.encoding()).transpose()?,
            decoding: DecodeOptions::new(),
            range: self.range,
            is_block_adjustable: self.block_size.is_none() && !self.borrowed.no_adjust,
            format,
            window: self.window.filter(|_| format.is_zstd()),
            suffix: Suffix { given: self.suffix.clone(), usual: format.suffix() },
            destination,
            force: self.force,
            remove_source,
            leaves_holes: decodes && !self.no_sparse,
        })
    }

    fn encoding(&self) -> Result<Options, clap::Error> {
        let size = |name: &str, size: Option<u64>| match size {
            Some(size) if !(1..=MAX_BLOCK_SIZE as u64).contains(&size) => {
                Err(wrong(format!("{name} must be from 1 to 1G")))
            }
            size => Ok(size.map(|size| size as usize)),
        };
        let mut options = Options::new(self.method()?).favor(self.favor.unwrap_or_default());
        if let Some(size) = size("--block-size", self.block_size)? {
            options = options.block_size(size);
        }
        if let Some(size) = size("--seekable", self.seekable)? {
            refuse(&self.history()[1..], "--seekable")?;
            let is_a_size = |name: &&str| parse_size(name).is_ok() && !Path::new(name).exists();
            if let Some(name) = self.files.iter().filter_map(|file| file.to_str()).find(is_a_size) {
                return Err(wrong(format!(
                    "there is no file {name}; for a size, write --seekable={name}"
                )));
            }
            options = options.seekable(size);
        }
        // What dcz allows depends on the old file, and is checked with that.
        if self.format != Some(Format::Dcz) {
            options.check().map_err(wrong)?;
        }
        Ok(options)
    }

    fn method(&self) -> Result<Method, clap::Error> {
        let Some((name, _)) = self.exact().into_iter().find(|(_, is_given)| *is_given) else {
            let level = self.level.map(Level::new).transpose().map_err(wrong)?.unwrap_or_default();
            let format = self.format.unwrap_or_default();
            if format != Format::Bolz {
                refuse(&self.favoring(), "a --format other than bolz")?;
            }
            if matches!(format, Format::Gzip | Format::Snappy) {
                refuse(
                    &[&self.history(), &self.compression()[3..]].concat(),
                    "--format gzip or snappy",
                )?;
            }
            if self.window.is_some_and(|size| !(1 << 10..=Zstd::MAX_WINDOW as u64).contains(&size))
            {
                return Err(wrong("--window must be from 1K to 512M"));
            }
            let zstd = self
                .window
                .map_or(Zstd::new(level), |_| Zstd::new(level).window(self.window_len()));
            return match format {
                Format::Zstd => Ok(Method::Zstd(zstd)),
                Format::Dcz if self.patch_from.is_none() => {
                    Err(wrong("--format dcz needs --patch-from"))
                }
                Format::Dcz => Ok(Method::Dcz(zstd)),
                Format::Bolz => Ok(Method::Fitted(level)),
                Format::Gzip => Ok(Method::Gzip(level)),
                Format::Snappy => {
                    let [level, _, block_size, _] = self.compression();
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
        Ok(Method::Exact(match self.goal()? {
            Some(Goal::Budget(percent)) => exact.time_budget(percent),
            _ => exact,
        }))
    }
}
