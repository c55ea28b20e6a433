//! Writing Snappy's framing format: chunks of 65,536 bytes, each a [`raw`] block of the least size.

mod raw;

pub use self::raw::compress_raw_snappy;
use crate::error::Error;
use crate::settings::{Account, Coder, FormatWriter, Memory, Work};
#[cfg(feature = "standard-readers")]
use crate::{history::History, settings::reader::Opened, settings::reader::Source};

const STREAM_IDENTIFIER: &[u8] = b"\xff\x06\x00\x00sNaPpY";
const COMPRESSED_CHUNK: u32 = 0;
const UNCOMPRESSED_CHUNK: u32 = 1;
const CHUNK: usize = 1 << 16;

/// The input that is taken at a time: whole chunks, enough to share among threads.
const BLOCK: usize = 16 * CHUNK;
/// The most memory for each byte of a block: two texts, and its output before and after joining.
const BLOCK_MEMORY_A_BYTE: u64 = 4;
/// The most memory for parsing one chunk.
const CHUNK_MEMORY: u64 = 4 << 20;

pub(crate) fn has_magic(start: &[u8]) -> bool {
    start.starts_with(&STREAM_IDENTIFIER[..8])
}

#[cfg(feature = "standard-readers")]
pub(crate) fn open_reader<'a>(source: Source<'a>, _: &History, _: u64) -> Opened<'a> {
    Ok(Box::new(snap::read::FrameDecoder::new(source)))
}

#[derive(Debug)]
pub(crate) struct Snappy;

impl FormatWriter for Snappy {
    fn block_len(&self) -> usize {
        BLOCK
    }

    fn memory(&self, len: u64, _: bool) -> Memory {
        Memory::fixed(BLOCK_MEMORY_A_BYTE * len + CHUNK_MEMORY, CHUNK_MEMORY)
    }

    fn header(&self) -> &[u8] {
        STREAM_IDENTIFIER
    }

    fn admit(&mut self, _: &[u8], _: bool) -> Coder {
        Box::new(|text, work| {
            Ok(work.map_chunks(text, CHUNK, |_, text, work| encode_chunk(text, work))?.concat())
        })
    }

    fn account(&self, output: &[u8]) -> Result<Account, Error> {
        let (mut account, mut rest) = (Account::default(), &output[STREAM_IDENTIFIER.len()..]);
        while let Some((&header, after)) = rest.split_first_chunk() {
            let (header, chunk) =
                (u32::from_le_bytes(header), &after[..u32::from_le_bytes(header) as usize >> 8]);
            rest = &after[chunk.len()..];
            match header & 0xff {
                COMPRESSED_CHUNK => raw::add_to(&mut account, &chunk[4..]),
                _ => account.add_stored(chunk.len() - 4),
            }
        }
        Ok(account)
    }

    fn trailer(&self) -> Result<Vec<u8>, Error> {
        Ok(Vec::new())
    }
}

fn encode_chunk(text: &[u8], work: &Work) -> Result<Vec<u8>, Error> {
    let block = compress_raw_snappy(text)?;
    let (kind, body) = if block.len() < text.len() {
        (COMPRESSED_CHUNK, &*block)
    } else {
        (UNCOMPRESSED_CHUNK, text)
    };
    let masked_crc = crc32c::crc32c(text).rotate_right(15).wrapping_add(0xa282_ead8);
    let header = [kind | (body.len() as u32 + 4) << 8, masked_crc].map(u32::to_le_bytes);
    work.report(text.len())?;
    Ok([header.as_flattened(), body].concat())
}
