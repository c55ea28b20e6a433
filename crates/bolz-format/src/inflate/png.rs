//! PNG cuts its zlib stream into IDAT chunks. A run of those counts as a stream, whose content is their data.

use crate::crc;

const TYPE: &[u8; 4] = b"IDAT";
/// The bytes before a chunk's data, and those before and after it together.
pub(super) const HEAD: usize = 8;
pub(super) const FRAMING: usize = HEAD + 4;

/// The length of the data of the IDAT chunk that `bytes` start with.
pub(super) fn data_len(bytes: &[u8]) -> Option<usize> {
    let (len, rest) = bytes.split_first_chunk()?;
    rest.starts_with(TYPE).then(|| u32::from_be_bytes(*len) as usize)
}

/// The chunk that holds `data`.
pub(super) fn chunk(data: &[u8]) -> Vec<u8> {
    let mut chunk = [&(data.len() as u32).to_be_bytes(), TYPE, data].concat();
    chunk.extend(crc::hash(&chunk[4..]).to_be_bytes());
    chunk
}
