//! Block headers and end marks as bytes.

use super::{Digest, END_MARK, header_check};
use crate::BlockKind;
use crate::block::varint::push_varint;

/// What a block's header says of its content.
pub(crate) struct Content {
    pub(crate) kind: BlockKind,
    pub(crate) len: usize,
    pub(crate) hash: u64,
}

#[derive(Debug, Default)]
pub(crate) struct FrameWriter {
    blocks: u64,
    digest: Digest,
}

impl FrameWriter {
    /// The header of the next block.
    pub(crate) fn block_header(&mut self, content: &Content, payload_len: usize) -> Vec<u8> {
        let mut header = vec![content.kind as u8];
        for field in [self.blocks, content.len as u64, payload_len as u64] {
            push_varint(&mut header, field);
        }
        header.extend((content.hash as u32).to_le_bytes());
        header.extend(header_check(&header).to_le_bytes());
        self.blocks += 1;
        self.digest.add(content.hash);
        header
    }

    pub(crate) fn end_mark(&self) -> Vec<u8> {
        let mut mark = vec![END_MARK];
        push_varint(&mut mark, self.blocks);
        mark.extend(self.digest.clone().finish().to_le_bytes());
        mark
    }
}
