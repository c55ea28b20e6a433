//! The `.bolz` frame: a header, numbered blocks, and an end mark.

mod reader;
#[cfg(feature = "encoder")]
mod writer;

pub(crate) use reader::{Block, FrameReader, Record};
#[cfg(feature = "encoder")]
pub(crate) use writer::FrameWriter;

const MAGIC: [u8; 4] = *b"\xb0LZ\x1a";
const VERSION: u8 = 1;
/// The magic, the version, and no flags.
pub(crate) const HEADER: [u8; 6] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION, 0];

const END_MARK: u8 = 0;
/// Records of this kind and above hold no content, and a decoder that does not know them skips them.
const FIRST_SKIPPABLE: u8 = 0x80;

/// The hash of a block's content. Its header holds the low half, and the end mark covers all of it.
pub(crate) fn content_hash(content: &[u8]) -> u64 {
    twox_hash::XxHash3_64::oneshot(content)
}

/// The checksum that closes a block header. It covers the frame's header too.
fn header_check(header: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&HEADER);
    crc.update(header);
    crc.finalize()
}

/// The checksum in the end mark: a CRC-32 of the blocks' content hashes, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Digest(crc32fast::Hasher);

impl Digest {
    pub(crate) fn add(&mut self, content_hash: u64) {
        self.0.update(&content_hash.to_le_bytes());
    }

    pub(crate) fn finish(self) -> u32 {
        self.0.finalize()
    }
}
