//! The index of a seekable frame, in two levels, so that few bytes lead to any block.
//!
//! Each *group* of blocks starts with a table of their lengths, and then its shared dictionary if it
//! has one. The *top* table stands before the end mark, and lists the groups. It ends in a footer, so it
//! is found from the end of the frame.
//!
//! An index only says where to look. The header that is found there has the block's number and
//! position under its own checksum, and the index must agree with both.

use super::header::{Header, holds, take};
use super::preamble::{MAGIC, Opening, Preamble};
use super::{END_MARK, GROUP_TABLE, SHORTEST_END_MARK, TOP_TABLE};
use crate::crc;
use crate::error::Corrupt;
use crate::varint::{LONGEST_VARINT, take_long};

const FOOTER_MAGIC: [u8; 4] = *b"\xb0idx";
/// The footer's length: the end mark's digest, the lengths of the payload and of its header, and the magic.
const FOOTER: usize = 4 + 4 + 1 + FOOTER_MAGIC.len();

/// A group, as the top table lists it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Group {
    pub(crate) blocks: u64,
    pub(crate) content_len: u64,
    /// The length of the group's table and shared dictionary. `body_len` is the length of its blocks.
    pub(crate) head_len: u64,
    pub(crate) body_len: u64,
    /// The CRC-32 of the group's table.
    check: u32,
}

/// The top table of a frame.
#[derive(Debug)]
pub(crate) struct Top {
    pub(crate) preamble_len: u64,
    pub(crate) groups: Vec<Group>,
    /// The length of the whole frame.
    pub(crate) frame_len: u64,
}

/// What the last bytes of a frame say of its top table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footer {
    header_len: usize,
    payload_len: usize,
    end_mark_len: usize,
    blocks: u64,
}

fn number(bytes: &mut &[u8]) -> Result<u32, Corrupt> {
    take(bytes).map(u32::from_le_bytes).map_err(|_| Corrupt)
}

impl Footer {
    /// The footer of the seekable frame that ends with `tail`, if it matches the end mark after it.
    pub(crate) fn find(tail: &[u8]) -> Option<Self> {
        (SHORTEST_END_MARK..SHORTEST_END_MARK + LONGEST_VARINT).find_map(|end_mark_len| {
            let (before, end_mark) =
                tail.split_at_checked(tail.len().checked_sub(end_mark_len)?)?;
            let mut footer =
                &before.strip_suffix(&FOOTER_MAGIC).and(before.last_chunk::<FOOTER>())?[..];
            let digest = number(&mut footer).ok()?;
            let payload_len = number(&mut footer).ok()? as usize;
            let (Header { kind, number: blocks, check, .. }, len) =
                Header::read(end_mark, true, 0).ok()?;
            let is_own =
                (kind, len, check) == (END_MARK, end_mark_len, digest) && payload_len >= FOOTER;
            is_own.then_some(Self {
                header_len: footer[0].into(),
                payload_len,
                end_mark_len,
                blocks,
            })
        })
    }

    /// The number of bytes from the start of the top table to the end of the frame.
    pub(crate) fn reach(&self) -> u64 {
        self.payload_len as u64 + (self.header_len + self.end_mark_len) as u64
    }

    /// Parses the top table from `end`, the frame's last [`reach`](Self::reach) bytes. It is not to be
    /// trusted before [`confirm`](Self::confirm).
    pub(crate) fn top(&self, end: &[u8]) -> Result<Top, Corrupt> {
        let mut rest = &end[self.header_len..][..self.payload_len - FOOTER];
        let preamble_len = take_long(&mut rest)?;
        let mut groups = Vec::new();
        let mut frame_len = preamble_len + self.reach();
        while !rest.is_empty() {
            let mut long = || take_long(&mut rest);
            let (blocks, content_len, head_len, body_len) = (long()?, long()?, long()?, long()?);
            frame_len = frame_len
                .checked_add(head_len + body_len)
                .filter(|_| blocks > 0 && content_len >= blocks)
                .ok_or(Corrupt)?;
            groups.push(Group {
                blocks,
                content_len,
                head_len,
                body_len,
                check: number(&mut rest)?,
            });
        }
        Ok(Top { preamble_len, groups, frame_len })
    }

