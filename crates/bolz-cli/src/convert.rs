//! Converting one file. No input is removed or replaced before the output is verified.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use bolz_format::{Error, ForeignFormat};

use crate::budget::Resources;
use crate::console::{Console, name};
use crate::files::{Input, Output, Outputs};
use crate::history::HistoryFile;
use crate::plan::{Conversion, Destination};
use crate::system;
use crate::transfer::{Converted, Transfer};
use crate::verify::verify;

pub(crate) struct Converter<'a> {
    pub(crate) conversion: &'a Conversion,
    pub(crate) history: Option<&'a HistoryFile>,
    pub(crate) outputs: &'a Outputs,
    pub(crate) console: &'a Console,
    pub(crate) resources: Resources,
    /// Whether the call has no other input.
    pub(crate) is_alone: bool,
}

/// The input file that the output replaces, once the output is verified.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Replaced {
    Nothing,
    /// The source, which is recompressed under its own name.
    Source,
    /// The old file, which a patch updates in place.
    OldFile,
}

/// An input that is open, for one format or for several in turn.
pub(crate) struct Source {
    file: File,
    /// Its metadata when it was opened, if it is a regular file.
    before: Option<Metadata>,
    content: Option<Vec<u8>>,
}

impl Source {
    /// Opens `input`. With `is_held` its content is read at once, and kept.
    pub(crate) fn open(input: &Input, is_held: bool) -> Result<Self> {
        let open = || -> io::Result<Self> {
            let (mut file, mut content) = (input.open()?, is_held.then(Vec::new));
            let before = system::regular(&file)?;
            content.iter_mut().try_for_each(|content| file.read_to_end(content).map(drop))?;
            Ok(Self { file, before, content })
        };
        open().with_context(|| input.name())
    }
}

