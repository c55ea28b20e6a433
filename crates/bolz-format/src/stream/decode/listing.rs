//! What a file holds, from its headers alone.

use std::io::{BufReader, Read};

use crate::bolz::{BlockKind, Record, Scanner};
use crate::error::Error;
use crate::stream::io::{READ_AHEAD, offer_next};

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
    let mut reader = BufReader::with_capacity(READ_AHEAD, reader);
    let (mut scanner, mut listing) = (Scanner::default(), Listing::default());
    let mut has_ended = false;
    while !has_ended {
        offer_next(&mut reader, |input| {
            has_ended = input.is_empty();
            listing.scan(&mut scanner, input).map(|()| input.len())
        })?;
    }
    scanner.finish().map(|()| listing)
}

impl Listing {
    /// Adds the records that end within `input`.
    pub(super) fn scan(&mut self, scanner: &mut Scanner, mut input: &[u8]) -> Result<(), Error> {
        self.compressed_bytes += input.len() as u64;
        while let Some(record) = scanner.next(&mut input)? {
            match record {
                Record::Block(block) => {
                    self.blocks += 1;
                    self.content_bytes += block.content_len as u64;
                    self.memory_needed = self.memory_needed.max(block.memory());
                    if let Err(place) = self.kinds.binary_search(&block.layout.kind()) {
                        self.kinds.insert(place, block.layout.kind());
                    }
                }
                Record::Payload(_) => {}
                Record::End(mark) => {
                    mark.check(None)?;
                    self.frames += 1;
                }
            }
        }
        Ok(())
    }
}
