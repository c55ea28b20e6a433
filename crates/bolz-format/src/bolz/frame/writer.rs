//! Block headers and end marks as bytes.

use super::{Digest, END_MARK, header_check};
use crate::bolz::block::content_hash;
use crate::bolz::kind::Layout;
use crate::varint::push_varint;

/// What a block's header says, whatever its payload.
pub(crate) struct Place {
    number: u64,
    content_len: usize,
    hash: u64,
}

impl Place {
    /// The header, and then `payload`.
    pub(crate) fn block(&self, kind: Layout, payload: &[u8]) -> Vec<u8> {
        let mut header = vec![kind as u8];
        for field in [self.number, self.content_len as u64, payload.len() as u64] {
            push_varint(&mut header, field);
        }
        header.extend((self.hash as u32).to_le_bytes());
        header.extend(header_check(&header).to_le_bytes());
        [&header, payload].concat()
    }
}

#[derive(Debug, Default)]
pub(crate) struct FrameWriter {
    blocks: u64,
    digest: Digest,
}

impl FrameWriter {
    /// Counts `content` as the next block.
    pub(crate) fn admit(&mut self, content: &[u8]) -> Place {
        let hash = content_hash(content);
        let place = Place { number: self.blocks, content_len: content.len(), hash };
        self.blocks += 1;
        self.digest.add(hash);
        place
    }

    pub(crate) fn end_mark(&self) -> Vec<u8> {
        let mut mark = vec![END_MARK];
        push_varint(&mut mark, self.blocks);
        mark.extend(self.digest.clone().finish().to_le_bytes());
        mark
    }
}