    /// Checks that `top` is intact and belongs to the frame that begins with `start`, and returns its
    /// preamble.
    pub(crate) fn confirm(&self, end: &[u8], top: &Top, start: &[u8]) -> Result<Preamble, Corrupt> {
        let Ok((Opening::Frame(preamble), preamble_len)) = Opening::read(start) else {
            return Err(Corrupt);
        };
        let (header, len) = Header::read(end, true, preamble.check).map_err(|_| Corrupt)?;
        let sum = |of: fn(&Group) -> u64| top.groups.iter().map(of).try_fold(0, u64::checked_add);
        let payload = &end[self.header_len..][..self.payload_len];
        let is_own = preamble.is_seekable
            && start.starts_with(&MAGIC)
            && preamble_len as u64 == top.preamble_len
            && (header.kind, len) == (TOP_TABLE, self.header_len)
            && holds(header.check, crc::hash(payload))
            && [header.number, self.blocks].map(Some) == [sum(|group| group.blocks); 2]
            && header.position == sum(|group| group.content_len);
        if is_own { Ok(preamble) } else { Err(Corrupt) }
    }
}

/// A group's table.
#[derive(Debug)]
pub(crate) struct Table {
    /// The content length of each block but the last.
    pub(crate) block_len: u64,
    /// For each block, its end offset from the start of the first block, and its content checksum.
    pub(crate) blocks: Vec<(u64, u32)>,
}

impl Group {
    /// Takes the group's table off `head`, leaving the shared dictionary there.
    pub(crate) fn take_table(
        &self,
        head: &mut &[u8],
        preamble: &Preamble,
    ) -> Result<Table, Corrupt> {
        let (header, len) = Header::read(head, true, preamble.check).map_err(|_| Corrupt)?;
        let record = head
            .split_off(..usize::try_from(len as u64 + header.payload_len).map_err(|_| Corrupt)?);
        let is_own =
            |payload: &&[u8]| header.kind == GROUP_TABLE && holds(self.check, crc::hash(payload));
        let mut rest = record.map(|record| &record[len..]).filter(is_own).ok_or(Corrupt)?;
        let mut table = Table { block_len: take_long(&mut rest)?, blocks: Vec::new() };
        let mut end = 0_u64;
        while !rest.is_empty() {
            end = end.checked_add(take_long(&mut rest)?).ok_or(Corrupt)?;
            table.blocks.push((end, number(&mut rest)?));
        }
        let fits = table.block_len > 0
            && end == self.body_len
            && [table.blocks.len() as u64, self.content_len.div_ceil(table.block_len)]
                == [self.blocks; 2];
        if fits { Ok(table) } else { Err(Corrupt) }
    }
}

#[cfg(feature = "encoder")]
mod write {
    use super::*;
    use crate::bolz::frame::writer::{BlockSlot, FrameWriter};
    use crate::varint::push_varint;

    impl Group {
        /// The top table's entry and the bytes of a group with this `shared` record and these `blocks`
        /// in `slots`.
        pub(crate) fn write(
            slots: &[BlockSlot],
            shared: &[u8],
            blocks: &[Vec<u8>],
        ) -> (Self, Vec<u8>) {
            let mut table = Vec::new();
            push_varint(&mut table, slots[0].header.content_len);
            for (slot, block) in slots.iter().zip(blocks) {
                push_varint(&mut table, block.len() as u64);
                table.extend(slot.header.check.to_le_bytes());
            }
            let check = crc::hash(&table);
            let mut bytes = [&slots[0].record(GROUP_TABLE, 0, check, &table), shared].concat();
            let head_len = bytes.len() as u64;
            blocks.iter().for_each(|block| bytes.extend(block));
            let content_len = slots.iter().map(|slot| slot.header.content_len).sum();
            let body_len = bytes.len() as u64 - head_len;
            (Self { blocks: blocks.len() as u64, content_len, head_len, body_len, check }, bytes)
        }
    }

    impl FrameWriter {
        /// The record that lists all `groups` of this frame.
        pub(crate) fn top_table<'a>(&self, groups: impl Iterator<Item = &'a Group>) -> Vec<u8> {
            let mut table = Vec::new();
            push_varint(&mut table, self.opening().len() as u64);
            for group in groups {
                for field in [group.blocks, group.content_len, group.head_len, group.body_len] {
                    push_varint(&mut table, field);
                }
                table.extend(group.check.to_le_bytes());
            }
            let slot = self.next_slot();
            let payload_len = table.len() + FOOTER;
            let header_len =
                slot.record(TOP_TABLE, 0, 0, &vec![0; payload_len]).len() - payload_len;
            table.extend([self.digest(), payload_len as u32].map(u32::to_le_bytes).as_flattened());
            table.push(header_len as u8);
            table.extend(FOOTER_MAGIC);
            slot.record(TOP_TABLE, 0, crc::hash(&table), &table)
        }
    }
}
