//! The plan for compressing, decompressing or testing.

use std::path::{Path, PathBuf};

use bolz_format::{
    Brotli, DecodeOptions, Exact, Format, Level, Lz78, MAX_BLOCK_SIZE, Method, Options, Release,
    Setting, Zstd,
};
use bolz_sssp::timed::Goal;

use super::conflicts::Given;
use super::conflicts::{refuse, wrong};
use super::exact::pair;
use crate::args::{Args, Formats};
use crate::files::temporary_file;
use crate::suffix::Suffix;
use crate::values::{Part, parse_size, size_argument};

#[derive(Clone)]
pub(crate) struct Conversion {
    /// The encoder's options, or `None` if the output is not compressed.
    pub(crate) encoding: Option<Options>,
    /// Whether the input is compressed, and must be decoded.
    pub(crate) decodes: bool,
    pub(crate) decoding: DecodeOptions,
    pub(crate) salvages: bool,
    pub(crate) is_patch: bool,
    pub(crate) range: Option<Part>,
    /// Whether the user left the block size open, so that it may shrink to fit in memory.
    pub(crate) is_block_adjustable: bool,
    /// The output's format when compressing. Otherwise, the input format that `--format` names.
    pub(crate) format: Format,
    /// The option that sets the window of a zstd output, if one does, and that window's size.
    pub(crate) window: Option<(&'static str, u64)>,
    pub(crate) suffix: Suffix,
    pub(crate) destination: Destination,
    /// The folder that takes the place of the one that the source was found in.
    pub(crate) output_dir: Option<PathBuf>,
    pub(crate) force: bool,
    pub(crate) updates: bool,
    pub(crate) keeps_only_smaller: bool,
    pub(crate) remove_source: bool,
    /// Whether an output is synced to the disk before its source is removed or an old file is replaced.
    pub(crate) syncs: bool,
    pub(crate) leaves_holes: bool,
    /// Options that may not do what the user expects, each with the reason.
    pub(crate) warnings: Vec<(&'static str, String)>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Destination {
    /// A file named as the source, with the suffix added or taken off.
    BesideSource,
    Path(PathBuf),
    Stdout,
    Nowhere,
}

impl Conversion {
    /// Whether the output is a dictionary-compressed HTTP response.
    pub(crate) fn is_for_a_browser(&self) -> bool {
        self.encoding.is_some() && self.format.needs(Setting::OldFile)
    }

    /// Whether the output for an input goes to standard output.
    pub(crate) fn prints(&self, is_standard_input: bool) -> bool {
        self.destination == Destination::Stdout
            || (is_standard_input && self.destination == Destination::BesideSource)
    }
}

impl Args {
    /// One conversion for each format.
    pub(super) fn conversions(&mut self) -> Result<Vec<Conversion>, clap::Error> {
        let formats = self.format.take().map_or(vec![Format::BOLZ], |formats| formats.0);
        let has_stream =
            self.files.is_empty() || self.files.iter().any(|file| file == Path::new("-"));
        let prints = [
            ("standard input", has_stream),
            ("-c", self.stdout),
            ("-o -", self.output == Some("-".into())),
        ];
        let decoding = [("-d", self.decompress), ("-t", self.test)];
        if formats.len() > 1 {
            let others = [("-S", self.suffix.is_some()), ("--recompress", self.recompress)];
            refuse(
                &[&prints[..], &decoding, &self.writing(), &others].concat(),
                "several formats",
            )?;
        }
        let for_files = [
            ("--update", self.update),
            ("--only-smaller", self.only_smaller),
            ("--output-dir", self.output_dir.is_some()),
        ];
        for (other, _) in
            prints.into_iter().chain([("-t", self.test)]).filter(|(_, is_given)| *is_given)
        {
            refuse(&for_files, other)?;
        }
        refuse(&[("--only-smaller", self.only_smaller && self.decompress)], "-d")?;
        let conversion = |format| {
            self.format = Some(Formats(vec![format]));
            self.conversion()
        };
        formats.into_iter().map(conversion).collect()
    }

    /// Plans the conversion. Decoding ignores compression options, since `tar -I 'bolz -9'` just adds -d.
    fn conversion(&self) -> Result<Conversion, clap::Error> {
        let reports = [("--json", self.json), ("--symbol-bytes", self.symbol_bytes.is_some())];
        refuse(&reports, "compressing, decompressing or testing")?;
        refuse(&[("-o", self.test && self.output.is_some())], "-t")?;
        refuse(&[("-o", self.recursive && self.output.is_some())], "-r")?;
        let encodes = !self.decompress && !self.test;
        let destination = match &self.output {
            _ if self.test => Destination::Nowhere,
            Some(path) if path == Path::new("-") => Destination::Stdout,
            Some(_) if self.files.len() > 1 => {
                return Err(wrong("-o takes one input; use -c to join several"));
            }
            Some(path) => Destination::Path(path.clone()),
            None if self.stdout || !self.range.is_empty() => Destination::Stdout,
            None => Destination::BesideSource,
        };
        refuse(&[("--rm", self.rm && !self.range.is_empty())], "--range")?;
        let remove_source = self.rm && !self.test;
        let reads_stdin = self.files.iter().all(|file| file == Path::new("-"));
        refuse(&[("--rm", remove_source && reads_stdin)], "standard input")?;
        refuse(
            &[("--rm", remove_source && destination == Destination::Stdout)],
            "standard output",
        )?;
        let format = self.format();
        let encoding = encodes.then(|| self.encoding()).transpose()?;
        let long = self.long.and(encoding.as_ref()).and_then(Options::reach);
        let window =
            self.window.map(|size| ("--window", size)).or(long.map(|size| ("--long", size)));
        Ok(Conversion {
            decodes: !encodes || self.recompress,
            decoding: DecodeOptions::new().temporary_files(temporary_file),
            salvages: self.salvage,
            is_patch: self.patch_from.is_some(),
            range: self.range.last().copied(),
            is_block_adjustable: self.block_size.is_none() && !self.habits.no_adjust,
            format,
            window: window.filter(|_| encodes && format.takes(Setting::Window)),
            suffix: Suffix { given: self.suffix.clone(), format },
            destination,
            output_dir: self.output_dir.clone(),
            force: self.force,
            updates: self.update,
            keeps_only_smaller: self.only_smaller,
            remove_source,
            syncs: !self.no_sync,
            leaves_holes: !encodes && !self.no_sparse,
            warnings: match &encoding {
                Some(options) => self.encoding_warnings(options),
                None => self.decoding_warnings(),
            },
            encoding,
        })
    }

    fn decoding_warnings(&self) -> Vec<(&'static str, String)> {
        let warning = || ("--range", "only the last one counts; make a call for each".to_owned());
        Vec::from_iter((self.range.len() > 1).then(warning))
    }

    fn encoding_warnings(&self, options: &Options) -> Vec<(&'static str, String)> {
        let exact = Vec::from_iter(self.exact().into_iter().filter(|(_, is_given)| *is_given));
        if let [("--window", _)] = exact[..] {
            let warning = "it selects the exact mode, which is for research and writes larger files; \
                           the levels take --long for copies from far back";
            return vec![("--window", warning.to_owned())];
        }
        let format = self.format();
        let ignored = self.settings().into_iter().filter(|&(setting, (_, is_given))| {
            is_given && exact.is_empty() && !format.takes(setting)
        });
        let ignored = ignored.map(|(_, (name, _))| (name, format!("it has no effect on {format}")));
        let long = self.reach_warning(options).map(|warning| ("--long", warning));
        ignored
            .chain(long)
            .chain(self.inflate_warning().map(|warning| ("--inflate", warning)))
            .collect()
    }

    /// `--compat`, which counts as given where it rules out links and inflating.
    pub(super) fn older_release(&self) -> Given {
        ("--compat", self.compat == Some(Release::V0_2) && self.format() == Format::BOLZ)
    }

    /// Why `--inflate` has no effect on a `.bolz` file, if it has none.
    fn inflate_warning(&self) -> Option<String> {
        let apart = self.given(&[Setting::Dictionary, Setting::Seekable, Setting::Rsyncable]);
        let mut others = [apart, vec![self.older_release()], self.exact()].concat().into_iter();
        let (other, _) = others
            .find(|&(_, is_given)| is_given && self.inflate && self.format() == Format::BOLZ)?;
        Some(format!("it has no effect with {other}"))
    }

    fn encoding(&self) -> Result<Options, clap::Error> {
        let size = |name: &str, size: Option<u64>| match size {
            Some(size) if !(1..=MAX_BLOCK_SIZE as u64).contains(&size) => {
                Err(wrong(format!("{name} must be from 1 to 1G")))
            }
            size => Ok(size.map(|size| size as usize)),
        };
        let mut options = Options::new(self.method()?).favor(self.favor.unwrap_or_default());
        options = self
            .with_reach(options)
            .rsyncable(self.rsyncable)
            .columns(!self.no_columns)
            .inflate(
                self.inflate
                    || (self.patch_from.is_some() && self.block_size.is_none() && !self.no_inflate),
            )
            .temporary_files(temporary_file);
        options = self.compat.into_iter().fold(options, Options::compat);
        if let Some(size) = size("--block-size", self.block_size)? {
            options = options.block_size(size);
        }
        if let Some(size) = size("--seekable", self.seekable)? {
            refuse(&self.given(&[Setting::OldFile, Setting::Rsyncable]), "--seekable")?;
            let is_a_size = |name: &&str| parse_size(name).is_ok() && !Path::new(name).exists();
            if let Some(name) = self.files.iter().filter_map(|file| file.to_str()).find(is_a_size) {
                return Err(wrong(format!(
                    "there is no file {name}; for a size, write --seekable={name}"
                )));
            }
            options = options.seekable(size);
        }
        // The options of a patch depend on the old file, so they are checked once that file is open.
        if self.patch_from.is_none() {
            options.check().map_err(wrong)?;
        }
        Ok(options)
    }

    fn method_by_level(&self) -> Result<Method, clap::Error> {
        let format = self.format();
        let level = self.level.map(Level::new).transpose().map_err(wrong)?.unwrap_or_default();
        let refused = self
            .settings()
            .map(|(setting, (name, is_given))| (name, is_given && format.refuses(setting)));
        refuse(&refused, &format!("--format {format}"))?;
        if format.needs(Setting::OldFile) && self.patch_from.is_none() {
            return Err(wrong(format!("--format {format} needs --patch-from")));
        }
        let method = format.method(level, self.window.map(|_| self.window_len()));
        let is_brotli = matches!(method, Some(Method::Brotli(_) | Method::Dcb(_)));
        let most = if is_brotli { Brotli::MAX_WINDOW } else { Zstd::MAX_WINDOW } as u64;
        if self.window.is_some_and(|size| !(1 << 10..=most).contains(&size)) {
            return Err(wrong(format!("--window must be from 1K to {}", size_argument(most))));
        }
        method.ok_or_else(|| wrong(format!("bolz reads {format}, but does not write it")))
    }

    fn method(&self) -> Result<Method, clap::Error> {
        let Some((name, _)) = self.exact().into_iter().find(|(_, is_given)| *is_given) else {
            return self.method_by_level();
        };
        refuse(&self.levels(), &format!("{name}, which selects the exact mode"))?;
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
