//! History: bytes that the reader has already, and that copies may come from.
//!
//! A block's history is laid directly before its text, so parsers and decoders see it as earlier text.
//! This folder holds history, and finds the parts of it that a block can use, for every format.
//!
//! | history | is | its index, built once |
//! | --- | --- | --- |
//! | a [`Dictionary`] | the same for many short texts; [`select`] picks one from samples | a binary [`tree`] |
//! | an [`OldFile`] | of any size, and read in parts | a [`sketch`] |
//! | the [`EarlierContent`] of a linked frame | as long as its reach, in memory or a temporary file | a sketch that grows with it ([`links`]) |
//!
//! The last two are too long to index with each block. The [`matcher`] looks the block up in their sketches,
//! and its matches pick the [`windows`] that become its history.

mod dictionary;
mod earlier;
#[cfg(feature = "encoder")]
mod links;
#[cfg(feature = "encoder")]
mod matcher;
mod old_file;
mod read_at;
#[cfg(feature = "encoder")]
pub(crate) mod select;
#[cfg(feature = "encoder")]
mod sketch;
mod sources;
mod store;
#[cfg(feature = "encoder")]
mod tree;
#[cfg(feature = "encoder")]
pub(crate) mod windows;

pub use self::dictionary::Dictionary;
pub(crate) use self::earlier::{EarlierContent, PART, TemporaryFiles};
pub use self::old_file::OldFile;
pub(crate) use self::read_at::ReadAt;
pub(crate) use self::sources::{Sources, windows_len};
pub(crate) use self::store::{Extended, Store};
#[cfg(feature = "encoder")]
pub(crate) use self::{
    dictionary::DictionaryBuffer,
    links::Links,
    matcher::{Density, Matches},
    sketch::Sketch,
    tree::Walk,
};
use crate::error::{Error, HistoryId};

/// The most history that a list of windows may give a block of `len` bytes. With [`most_windows`], it bounds
/// the work of gathering them by the content.
pub(crate) fn most_history(len: u64) -> u64 {
    len.saturating_mul(64).saturating_add(1 << 16)
}

/// The most windows in the list of a block of `len` bytes.
pub(crate) fn most_windows(len: usize) -> usize {
    len / 16 + 32
}

/// The history that a caller has given. A writer has at most one of the two. A reader may have both, and
/// each frame names the one that it needs.
#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    pub(crate) dictionary: Option<Dictionary>,
    pub(crate) old_file: Option<OldFile>,
}

impl History {
    pub(crate) fn of_dictionary(dictionary: Dictionary) -> Self {
        Self { dictionary: Some(dictionary), old_file: None }
    }

    /// Fails unless this holds the dictionary or the old file that a frame names.
    #[inline]
    pub(crate) fn check(&self, id: Option<HistoryId>) -> Result<(), Error> {
        let Some(id) = id else { return Ok(()) };
        let given = match id {
            HistoryId::Dictionary { .. } => self.dictionary.as_ref().map(Dictionary::id),
            HistoryId::OldFile { .. } => self.old_file.as_ref().map(OldFile::id),
        };
        if given == Some(id) { Ok(()) } else { Err(Error::Needs { need: id, given }) }
    }

    /// The length of the dictionary's content, or 0.
    pub(crate) fn dictionary_len(&self) -> u64 {
        self.dictionary.as_ref().map_or(0, |dictionary| dictionary.history().len() as u64)
    }

    /// The length of the old file, or 0.
    #[cfg(feature = "encoder")]
    pub(crate) fn old_len(&self) -> u64 {
        self.old_file.as_ref().map_or(0, OldFile::len)
    }

    /// The old file or else the dictionary's content, for a decoder that holds two copies of it within `limit`.
    #[cfg(feature = "standard-readers")]
    pub(crate) fn to_vec(&self, limit: u64) -> Result<Option<Vec<u8>>, Error> {
        match &self.old_file {
            Some(old) if 2 * old.len() > limit => {
                Err(Error::BlockExceedsMemory { offset: 0, needed: 2 * old.len(), limit })
            }
            Some(old) => Ok(Some(old.to_vec()?)),
            None => Ok(self.dictionary.as_ref().map(|own| own.history().to_vec())),
        }
    }

    /// The ID of a writer's history.
    #[cfg(feature = "encoder")]
    pub(crate) fn id(&self) -> Option<HistoryId> {
        self.dictionary.as_ref().map(Dictionary::id).or(self.old_file.as_ref().map(OldFile::id))
    }
}
