//! Where the content of a file lies.
//!
//! Frames with an index are found from the end of the file, last frame first. Whatever is left at the
//! front is walked header by header. So is a frame whose top table is damaged or too large for the
//! memory limit.

use std::io::{Read, Seek};

use super::source::{GLANCE, Source};
use super::walk::{Cursor, Located, Walk};
use crate::bolz::index::{Footer, Group, Top};
use crate::bolz::{LONGEST_HEADER, Preamble};
use crate::error::{Damage, Error};
use crate::stream::decode::options::DecodeOptions;

/// The longest top table, enough for 100 TiB of content. A longer one counts as damage.
const LONGEST_TOP: u64 = 1 << 26;

/// The map may take one part in this many of the memory limit, and always `LEAST_MEMORY`.
const MEMORY_SHARE: u64 = 4;
const LEAST_MEMORY: u64 = 1 << 19;
/// The most memory for each byte of a top table, while its groups become stretches.
const MEMORY_A_TOP_BYTE: u64 = 48;
/// The most memory for each frame with an index, in addition to its top table's.
const MEMORY_A_FRAME: u64 = 512;
/// The most blocks without an index that the map records. A walk leads to the others.
const MOST_NOTED_BLOCKS: u64 = 1 << 16;

#[derive(Debug)]
pub(super) enum Stretch {
    /// A recorded block, and the blocks after it up to the next stretch.
    Blocks(Box<NotedBlock>),
    Group(IndexedGroup),
}

/// A block with no index, and where a walk goes on after it.
#[derive(Clone, Debug)]
pub(super) struct NotedBlock {
    pub(super) located: Located,
    pub(super) after: Cursor,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct IndexedGroup {
    pub(super) group: Group,
    pub(super) preamble: Preamble,
    pub(super) offset: u64,
    /// The number of the group's first block in its frame. `position` is where that block's content starts.
    pub(super) number: u64,
    pub(super) position: u64,
}

#[derive(Debug, Default)]
pub(super) struct Map {
    /// The stretches in order, each with its position in the content.
    stretches: Vec<(u64, Stretch)>,
    /// The number of bytes at the start of the file that no index covers.
    pub(super) front: u64,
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
        let mut memory = (options.rules.memory_limit / MEMORY_SHARE).max(LEAST_MEMORY);
        while let Some((top, preamble)) = indexed_frame(source, front, &mut memory)? {
            front -= top.frame_len;
            frames.push((front, top, preamble));
        }
        let mut map = Self { is_indexed: front == 0, front, ..Self::default() };
        if front > 0 || frames.is_empty() {
            map.step_through(source, options)?;
        }
        for (start, top, preamble) in frames.into_iter().rev() {
            options.rules.history.check(preamble.history_id)?;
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

    /// Adds the blocks that no index covers. Whenever too many are recorded, every other one is dropped.
    fn step_through(
        &mut self,
        source: &Source<impl Read + Seek>,
        options: &DecodeOptions,
    ) -> Result<(), Error> {
        let each = 2 * size_of::<(u64, Stretch)>() + size_of::<NotedBlock>();
        let memory = (options.rules.memory_limit / MEMORY_SHARE).max(LEAST_MEMORY);
        let most = (memory / each as u64).min(MOST_NOTED_BLOCKS) as usize;
        let mut walk = Walk::new(source, self.front, Cursor::default());
        let (mut count, mut stride) = (0_u64, 1);
        while let Some(located) = walk.next()? {
            options.rules.history.check(located.0.history_id)?;
            if count % stride == 0 {
                let noted = NotedBlock { located, after: walk.cursor.clone() };
                self.stretches.push((self.len, Stretch::Blocks(Box::new(noted))));
            }
            if self.stretches.len() > most {
                let mut is_kept = false;
                self.stretches.retain(|_| {
                    is_kept = !is_kept;
                    is_kept
                });
                stride *= 2;
            }
            count += 1;
            self.len = self
                .len
                .checked_add(located.0.output_len())
                .ok_or(Damage::Header.at(located.0.offset))?;
        }
        Ok(())
    }

    /// The stretch that holds `position`, which is before the end, and where that starts.
    pub(super) fn find(&self, position: u64) -> &(u64, Stretch) {
        &self.stretches[self.stretches.partition_point(|(start, _)| *start <= position) - 1]
    }
}

/// The frame that ends at `end`, if it has an index whose top table is whole and fits in `memory`.
/// What the frame takes is subtracted from `memory`.
fn indexed_frame(
    source: &Source<impl Read + Seek>,
    end: u64,
    memory: &mut u64,
) -> Result<Option<(Top, Preamble)>, Error> {
    if end == 0 {
        return Ok(None);
    }
    let tail = source.read(end.saturating_sub(GLANCE)..end)?;
    let Some(footer) = Footer::find(&tail).filter(|footer| footer.reach() <= end.min(LONGEST_TOP))
    else {
        return Ok(None);
    };
    let Some(left) = memory.checked_sub(MEMORY_A_FRAME + MEMORY_A_TOP_BYTE * footer.reach()) else {
        return Ok(None);
    };
    *memory = left;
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
