//! What a file holds, from its headers alone.

use std::io::Read;

use super::frame::{FrameReader, Record};
use super::kind::BlockKind;
use crate::error::{Damage, Error};

/// The totals of a `.bolz` stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The frames that were concatenated.
    pub frames: u64,
    /// The blocks of all frames.
    pub blocks: u64,
    /// The length of the stream.
    pub compressed_bytes: u64,
    /// The length of its content.
    pub content_bytes: u64,
    /// The least [memory limit](crate::DecodeOptions::memory_limit) under which it decodes.
    pub memory_needed: u64,
    /// Each kind of block that occurs, once.
    pub kinds: Vec<BlockKind>,
}

/// Lists a stream without decoding it. Headers are checked, and content is not.
///
/// # Errors
/// If reading fails, or the stream is damaged in a way that its headers show.
pub fn list(reader: impl Read) -> Result<Listing, Error> {
    let (mut frames, mut listing) = (FrameReader::new(reader), Listing::default());
    while let Some(record) = frames.next()? {
        match record {
            Record::End { offset, blocks, stated_blocks, .. } if stated_blocks > blocks => {
                return Err(Damage::MissingBlock(blocks).at(offset));
            }
            Record::End { offset, blocks, stated_blocks, .. } if stated_blocks < blocks => {
                return Err(Damage::EndMark.at(offset));
            }
            Record::End { .. } => listing.frames += 1,
            Record::Block(block) => {
                frames.skip(block.payload_len as u64)?;
                let memory = block.kind.decoding_memory(block.content_len, block.payload_len);
                listing.blocks += 1;
                listing.content_bytes += block.content_len as u64;
                listing.memory_needed = listing.memory_needed.max(memory);
                if let Err(place) = listing.kinds.binary_search(&block.kind) {
                    listing.kinds.insert(place, block.kind);
                }
            }
        }
    }
    Ok(Listing { compressed_bytes: frames.offset(), ..listing })
}
