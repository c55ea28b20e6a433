//! The groups of options that a mode may refuse.

use bolz_format::{Format, Setting};
use clap::CommandFactory;
use clap::error::ErrorKind;

use crate::args::Args;

/// An option's name, and whether it was given.
pub(super) type Given = (&'static str, bool);

pub(super) fn wrong(reason: impl std::fmt::Display) -> clap::Error {
    Args::command().error(ErrorKind::ArgumentConflict, reason)
}

pub(super) fn refuse(options: &[Given], with: &str) -> Result<(), clap::Error> {
    match options.iter().find(|(_, is_given)| *is_given) {
        Some((name, _)) => Err(wrong(format!("{name} cannot be used with {with}"))),
        None => Ok(()),
    }
}

impl Args {
    pub(super) fn writing(&self) -> [Given; 3] {
        [("-c", self.stdout), ("-o", self.output.is_some()), ("--rm", self.rm)]
    }

    /// The first format. [`conversions`](Self::conversions) plans one at a time.
    pub(super) fn format(&self) -> Format {
        self.format.as_ref().map_or(Format::BOLZ, |formats| formats.0[0])
    }

    /// The options that stand for the library's settings.
    pub(super) fn settings(&self) -> [(Setting, Given); 10] {
        [
            (Setting::Level, ("a level", self.level.is_some())),
            (Setting::Favor, ("--favor", self.favor.is_some_and(|favor| favor.rate() > 0))),
            (Setting::Window, ("--window", self.window.is_some())),
            (Setting::BlockSize, ("--block-size", self.block_size.is_some())),
            (Setting::Dictionary, ("-D", self.dictionary_file.is_some())),
            (Setting::OldFile, ("--patch-from", self.patch_from.is_some())),
            (Setting::Seekable, ("--seekable", self.seekable.is_some())),
            (Setting::Long, ("--long", self.long.is_some())),
            (Setting::Rsyncable, ("--rsyncable", self.rsyncable)),
            (Setting::Inflate, ("--inflate", self.inflate)),
        ]
    }

    /// The options that stand for the `wanted` settings.
    pub(super) fn given(&self, wanted: &[Setting]) -> Vec<Given> {
        let settings = self.settings().into_iter();
        settings.filter(|(setting, _)| wanted.contains(setting)).map(|(_, given)| given).collect()
    }

    /// The options that choose the levels or another format, in place of the exact mode.
    pub(super) fn levels(&self) -> Vec<Given> {
        [self.given(&[Setting::Level]), vec![("--format", self.format() != Format::BOLZ)]].concat()
    }

    pub(super) fn compression(&self) -> Vec<Given> {
        [
            self.levels(),
            self.given(&[
                Setting::BlockSize,
                Setting::Seekable,
                Setting::Rsyncable,
                Setting::Inflate,
            ]),
        ]
        .concat()
    }

    pub(super) fn history(&self) -> Vec<Given> {
        self.given(&[Setting::Dictionary, Setting::OldFile])
    }

    pub(super) fn favoring(&self) -> Vec<Given> {
        self.given(&[Setting::Favor])
    }

    pub(super) fn lz77(&self) -> [Given; 4] {
        [
            ("--time-budget", self.time_budget.is_some()),
            ("--literals", self.literals.is_some()),
            ("--window", self.window.is_some() && self.format() == Format::BOLZ),
            ("--generator", self.generator.is_some()),
        ]
    }

    pub(super) fn exact(&self) -> Vec<Given> {
        let own = [
            ("--codes", !self.codes.is_empty()),
            ("--parser", self.parser.is_some()),
            ("--dictionary", self.dictionary.is_some()),
        ];
        [&own[..], &self.lz77()].concat()
    }
}
