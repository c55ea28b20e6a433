//! A dictionary as zstd takes it (RFC 8878, 5).

use super::fse::Table;
use super::huffman::Huffman;
use super::symbols::{LENGTH, OFFSET, Offsets, RUN};
use super::tables::{MOST_LOGS, State};
use crate::error::{Corrupt, Error};

pub(super) const MAGIC: [u8; 4] = 0xec30_a437_u32.to_le_bytes();
/// By field, the codes that there are.
const CODES: [usize; 3] = [36, 32, 53];

/// A shorter dictionary is not allowed, so no copy comes from one.
pub(super) const SHORTEST_DICTIONARY: usize = 8;

/// What a frame starts from.
#[derive(Clone, Debug)]
pub(super) struct Start {
    /// 0 if the frame names no dictionary.
    pub(super) id: u32,
    pub(super) state: State,
    pub(super) history: Vec<u8>,
}

impl Start {
    pub(super) fn raw(history: Vec<u8>) -> Self {
        let state = State { is_fresh: true, offsets: Offsets::FIRST, ..State::default() };
        Self { id: 0, state, history }
    }

    /// From a dictionary that zstd trained, or from any other bytes.
    pub(super) fn from_dictionary(bytes: &[u8]) -> Result<Self, Error> {
        match bytes.strip_prefix(&MAGIC) {
            Some(rest) => Self::trained(rest).map_err(|_| Error::BadDictionary {
                reason: "the zstd dictionary is damaged or cut short",
            }),
            None => Ok(Self::raw(bytes.to_vec())),
        }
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
        are_within.then(|| Self { id, state, history: bytes.to_vec() }).ok_or(Corrupt)
    }
}
