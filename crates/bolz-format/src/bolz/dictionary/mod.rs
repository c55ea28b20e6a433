//! `.bolz` dictionaries as bytes. A *body* holds the content and perhaps entropy tables. A trained
//! dictionary's [`file`](mod@file) wraps a body, and a seekable frame holds one as its shared dictionary.

pub(super) mod file;

use bolz_codes::bits::BitSource;

use super::fitted::dictionary_tables::DictionaryTables;
use crate::error::{Corrupt, Refusal};
use crate::history::Dictionary;
use crate::varint::take_varint;

/// The tables and the content in `body`.
pub(super) fn split_body(mut body: &[u8]) -> Result<(&[u8], &[u8]), Corrupt> {
    let len = take_varint(&mut body, usize::MAX)?;
    body.split_at_checked(len).ok_or(Corrupt)
}

#[cfg(feature = "encoder")]
pub(super) fn join_body(tables: &[u8], content: &[u8]) -> Vec<u8> {
    let mut len = Vec::new();
    crate::varint::push_varint(&mut len, tables.len() as u64);
    [&len, tables, content].concat()
}

impl Dictionary {
    /// Gives a new dictionary the entropy tables in `bytes`, which may be empty.
    pub(super) fn with_tables(self, bytes: &[u8]) -> Result<Self, Refusal> {
        let read = || DictionaryTables::read(&mut BitSource::new(bytes));
        let mut tables = (!bytes.is_empty()).then(read).transpose()?;
        self.cached(|| tables.take());
        Ok(self)
    }

    /// The dictionary's entropy tables, if it has any.
    #[inline]
    pub(super) fn tables(&self) -> Option<&DictionaryTables> {
        self.cached(|| None).as_ref()
    }
}
