//! Block headers and end marks as bytes.

use super::{Digest, END_MARK, header_check};
use crate::BlockKind;
use crate::block::push_varint;

pub(crate) fn block_header(
    kind: BlockKind,
    number: u64,
    content_len: usize,
    payload_len: usize,
    content_hash: u64,
) -> Vec<u8> {
    let mut header = vec![kind as u8];
    for field in [number, content_len as u64, payload_len as u64] {
        push_varint(&mut header, field);
    }
    header.extend((content_hash as u32).to_le_bytes());
    header.extend(header_check(&header).to_le_bytes());
    header
}

pub(crate) fn end_mark(blocks: u64, digest: Digest) -> Vec<u8> {
    let mut mark = vec![END_MARK];
    push_varint(&mut mark, blocks);
    mark.extend(digest.finish().to_le_bytes());
    mark
}
