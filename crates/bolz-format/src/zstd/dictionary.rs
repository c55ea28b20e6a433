//! A dictionary as zstd takes it (RFC 8878, 5).

use super::fse::Table;
use super::huffman::Huffman;
use super::symbols::{LENGTH, OFFSET, Offsets, RUN};
use super::tables::{MOST_LOGS, State};
use crate::error::{Corrupt, Error};
use crate::history::Dictionary;

pub(super) const MAGIC: [u8; 4] = 0xec30_a437_u32.to_le_bytes();
/// The number of FSE symbols for literal lengths, offsets and match lengths.
const CODES: [usize; 3] = [36, 32, 53];

/// The shortest dictionary that zstd allows. No copy comes from a shorter one.
pub(super) const SHORTEST_DICTIONARY: usize = 8;

/// The state of a decoder before a frame's first block.
#[derive(Clone, Debug)]
pub(super) struct FrameStart {
    /// The dictionary's ID, or 0 if the frame names none.
    pub(super) id: u32,
    pub(super) state: State,
    /// The content of a dictionary that zstd trained, without its tables.
    content: Option<Dictionary>,
}

impl FrameStart {
    /// The start of a frame whose history, if it has any, comes with no tables.
    pub(super) fn raw() -> Self {
        let state = State { is_fresh: true, offsets: Offsets::FIRST, ..State::default() };
        Self { id: 0, state, content: None }
    }

    /// The start of a frame that uses `dictionary`, and the dictionary content that copies may come from.
    pub(super) fn of(dictionary: &Dictionary) -> Result<(&Self, &Dictionary), Error> {
        let read =
            || dictionary.history().strip_prefix(&MAGIC).map_or(Ok(Self::raw()), Self::trained);
        let reason = "the zstd dictionary is damaged or cut short";
        let start =
            dictionary.cached(read).as_ref().map_err(|_| Error::BadDictionary { reason })?;
        Ok((start, start.content.as_ref().unwrap_or(dictionary)))
    }

    fn trained(mut bytes: &[u8]) -> Result<Self, Corrupt> {
        let number =
            |bytes: &mut &[u8]| Some(u32::from_le_bytes(*bytes.split_off(..4)?.first_chunk()?));
        let id = number(&mut bytes).ok_or(Corrupt)?;
        let huffman = Some(Huffman::read(&mut bytes)?);
        let mut state = State { is_fresh: true, huffman, ..State::default() };
        for field in [OFFSET, LENGTH, RUN] {
            state.tables[field] = Some(Table::read(&mut bytes, MOST_LOGS[field], CODES[field])?);
        }
        for offset in &mut state.offsets.0 {
            *offset = number(&mut bytes).ok_or(Corrupt)?;
        }
        let are_within =
            state.offsets.0.iter().all(|&offset| (1..=bytes.len()).contains(&(offset as usize)));
        let content = Some(Dictionary::unnamed(bytes.to_vec()));
        are_within.then_some(Self { id, state, content }).ok_or(Corrupt)
    }
}
