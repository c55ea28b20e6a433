//! The file that `-D` or `--patch-from` names.

use std::fs::Metadata;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use bolz_format::{Dictionary, OldFile, Options};
use sha2::{Digest, Sha256};

use crate::advice::WrongHistory;
use crate::console::name;
use crate::files::{Input, Outputs};
use crate::plan::{Conversion, Plan};
use crate::system::{self, Blocking};
use crate::values::size_argument;

pub(crate) struct HistoryFile {
    pub(crate) input: Input,
    /// The file's metadata when it was opened, if it is a regular file with a name.
    pub(crate) before: Option<Metadata>,
    /// The length of the dictionary content, for a dictionary. Each thread that reads a block copies
    /// that much.
    pub(crate) dictionary_len: Option<u64>,
}

impl HistoryFile {
    /// The one file that the plan names. A folder of old files has one for each input instead.
    fn input(plan: &Plan) -> Result<Option<Input>> {
        let is_one = |_: &&PathBuf| plan.old_folder().is_none();
        let Some(path) = plan.dictionary.as_ref().or(plan.old_file.as_ref()).filter(is_one) else {
            return Ok(None);
        };
        ensure!(!path.is_dir(), "{}: is a folder, and this takes a file", name(path));
        Input::named(path).map(Some)
    }

    /// The outputs of a call, which never overwrite its `inputs`, the dictionary or the old file.
    pub(crate) fn outputs(plan: &Plan, inputs: &[Input], force: bool) -> Result<Outputs> {
        let own = Self::input(plan)?;
        if let Some(own) = own.as_ref().filter(|own| own.is_stream()) {
            let is_shared = inputs.iter().any(|input| input.is_same_file(own));
            ensure!(!is_shared, "{}: is also an input, and cannot be read twice", own.name());
        }
        Ok(Outputs::new(inputs.iter().chain(&own), force))
    }

    /// Opens the file, if the plan names one, and gives it to the options of `conversions`.
    pub(crate) fn of_plan(plan: &Plan, conversions: &mut [Conversion]) -> Result<Option<Self>> {
        Self::input(plan)?.map(|input| Self::open(input, plan, conversions)).transpose()
    }

    /// Opens `input` as the plan's dictionary or old file, and gives it to the options of `conversions`.
    pub(crate) fn open(input: Input, plan: &Plan, conversions: &mut [Conversion]) -> Result<Self> {
        let mut open = || -> Result<_> {
            let file = input.open()?;
            let before = system::regular(&file)?.filter(|_| input.path.is_some());
            let mut dictionary_len = None;
            if plan.dictionary.is_some() {
                let own = Dictionary::new(&read_whole(&input, file, Dictionary::MAX_SIZE as u64)?)?;
                for Conversion { encoding, decoding, .. } in &mut *conversions {
                    *encoding = encoding.take().map(|options| options.dictionary(&own));
                    *decoding = decoding.clone().dictionary(&own);
                }
                dictionary_len = Some(own.history().len() as u64);
            } else {
                // An old file that is a stream cannot be read twice, so it is kept in memory.
                let old = match input.is_stream() {
                    true => OldFile::new(Cursor::new(read_whole(
                        &input,
                        file,
                        plan.resources.memory / 2,
                    )?))?,
                    false => OldFile::new(file)?,
                };
                for Conversion { encoding, decoding, .. } in &mut *conversions {
                    *encoding = encoding.take().map(|options| options.patch_from(&old));
                    *decoding = decoding.clone().patch_from(&old);
                }
            }
            conversions.iter().flat_map(|own| &own.encoding).try_for_each(Options::check)?;
            Ok((before, dictionary_len))
        };
        let (before, dictionary_len) = open().with_context(|| input.name())?;
        Ok(Self { input, before, dictionary_len })
    }

    /// The file's hash as a browser sends it in `Available-Dictionary` (RFC 9842), unless the file is a stream.
    pub(crate) fn available_dictionary(&self) -> Result<Option<String>> {
        if self.input.is_stream() {
            return Ok(None);
        }
        let mut hasher = Sha256::new();
        self.input
            .open()
            .and_then(|mut file| io::copy(&mut file, &mut hasher))
            .with_context(|| self.input.name())?;
        Ok(Some(format!(":{}:", BASE64_STANDARD.encode(hasher.finalize()))))
    }

    /// The dictionary content or the whole old file. Fails if the file is longer than `most` bytes.
    pub(crate) fn bytes(plan: &Plan, most: u64) -> Result<Vec<u8>> {
        let Some(input) = Self::input(plan)? else { return Ok(Vec::new()) };
        let read = || -> Result<_> {
            let bytes = read_whole(&input, input.open()?, most)?;
            Ok(if plan.dictionary.is_some() {
                Dictionary::new(&bytes)?.history().to_vec()
            } else {
                bytes
            })
        };
        read().with_context(|| input.name())
    }

    /// Explains `error`: reports instead that this file has changed, or adds its name if it is the wrong one.
    pub(crate) fn blame(&self, error: anyhow::Error) -> anyhow::Error {
        match self.check() {
            Err(changed) => changed,
            Ok(()) if error.is::<WrongHistory>() => {
                let option = if self.dictionary_len.is_some() { "-D" } else { "--patch-from" };
                anyhow!("{error:#} ({option} names {})", self.input.name())
            }
            Ok(()) => error,
        }
    }

    /// Fails if the path now leads to other bytes than were hashed, since output made from the file
    /// could then not be decoded. The library checks only the parts that it reads, and cannot see a
    /// replaced file.
    pub(crate) fn check(&self) -> Result<()> {
        let is_whole = self.before.as_ref().is_none_or(|before| self.input.is_unchanged(before));
        ensure!(is_whole, "{}: changed while it was in use", self.input.name());
        Ok(())
    }
}

fn read_whole(input: &Input, file: std::fs::File, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let fits = input.len.is_none_or(|len| len <= most)
        && Blocking(file).take(most + 1).read_to_end(&mut bytes)? as u64 <= most;
    ensure!(fits, "is larger than the {} that can be held for this", size_argument(most));
    Ok(bytes)
}
