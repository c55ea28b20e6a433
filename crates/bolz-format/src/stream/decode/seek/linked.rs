//! Decoding one block of a linked frame, after the blocks that it copies from and no others.

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use super::file::File;
use super::map::Stretch;
use super::source::Source;
use super::walk::{Cursor, Located, Walk};
use crate::bolz::window_list;
use crate::error::{Damage, Error};
use crate::history::{EarlierContent, ReadAt};
use crate::memory::zeroed_vec;
use crate::threads::lock;

/// How far back the blocks of `file` copy from, as their headers say. With that as the
/// [limit](crate::DecodeOptions::reach_limit), a stream keeps no content that it will not need.
/// It is `None`, after one short read, if the file does not start with a linked frame.
///
/// # Errors
/// If reading fails, or the headers show damage.
pub fn reach(file: impl Read + Seek) -> Result<Option<u64>, Error> {
    let source = Source::new(file)?;
    let (mut walk, mut reach) = (Walk::new(&source, source.len, Cursor::default()), None);
    while let Some((block, _)) =
        walk.next()?.filter(|(block, _)| block.reach > 0 || reach.is_some())
    {
        // The walk passes over the later blocks of an inflated frame.
        reach = reach.max(Some(if block.inflated.is_some() { block.reach } else { block.back() }));
    }
    Ok(reach)
}

impl<R: Read + Seek> File<R> {
    /// The content and the size of the block at `start` of the file's content. Threads take turns here.
    pub(super) fn decode_linked(
        &self,
        start: u64,
        wanted: &Located,
    ) -> Result<(Vec<u8>, u64), Error> {
        let (block, rules) = (&wanted.0, &self.options.rules);
        let (frame_start, earlier) = &mut *lock(&self.linked);
        if std::mem::replace(frame_start, start - block.position) != *frame_start {
            earlier.restart(rules.reach(block));
        }
        let len = block.content_len as u64;
        if earlier.first_missing(block.position..block.position + len).is_none() {
            let mut content = zeroed_vec(len)?;
            return Ok(earlier.read_at(block.position, &mut content).map(|()| (content, len))?);
        }
        // Content is only ever added at the end, so a block from before that means a fresh start.
        let mut plan = self.plan(*frame_start, wanted, earlier)?;
        if plan.keys().next().is_some_and(|&first| first < earlier.end()) {
            earlier.restart(rules.reach(block));
            plan = self.plan(*frame_start, wanted, earlier)?;
        }
        let largest = plan.values().map(|(block, _)| block.memory()).max().unwrap_or(0);
        earlier.allow(rules.allowance(largest, 2))?;
        let mut decoded = Default::default();
        for located in plan.values() {
            drop(decoded);
            decoded = self.decode(&located.0, &self.payload(located)?, None, earlier)?;
            earlier.push(located.0.position, &decoded.0)?;
        }
        Ok(decoded)
    }

    /// `wanted` and the blocks that it depends on which `earlier` lacks, by their positions in the frame.
    fn plan(
        &self,
        frame_start: u64,
        wanted: &Located,
        earlier: &EarlierContent,
    ) -> Result<BTreeMap<u64, Located>, Error> {
        let (mut plan, mut open) = (BTreeMap::from([(wanted.0.position, *wanted)]), vec![*wanted]);
        while let Some(located @ (block, _)) = open.pop() {
            let payload = if block.back() > 0 { self.payload(&located)? } else { continue };
            let windows = window_list::take(&block, &mut &payload[..]);
            let old_len = block.old_len();
            for window in windows.map_err(|why| block.refused(why.into()))? {
                let mut rest =
                    window.start.saturating_sub(old_len)..window.end.saturating_sub(old_len);
                while let Some(position) = earlier.first_missing(rest.clone()) {
                    let end = |(own, _): &Located| own.position + own.content_len as u64;
                    let planned = plan.range(..=position).next_back().map(|(_, own)| end(own));
                    rest.start = match planned.filter(|&end| position < end) {
                        Some(end) => end,
                        None => {
                            let source = self.locate(frame_start + position)?;
                            open.push(source);
                            end(plan.entry(source.0.position).or_insert(source))
                        }
                    };
                }
            }
        }
        Ok(plan)
    }

    /// The block that holds `position` of the file's content, in a frame that has no index.
    fn locate(&self, position: u64) -> Result<Located, Error> {
        match self.map.find(position) {
            (start, Stretch::Blocks(first)) => Ok(self.walk_to(position, *start, first)?.1.located),
            (_, Stretch::Group(group)) => Err(Damage::Index.at(group.offset)),
        }
    }
}
