//! How far copies reach across blocks: `--long`, and its default.

use bolz_format::{Format, Options, Setting};

use super::conflicts::Given;
use crate::args::Args;
use crate::values::size_argument;

/// What `--long` alone means for `.bolz`. For other formats it is what their readers accept unasked.
const BARE_LONG: u8 = 31;

impl Args {
    /// The logarithm of the reach that `--long` asks for.
    fn asked_long(&self) -> Option<u8> {
        let bare = if self.format() == Format::BOLZ { BARE_LONG } else { Options::DEFAULT_LONG };
        self.long.map(|log| log.unwrap_or(bare))
    }

    /// `options` with their reach. `.bolz` blocks are linked by default, unless their size is given.
    pub(super) fn with_reach(&self, options: Options) -> Options {
        let is_default = self.format() == Format::BOLZ && self.block_size.is_none();
        let log = self.asked_long().or(is_default.then_some(Options::DEFAULT_LONG));
        let (least, most) = Options::LONGS.into_inner();
        log.into_iter().fold(options, |options, log| options.long(log.clamp(least, most)))
    }

    /// Why `--long` does not give `options` the reach that it asks for, if it does not.
    pub(super) fn reach_warning(&self, options: &Options) -> Option<String> {
        let format = self.format();
        let asked = self.asked_long().filter(|_| format.takes(Setting::Long))?;
        let overriding: [Given; 2] = [self.older_release(), ("--window", self.window.is_some())];
        let apart = self.given(&[Setting::Seekable, Setting::Rsyncable]);
        let mut others = [apart, overriding.to_vec(), self.exact()].concat().into_iter();
        match others.find(|(_, is_given)| *is_given) {
            Some((other, _)) => Some(format!("it has no effect with {other}")),
            None => {
                let reach = options.reach().filter(|reach| reach.ilog2() != u32::from(asked))?;
                Some(format!("copies reach {} back, as {format} allows", size_argument(reach)))
            }
        }
    }
}
