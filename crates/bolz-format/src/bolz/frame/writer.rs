//! Writing a frame's records.

use super::header::Header;
use super::preamble::{COMPACT_MAGIC, Preamble};
use super::{AFTER_SHARED, Digest, END_MARK, OLD_STREAMS, SHARED};
use crate::bolz::block::Inflated;
use crate::bolz::block::kind::Layout;
use crate::bolz::checksum::content_hash;
use crate::error::HistoryId;
use crate::settings::ArchiveHeader;
use crate::varint::push_varint;

/// A block's slot in its frame: the header fields that are known before its payload is coded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockSlot {
    pub(super) header: Header,
    preamble: Preamble,
}

impl BlockSlot {
    /// A record of `kind` with this slot's block number and position.
    pub(super) fn record(
        &self,
        kind: u8,
        content_len: usize,
        check: u32,
        payload: &[u8],
    ) -> Vec<u8> {
        let content_len = content_len as u64;
        let payload_len = payload.len() as u64;
        let header = Header { kind, content_len, payload_len, check, ..self.header };
        [&header.write(self.preamble.check), payload].concat()
    }

    fn own(&self, kind: u8, payload: &[u8]) -> Vec<u8> {
        self.record(kind, self.header.content_len as usize, self.header.check, payload)
    }

    /// The block's record: its header, and then `payload`.
    pub(crate) fn block(&self, layout: Layout, payload: &[u8]) -> Vec<u8> {
        self.own(layout as u8, payload)
    }

    /// The record of a fitted block that uses the shared dictionary.
    pub(crate) fn block_after_shared(&self, payload: &[u8]) -> Vec<u8> {
        self.own(AFTER_SHARED, payload)
    }

    /// The record of a shared dictionary for this block and later ones. `payload` is `body`, fitted or
    /// stored.
    pub(crate) fn shared(&self, body: &[u8], payload: &[u8]) -> Vec<u8> {
        self.record(SHARED, body.len(), content_hash(body) as u32, payload)
    }

    /// A whole compact frame with this block. `payload` is the content, fitted or stored.
    pub(crate) fn compact(&self, id: u32, payload: &[u8]) -> Vec<u8> {
        let mut frame = [&COMPACT_MAGIC[..], &id.to_le_bytes()].concat();
        push_varint(&mut frame, self.header.content_len);
        push_varint(&mut frame, payload.len() as u64);
        [&frame[..], &self.header.check.to_le_bytes(), payload].concat()
    }
}

#[derive(Debug)]
pub(crate) struct FrameWriter {
    preamble: Preamble,
    /// The list of the old file's streams, in an inflated patch.
    old_streams: Option<Vec<u8>>,
    /// The bytes before the first block.
    opening: Vec<u8>,
    blocks: u64,
    position: u64,
    digest: Digest,
}

impl FrameWriter {
    /// Starts a frame whose [`Preamble`] has these fields.
    pub(crate) fn new(
        history_id: Option<HistoryId>,
        most_windows: u64,
        is_seekable: bool,
        archive: Option<&ArchiveHeader>,
    ) -> Self {
        let inflated =
            archive.map(|own| Inflated { len: own.len, old_lens: own.old_lens, offset: 0 });
        let preamble =
            Preamble { history_id, most_windows, is_seekable, inflated, ..Preamble::default() };
        let (opening, blocks, position, digest) = Default::default();
        let old_streams = archive.and_then(|own| own.old_streams.clone());
        let mut writer = Self { preamble, old_streams, opening, blocks, position, digest };
        writer.link(0);
        writer
    }

    /// Gives the frame, which has no block yet, this `reach`. It is then linked, unless that is 0.
    pub(crate) fn link(&mut self, reach: u64) {
        self.preamble.reach = reach;
        self.opening = self.preamble.write();
        if let Some(list) = &self.old_streams {
            self.opening.extend(self.next_slot().record(
                OLD_STREAMS,
                list.len(),
                content_hash(list) as u32,
                list,
            ));
        }
    }

    /// The preamble, and in an inflated patch the list after it.
    pub(crate) fn opening(&self) -> &[u8] {
        &self.opening
    }

    /// The slot after all blocks so far.
    pub(super) fn next_slot(&self) -> BlockSlot {
        let position = self.preamble.has_positions().then_some(self.position);
        BlockSlot {
            header: Header { number: self.blocks, position, ..Header::default() },
            preamble: self.preamble,
        }
    }

    /// Counts `content` as the next block, and returns its slot.
    pub(crate) fn admit(&mut self, content: &[u8]) -> BlockSlot {
        let hash = content_hash(content);
        let mut slot = self.next_slot();
        slot.header.content_len = content.len() as u64;
        slot.header.check = hash as u32;
        self.blocks += 1;
        self.position += content.len() as u64;
        self.digest.add(hash);
        slot
    }

    pub(super) fn digest(&self) -> u32 {
        self.digest.clone().finish()
    }

    pub(crate) fn end_mark(&self) -> Vec<u8> {
        if self.blocks == 0 {
            // The count of 0 takes two bytes, so that the mark cannot be mistaken for zeroed content.
            return vec![END_MARK, 0x80, 0, 0, 0, 0, 0];
        }
        Header { kind: END_MARK, number: self.blocks, check: self.digest(), ..Header::default() }
            .write(0)
    }
}