impl<'a> Converter<'a> {
    fn transfer(&self, input: &'a Input, source: &'a Source) -> Result<Transfer<'a>> {
        let Self { conversion, console, resources, .. } = *self;
        if input.path.is_some() && !input.is_stream() {
            (&source.file).rewind().with_context(|| input.name())?;
        }
        Ok(Transfer {
            conversion,
            console,
            resources,
            input,
            source: &source.file,
            content: source.content.as_deref(),
        })
    }

    /// Whether the file at `path` has the content of `input`.
    pub(crate) fn matches(&self, input: &'a Input, source: &'a Source, path: &Path) -> bool {
        self.transfer(input, source)
            .and_then(|transfer| verify(&transfer, &File::open(path)?))
            .is_ok()
    }

    /// Converts `input`. The result is `None` if its output would not be smaller, and is not wanted then.
    pub(crate) fn convert(
        &self,
        input: &'a Input,
        opened: &'a Source,
    ) -> Result<Option<Converted>> {
        let Conversion { encoding, decodes, force, remove_source, syncs, .. } = self.conversion;
        let Source { file: source, before, .. } = opened;
        if *decodes && source.is_terminal() && !force {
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
        let Self { conversion, console, .. } = *self;
        let transfer = self.transfer(input, opened)?;
        let blame = |error| match self.history {
            Some(history) => history.blame(error),
            None => error,
        };
        let Some((output, replaced)) = self.open_output(input)? else {
            return transfer.run(io::sink(), "").map(Some).map_err(blame);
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
        if conversion.keeps_only_smaller
            && converted.written >= converted.read
            && output.is_staged()
        {
            let stale = self.path_of(input)?.filter(|_| replaced == Replaced::Nothing);
            return stale.map_or(Ok(()), |path| self.outputs.remove_stale(&path)).map(|()| None);
        }
        let updated = self.history.filter(|_| replaced == Replaced::OldFile);
        let changed = || anyhow!("{}: changed while it was read, so it is kept", input.name());
        let is_unchanged = || before.as_ref().is_some_and(|before| input.is_unchanged(before));
        let loses_source = removed.is_some() || replaced == Replaced::Source;
        let loses_a_file = loses_source || updated.is_some();
        // A patch from a pipe cannot be read twice. Its checksums have held, and the output is synced.
        if loses_a_file && !input.is_stream() {
            let verified = verify(&transfer, &output.file).map_err(blame);
            ensure!(!loses_source || is_unchanged(), changed());
            verified.with_context(|| {
                format!("{}: nothing is removed: its output fails the check", input.name())
            })?;
        } else if input.path.is_some() && before.is_some() && !is_unchanged() {
            console.warn(&input.name(), "changed while it was read");
        }
        self.history
            .filter(|_| encoding.is_some())
            .or(updated)
            .map_or(Ok(()), HistoryFile::check)?;
        converted.output_name = output.is_staged().then(|| output.name.clone());
        let source = before.as_ref().filter(|_| input.path.is_some());
        output.commit(
            source,
            updated.and_then(|old| old.before.as_ref()),
            loses_a_file && *syncs,
        )?;
        if let Some(path) = removed.filter(|_| replaced != Replaced::Source) {
            ensure!(is_unchanged(), changed());
            fs::remove_file(path)
                .with_context(|| format!("{}: cannot be removed", input.name()))?;
        }
        Ok(Some(converted))
    }

    /// The path of the output for `input`, unless that is standard output or there is none.
    pub(crate) fn path_of(&self, input: &Input) -> Result<Option<PathBuf>> {
        match (&self.conversion.destination, &input.path) {
            (Destination::Path(path), _) => Ok(Some(path.clone())),
            (Destination::Nowhere | Destination::Stdout, _) | (_, None) => Ok(None),
            (_, Some(path)) if path.starts_with("/dev") && !path.is_file() => {
                bail!("{}: is not a regular file; name the output with -o, or use -c", input.name())
            }
            (Destination::BesideSource, Some(path)) => {
                let beside = self.output_path(path).with_context(|| input.name())?;
                let mirrored = |dir: &PathBuf| {
                    dir.join(&input.relative).with_file_name(beside.file_name().unwrap_or_default())
                };
                Ok(Some(self.conversion.output_dir.as_ref().map(mirrored).unwrap_or(beside)))
            }
        }
    }

    fn open_output(&self, input: &Input) -> Result<Option<(Output, Replaced)>> {
        let Conversion { destination, output_dir, .. } = self.conversion;
        let path = match self.path_of(input)? {
            Some(path) => path,
            None if *destination == Destination::Nowhere => return Ok(None),
            None => return Ok(Some((self.outputs.stdout()?, Replaced::Nothing))),
        };
        if let Some(folder) = path.parent().filter(|_| output_dir.is_some()) {
            fs::create_dir_all(folder).with_context(|| name(folder))?;
        }
        let is_named = matches!(destination, Destination::Path(_));
        let replaced = self.replaced(input, &path);
        let output = match replaced {
            Replaced::Nothing => self.outputs.create(&path, is_named)?,
            _ => self.outputs.replace_input(&path, is_named)?,
        };
        Ok(Some((output, replaced)))
    }

    /// The input file, if any, that an output at `path` may replace.
    fn replaced(&self, input: &Input, path: &Path) -> Replaced {
        let Conversion { encoding, decodes, is_patch, range, force, .. } = self.conversion;
        let is_at = |own: &Input| *force && *decodes && own.path.is_some() && own.is_at(path);
        let is_history = self.history.is_some_and(|history| history.input.is_at(path));
        match (encoding, self.history) {
            (Some(_), _) if is_at(input) && !is_history => Replaced::Source,
            (None, Some(old))
                if *is_patch
                    && !self.conversion.salvages
                    && self.is_alone
                    && range.is_none()
                    && is_at(&old.input)
                    && !input.is_at(path) =>
            {
                Replaced::OldFile
            }
            _ => Replaced::Nothing,
        }
    }

    fn output_path(&self, source: &Path) -> Result<PathBuf> {
        let suffix = &self.conversion.suffix;
        let content = suffix.content_name(source).filter(|_| self.conversion.decodes);
        if self.conversion.encoding.is_some() {
            return Ok(suffix.added_to(content.as_deref().unwrap_or(source)));
        } else if let Some(content) = content {
            return Ok(content);
        }
        // Being told that bolz cannot read a file helps more than being told about its name.
        let start = || bolz_format::list(File::open(source)?.take(6));
        match source.is_file().then(start) {
            Some(Err(
                foreign @ Error::NotBolz {
                    found: Some(ForeignFormat::Bzip2 | ForeignFormat::Lz4),
                    ..
                },
            )) => Err(foreign.into()),
            _ => bail!(
                "the name does not end in {}; name the output with -o, or use -c",
                suffix.as_str()
            ),
        }
    }
}
