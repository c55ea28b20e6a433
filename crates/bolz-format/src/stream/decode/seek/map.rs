//! Where the content of a file lies.
//!
//! Frames with an index are found from the end, one before the other. Whatever is left at the front is
//! stepped through, header by header. That is also what becomes of a frame whose top table is damaged.

use std::io::{Read, Seek};

use super::source::Source;
use crate::bolz::index::{Footer, Group, Top};
use crate::bolz::{Block, LONGEST_HEADER, Past, Preamble, Record, Role, Scanner};
use crate::error::{Damage, Error};
use crate::stream::decode::options::DecodeOptions;

/// The bytes that are read where only a few are sure to be needed. The top table of 8 GiB fits in them.
const GLANCE: u64 = 1 << 13;
/// A longer top table is taken for damage. This is that of 100 TiB.
const LONGEST_TOP: u64 = 1 << 26;

/// A block whose header has been read, and where its payload starts.
pub(super) type Located = (Block, u64);

#[derive(Debug)]
pub(super) enum Stretch {
    /// With the number of its shared dictionary in the map.
    Block(Located, Option<usize>),
    Group(IndexedGroup),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct IndexedGroup {
    pub(super) group: Group,
    pub(super) preamble: Preamble,
    pub(super) offset: u64,
    /// Those of its first block, in its frame.
    pub(super) number: u64,
    pub(super) position: u64,
}

#[derive(Debug, Default)]
pub(super) struct Map {
    /// Each with the content before it.
    stretches: Vec<(u64, Stretch)>,
    pub(super) shared: Vec<Located>,
    pub(super) len: u64,
    pub(super) is_indexed: bool,
}

impl Map {
    pub(super) fn new(
        source: &Source<impl Read + Seek>,
        options: &DecodeOptions,
    ) -> Result<Self, Error> {
        let mut front = source.len;
        let mut frames = Vec::new();
        while let Some((top, preamble)) = indexed_frame(source, front)? {
            front -= top.frame_len;
            frames.push((front, top, preamble));
        }
        let mut map = Self { is_indexed: front == 0, ..Self::default() };
        if front > 0 || frames.is_empty() {
            map.step_through(source, front, options)?;
        }
        for (start, top, preamble) in frames.into_iter().rev() {
            options.pasts.check(preamble.need)?;
            let mut next = IndexedGroup {
                group: Group::default(),
                preamble,
                offset: start + top.preamble_len,
                number: 0,
                position: 0,
            };
            for group in top.groups {
                map.add(group.content_len, Stretch::Group(IndexedGroup { group, ..next }))
                    .ok_or(Damage::Index.at(start))?;
                next.offset += group.head_len + group.body_len;
                next.number += group.blocks;
                next.position += group.content_len;
            }
        }
        Ok(map)
    }

    fn add(&mut self, len: u64, stretch: Stretch) -> Option<()> {
        self.stretches.push((self.len, stretch));
        self.len = self.len.checked_add(len)?;
        Some(())
    }

    /// Adds the blocks of the frames that are the first `end` bytes.
    fn step_through(
        &mut self,
        source: &Source<impl Read + Seek>,
        end: u64,
        options: &DecodeOptions,
    ) -> Result<(), Error> {
        let mut scanner = Scanner::default();
        while scanner.offset() < end {
            let first = scanner.offset();
            let bytes = source.read(first..end.min(first + GLANCE))?;
            // A header at a time, so that the scanner never comes to a payload.
            while let Some(rest @ [_, ..]) =
                usize::try_from(scanner.offset() - first).ok().and_then(|at| bytes.get(at..))
            {
                match scanner.next(&mut &rest[..rest.len().min(LONGEST_HEADER)])? {
                    Some(Record::Block(block)) if block.role == Role::Shared => {
                        self.shared.push((block, scanner.offset()))
                    }
                    Some(Record::Block(block)) => {
                        options.pasts.check(block.need)?;
                        let shared =
                            matches!(block.past, Past::Shared(_)).then(|| self.shared.len() - 1);
                        self.add(
                            block.content_len as u64,
                            Stretch::Block((block, scanner.offset()), shared),
                        );
                    }
                    // Damage to an index does no harm here, and the scanner sees only short ones whole.
                    Some(Record::End(mark)) => mark.without_index().check(None)?,
                    Some(Record::Payload(_)) | None => {}
                }
                scanner.leap();
            }
        }
        if scanner.offset() > end { Err(Damage::Truncated.at(end)) } else { scanner.finish() }
    }

    /// The stretch that holds `position`, which is before the end, and where that starts.
    pub(super) fn find(&self, position: u64) -> &(u64, Stretch) {
        &self.stretches[self.stretches.partition_point(|(start, _)| *start <= position) - 1]
    }
}

/// The frame that ends at `end`, if it has an index whose top table is whole.
fn indexed_frame(
    source: &Source<impl Read + Seek>,
    end: u64,
) -> Result<Option<(Top, Preamble)>, Error> {
    if end == 0 {
        return Ok(None);
    }
    let tail = source.read(end.saturating_sub(GLANCE)..end)?;
    let Some(footer) = Footer::find(&tail).filter(|footer| footer.reach() <= end.min(LONGEST_TOP))
    else {
        return Ok(None);
    };
    let tail = match tail.len().checked_sub(footer.reach() as usize) {
        Some(start) => tail[start..].to_vec(),
        None => source.read(end - footer.reach()..end)?,
    };
    let Some(top) = footer.top(&tail).ok().filter(|top| top.frame_len <= end) else {
        return Ok(None);
    };
    let start = end - top.frame_len;
    let start = source.read(start..end.min(start + LONGEST_HEADER as u64))?;
    Ok(footer.confirm(&tail, &top, &start).ok().map(|preamble| (top, preamble)))
}
