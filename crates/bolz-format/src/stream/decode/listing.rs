//! What a file holds, from its headers alone.

use std::io::{BufReader, Read};

use crate::bolz::{BlockKind, Record, Role, Scanner};
use crate::error::{Error, HistoryId};
use crate::history::PART;
use crate::stream::io::{READ_AHEAD, offer_next};

/// The totals of a `.bolz` stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The number of frames.
    pub frames: u64,
    /// The number of blocks in all frames.
    pub blocks: u64,
    /// The length of the stream.
    pub compressed_bytes: u64,
    /// The length of the stream's content.
    pub content_bytes: u64,
    /// The least [memory limit](crate::DecodeOptions::memory_limit) under which the stream decodes.
    pub memory_needed: u64,
    /// Each kind of block that occurs, once.
    pub kinds: Vec<BlockKind>,
    /// The content of the blocks that are coded by column.
    pub column_bytes: u64,
    /// The bytes that [inflated](crate::Options::inflate) frames decode to, before their archives are rebuilt from those.
    pub expanded_bytes: u64,
    /// Each dictionary and old file that the stream needs, once.
    pub needs: Vec<HistoryId>,
    /// The number of frames that have an index.
    pub indexed_frames: u64,
    /// How far back a block of a [linked](crate::Options::long) frame may copy from, or 0 if none is linked.
    pub reach: u64,
    /// How far back a block does copy from. `memory_needed` includes this much earlier content.
    pub reach_used: u64,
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
    listing.memory_needed += listing.reach_used + listing.reach_used.min(1) * PART as u64;
    scanner.finish().map(|()| listing)
}

/// Puts `item` in its place in `sorted`, unless it is there.
fn add<T: Ord>(sorted: &mut Vec<T>, item: Option<T>) {
    if let Some(item) = item
        && let Err(place) = sorted.binary_search(&item)
    {
        sorted.insert(place, item);
    }
}

impl Listing {
    /// Adds the records that end within `input`.
    fn scan(&mut self, scanner: &mut Scanner, mut input: &[u8]) -> Result<(), Error> {
        self.compressed_bytes += input.len() as u64;
        while let Some(record) = scanner.next(&mut input)? {
            match record {
                Record::Block(block) => {
                    self.blocks += u64::from(block.is_counted());
                    self.frames += u64::from(block.role == Role::WholeFrame);
                    self.content_bytes = self.content_bytes.saturating_add(block.output_len());
                    if block.inflated.is_some() && block.is_counted() {
                        self.expanded_bytes += block.content_len as u64;
                    }
                    self.memory_needed =
                        self.memory_needed.max(block.memory() + block.old_contents_len());
                    self.reach = self.reach.max(block.reach);
                    self.reach_used = self.reach_used.max(block.back());
                    if block.layout.kind() == BlockKind::Columns {
                        self.column_bytes += block.content_len as u64;
                    }
                    add(
                        &mut self.kinds,
                        Some(block.layout.kind()).filter(|_| block.role != Role::OldStreams),
                    );
                    add(&mut self.needs, block.history_id);
                }
                Record::Payload(_) => {}
                Record::End(mark) => {
                    mark.check(None)?;
                    self.indexed_frames += u64::from(mark.has_index);
                    add(&mut self.needs, mark.history_id);
                    self.frames += 1;
                }
            }
        }
        Ok(())
    }
}
