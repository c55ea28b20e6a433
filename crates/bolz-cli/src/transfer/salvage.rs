//! `--salvage`: writing all that a damaged file still holds.

use std::io::{self, Read, Write};

use anyhow::anyhow;
use bolz_format::{Error, Format, Loss, LossKind};

use super::Transfer;
use super::pipes::{copy, take_start};

impl Transfer<'_> {
    /// Damage fails the call and is reported here, but is no error, so that the output is kept.
    pub(super) fn salvage(&self, mut source: impl Read, mut sink: impl Write) -> Result<(), Error> {
        let start = take_start(&mut source)?;
        let (format, source) = (self.format_of(&start), start.as_slice().chain(source));
        let options = self.decoding(self.resources).progress(self.console.progress());
        let report = |line: String| self.console.fail(&anyhow!("{}: {line}", self.input.name()));
        if format == Format::BOLZ {
            let salvaged = bolz_format::salvage(source, sink, &options)?;
            salvaged.damage.iter().for_each(|damage| report(damage.to_string()));
            salvaged.losses.iter().for_each(|loss| report(describe(loss)));
            return Ok(());
        }
        let mut content = UpToDamage { reader: format.reader(source, &options)?, damage: None };
        let len = copy(io::BufReader::new(&mut content), &mut sink)?;
        if let Some(damage) = content.damage {
            report(damage.to_string());
            report(format!("0:{len} is unchecked, and whatever followed is lost"));
        }
        Ok(())
    }
}

/// A loss, with its range written as for `--range`.
fn describe(&Loss { start, len, kind, .. }: &Loss) -> String {
    match kind {
        LossKind::Unchecked => format!("{start}:{len} is unchecked, and may be wrong"),
        LossKind::Lost => format!("{start}:{len} is lost"),
        LossKind::Estimated => format!("{start}:{len} is lost, and its length is a guess"),
        _ => format!("content of unknown length may be missing at {start}"),
    }
}

/// The content of another format, whose decoder cannot go on after damage.
struct UpToDamage<R> {
    reader: R,
    damage: Option<io::Error>,
}

impl<R: Read> Read for UpToDamage<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).or_else(|error| match error.kind() {
            io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
                self.damage = Some(error);
                Ok(0)
            }
            _ => Err(error),
        })
    }
}
