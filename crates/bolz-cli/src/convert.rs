//! One file from its source to its output, in the order that loses nothing.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use bolz_format::Error;

use crate::budget::Resources;
use crate::console::Console;
use crate::files::{Input, Output, Outputs};
use crate::history::History;
use crate::plan::{Conversion, Destination};
use crate::system;
use crate::transfer::{Converted, Transfer};
use crate::verify::verify;

pub(crate) struct Converter<'a> {
    pub(crate) conversion: &'a Conversion,
    pub(crate) history: Option<&'a History>,
    pub(crate) outputs: &'a Outputs,
    pub(crate) console: &'a Console,
    pub(crate) resources: Resources,
}

impl Converter<'_> {
    pub(crate) fn convert(&self, input: &Input) -> Result<Converted> {
        let Conversion { encoding, force, remove_source, .. } = self.conversion;
        let source = input.open().with_context(|| input.name())?;
        let before = system::regular(&source).with_context(|| input.name())?;
        if encoding.is_none() && source.is_terminal() && !force {
            bail!("{}: compressed data is not read from a terminal without -f", input.name());
        }
        let removed = input.path.as_deref().filter(|_| *remove_source);
        if removed.is_some_and(|path| before.is_none() || path.is_symlink()) {
            bail!("{}: --rm removes only regular files", input.name());
        }
        if removed.is_some()
            && self.history.is_some_and(|history| history.input.is_same_file(input))
        {
            bail!("{}: is what -D or --patch-from names, so --rm does not remove it", input.name());
        }
        let Self { conversion, console, resources, .. } = *self;
        let transfer = Transfer { conversion, console, resources, input, source: &source };
        let blame = |error| match self.history {
            Some(history) => history.blame(error),
            None => error,
        };
        let Some(output) = self.open_output(input)? else {
            return transfer.run(io::sink(), "").map_err(blame);
        };
        if encoding.is_some() && output.file.is_terminal() && !force {
            bail!("{}: compressed data is not written to a terminal without -f", output.name);
        }
        if removed.is_some() && !output.is_staged() {
            bail!("{}: is not a regular file, so --rm could not verify it", output.name);
        }

        let converted = transfer.run(output.writer(conversion.leaves_holes), &output.name);
        let mut converted =
            converted.inspect_err(|_| self.outputs.release(&output)).map_err(blame)?;
        self.history.filter(|_| encoding.is_some()).map_or(Ok(()), History::check)?;
        let changed = || anyhow!("{}: changed while it was read, so it is kept", input.name());
        let is_unchanged = || before.as_ref().is_some_and(|before| input.is_unchanged(before));
        if removed.is_some() {
            let verified = verify(&transfer, &output.file, self.history);
            ensure!(is_unchanged(), changed());
            verified.with_context(|| {
                format!("{}: not removed: its output fails the check", input.name())
            })?;
        } else if input.path.is_some() && before.is_some() && !is_unchanged() {
            console.warn(&input.name(), "changed while it was read");
        }
        converted.output_name = output.is_staged().then(|| output.name.clone());
        output.commit(before.as_ref().filter(|_| input.path.is_some()), removed.is_some())?;
        if let Some(path) = removed {
            ensure!(is_unchanged(), changed());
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
        let suffix = &self.conversion.suffix;
        if self.conversion.encoding.is_some() {
            return Ok(suffix.added_to(source));
        } else if let Some(stem) = suffix.taken_off(source) {
            return Ok(stem);
        }
        // Being told that a file is gzip helps more than being told about its name.
        let start = || bolz_format::list(File::open(source)?.take(6));
        match source.is_file().then(start) {
            Some(Err(foreign @ Error::NotBolz { found: Some(_), .. })) => Err(foreign.into()),
            _ => bail!(
                "the name does not end in {}; name the output with -o, or use -c",
                suffix.as_str()
            ),
        }
    }
}
