//! The groups of options that a mode may refuse.

use clap::CommandFactory;
use clap::error::ErrorKind;

use crate::args::{Args, Format};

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

    pub(super) fn compression(&self) -> [Given; 4] {
        [
            ("a level", self.level.is_some()),
            ("--format", self.format.is_some_and(|format| format != Format::Bolz)),
            ("--block-size", self.block_size.is_some()),
            ("--seekable", self.seekable.is_some()),
        ]
    }

    pub(super) fn history(&self) -> [Given; 2] {
        [("-D", self.preset.is_some()), ("--patch-from", self.patch_from.is_some())]
    }

    pub(super) fn favoring(&self) -> [Given; 1] {
        [("--favor", self.favor.is_some_and(|favor| favor.rate() > 0))]
    }

    pub(super) fn lz77(&self) -> [Given; 4] {
        [
            ("--time-budget", self.time_budget.is_some()),
            ("--literals", self.literals.is_some()),
            ("--window", self.window.is_some() && !self.format.is_some_and(Format::is_zstd)),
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
