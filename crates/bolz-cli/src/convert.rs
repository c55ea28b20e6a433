//! One file from its source to its output, in the order that loses nothing.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use bolz_format::Error;

use crate::console::{Console, Verbosity};
use crate::files::{Input, Output, Outputs};
use crate::plan::{Conversion, Destination, Resources};

/// What became of one file.
#[derive(Debug, Default)]
pub(crate) struct Converted {
    pub(crate) read: u64,
    pub(crate) written: u64,
    pub(crate) output_name: Option<String>,
}

pub(crate) struct Converter<'a> {
    pub(crate) conversion: &'a Conversion,
    pub(crate) outputs: &'a Outputs,
    pub(crate) console: &'a Console,
    pub(crate) resources: Resources,
}

impl Converter<'_> {
    pub(crate) fn convert(&self, input: &Input) -> Result<Converted> {
        let Conversion { encoding, force, remove_source, .. } = self.conversion;
        let source = input.open().with_context(|| input.name())?;
        let before = source.metadata().with_context(|| input.name())?;
        if encoding.is_none() && source.is_terminal() && !force {
            bail!("{}: compressed data is not read from a terminal without -f", input.name());
        }
        let removed = input.path.as_deref().filter(|_| *remove_source);
        if removed.is_some_and(|path| !before.is_file() || path.is_symlink()) {
            bail!("{}: --rm removes only regular files", input.name());
        }
        let Some(output) = self.open_output(input)? else {
            return self.transfer(input, &source, io::sink(), "");
        };
        if encoding.is_some() && output.file.is_terminal() && !force {
            bail!("{}: compressed data is not written to a terminal without -f", output.name);
        }
        if removed.is_some() && !output.is_staged() {
            bail!("{}: is not a regular file, so --rm could not verify it", output.name);
        }

        let converted = self.transfer(input, &source, &output.file, &output.name);
        let mut converted = converted.inspect_err(|_| self.outputs.release(&output))?;
        let changed = || anyhow!("{}: changed while it was read, so it is kept", input.name());
        if removed.is_some() {
            let verified = self.verify(&source, &output.file);
            ensure!(input.is_unchanged(&before), changed());
            verified.with_context(|| {
                format!("{}: not removed: its output fails the check", input.name())
            })?;
        } else if input.path.is_some() && before.is_file() && !input.is_unchanged(&before) {
            let warning = format!("bolz: {}: warning: changed while it was read", input.name());
            self.console.say(Verbosity::Normal, warning);
        }
        converted.output_name = output.is_staged().then(|| output.name.clone());
        output.commit(
            Some(&before).filter(|m| m.is_file() && input.path.is_some()),
            removed.is_some(),
        )?;
        if let Some(path) = removed {
            ensure!(input.is_unchanged(&before), changed());
            fs::remove_file(path)
                .with_context(|| format!("{}: cannot be removed", input.name()))?;
        }
        Ok(converted)
    }

    fn open_output(&self, input: &Input) -> Result<Option<Output>> {
        Ok(Some(match (&self.conversion.destination, &input.path) {
            (Destination::Nowhere, _) => return Ok(None),
            (Destination::Path(path), _) => self.outputs.create(path, true)?,
            (Destination::Stdout, _) | (_, None) => self.outputs.stdout()?,
            (Destination::BesideSource, Some(path))
                if path.starts_with("/dev") && !path.is_file() =>
            {
                bail!("{}: is not a regular file; name the output with -o, or use -c", input.name())
            }
            (Destination::BesideSource, Some(path)) => self
                .outputs
                .create(&self.output_path(path).with_context(|| input.name())?, false)?,
        }))
    }

    fn output_path(&self, source: &Path) -> Result<PathBuf> {
        let extension = self.conversion.format.extension();
        if self.conversion.encoding.is_some() {
            return Ok(source.with_added_extension(extension));
        } else if source.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
            return Ok(source.with_extension(""));
        }
        // Being told that a file is gzip helps more than being told about its name.
        let start = || bolz_format::list(File::open(source)?.take(6));
        match source.is_file().then(start) {
            Some(Err(foreign @ Error::NotBolz { found: Some(_), .. })) => Err(foreign.into()),
            _ => bail!("the name does not end in .{extension}; name the output with -o, or use -c"),
        }
    }
}
