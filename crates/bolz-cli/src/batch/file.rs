//! One input in each format: finding its old file, and passing over what is up to date.

use std::borrow::Cow;
use std::fs::{self, Metadata};
use std::io::Write;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use bolz_format::Setting;

use super::SMALL;
use super::not_smaller::NotSmaller;
use super::summary::Outcome;
use crate::budget::Resources;
use crate::console::{Console, name};
use crate::convert::{Converter, Source};
use crate::files::{self, Input, Outputs};
use crate::history::HistoryFile;
use crate::plan::{Conversion, Plan};
use crate::system;

/// What all inputs of a call share.
pub(super) struct Call<'a> {
    pub(super) plan: &'a Plan,
    pub(super) history: Option<&'a HistoryFile>,
    pub(super) outputs: &'a Outputs,
    pub(super) console: &'a Console,
    pub(super) not_smaller: &'a NotSmaller,
    /// Whether the call has no other input.
    pub(super) is_alone: bool,
}

impl Call<'_> {
    /// Converts `input` with the `wanted` ones of `conversions`, and gives each result to `take` with its index.
    pub(super) fn convert(
        &self,
        input: &Input,
        (conversions, wanted): (&[Conversion], Range<usize>),
        resources: Resources,
        mut take: impl FnMut(usize, Result<Outcome>),
    ) {
        let mut conversions = Cow::Borrowed(conversions);
        let own_history = match self.old_file(input, &mut conversions, wanted.start == 0) {
            Ok(history) => history,
            Err(error) => return take(wanted.start, Err(error)),
        };
        let Self { outputs, console, is_alone, .. } = *self;
        let (history, mut source) = (own_history.as_ref().or(self.history), None);
        for index in wanted.clone() {
            let converter = Converter {
                conversion: &conversions[index],
                history,
                outputs,
                console,
                resources,
                is_alone,
            };
            take(index, self.convert_once(&converter, input, &mut source, wanted.len() > 1));
        }
    }

    /// Opens the file that has the name of `input` in the folder of old files, if there is one. If `prints_hash`
    /// and a browser is to have that file, it prints its hash.
    fn old_file(
        &self,
        input: &Input,
        conversions: &mut Cow<[Conversion]>,
        prints_hash: bool,
    ) -> Result<Option<HistoryFile>> {
        let Some(folder) = self.plan.old_folder() else { return Ok(None) };
        ensure!(
            input.path.is_some(),
            "{}: has no name to look for in {}",
            input.name(),
            name(folder)
        );
        let Conversion { suffix, decodes, .. } = &conversions[0];
        let content = suffix.content_name(&input.relative).filter(|_| *decodes);
        let path = folder.join(content.as_ref().unwrap_or(&input.relative));
        if !path.is_file() {
            return Ok(None);
        }
        let history = HistoryFile::open(Input::named(&path)?, self.plan, conversions.to_mut())?;
        if prints_hash && conversions.iter().any(|own| own.is_for_a_browser() && !own.prints(false))
        {
            let line = format!(
                "{}  {}\n",
                history.available_dictionary()?.unwrap_or_default(),
                name(&path)
            );
            self.console.bar.suspend(|| {
                system::text_writer(files::stdout()?)
                    .write_all(line.as_bytes())
                    .context(files::STDOUT)
            })?;
        }
        Ok(Some(history))
    }

    /// `source` is opened when a conversion first needs it. `is_shared` says that others will too.
    fn convert_once(
        &self,
        converter: &Converter,
        input: &Input,
        source: &mut Option<Source>,
        is_shared: bool,
    ) -> Result<Outcome> {
        let Conversion { encoding, format, updates, .. } = converter.conversion;
        ensure!(
            !is_shared || !input.is_stream(),
            "{}: cannot be read once for each format",
            input.name()
        );
        if encoding.is_some() && format.needs(Setting::OldFile) && converter.history.is_none() {
            let stale = converter.path_of(input)?;
            return stale
                .map_or(Ok(()), |path| self.outputs.remove_stale(&path))
                .map(|()| Outcome::NoOldFile);
        }
        let before = input
            .path
            .as_ref()
            .filter(|_| *updates)
            .and_then(|path| Some((path, fs::metadata(path).ok()?)));
        let before = before.filter(|(_, before)| before.is_file());
        let path = if before.is_some() { converter.path_of(input)? } else { None };
        let output = path.as_ref().and_then(|path| fs::metadata(path).ok());
        let key =
            || Some(NotSmaller::key(before.as_ref()?.0, &before.as_ref()?.1, encoding.as_ref()?));
        let has_same_time = match before.as_ref().zip(output.as_ref()) {
            Some(((_, before), output)) if may_be_current(converter.conversion, before, output) => {
                // A source that was put in place later than the output may have other content, though it has that time.
                let changes = system::changed_at(before).zip(system::changed_at(output));
                if changes.is_some_and(|(source, output)| source < output)
                    && converter.history.is_none()
                {
                    return Ok(Outcome::UpToDate);
                }
                true
            }
            _ => false,
        };
        let is_known = output.is_none() && key().is_some_and(|key| self.not_smaller.had(key));
        if !is_known {
            let is_held = is_shared && input.len.is_some_and(|len| len <= SMALL);
            let source = match source {
                Some(source) => source,
                None => source.insert(Source::open(input, is_held)?),
            };
            if has_same_time && path.is_some_and(|path| converter.matches(input, source, &path)) {
                return Ok(Outcome::UpToDate);
            } else if let Some(converted) = converter.convert(input, source)? {
                return Ok(Outcome::Converted(converted));
            }
        }
        key().into_iter().for_each(|key| self.not_smaller.note(key));
        Ok(Outcome::NotSmaller)
    }
}

/// Whether `output` has the time of `source`, as every output gets it, and a size that is wanted.
fn may_be_current(conversion: &Conversion, source: &Metadata, output: &Metadata) -> bool {
    let is_wanted = !conversion.keeps_only_smaller || output.len() < source.len();
    is_wanted
        && output.is_file()
        && source.modified().is_ok_and(|time| output.modified().is_ok_and(|own| own == time))
}
