//! The `.bolz` frame: a header, numbered blocks, and an end mark.

mod header;
mod scanner;
#[cfg(feature = "encoder")]
mod writer;

pub(crate) use scanner::{Record, Scanner};
#[cfg(feature = "encoder")]
pub(crate) use writer::FrameWriter;

use crate::error::{Damage, Error};

const MAGIC: [u8; 4] = *b"\xb0LZ\x1a";
const VERSION: u8 = 1;
/// The magic, the version, and no flags.
pub(crate) const HEADER: [u8; 6] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION, 0];

const END_MARK: u8 = 0;
/// Records of this kind and above hold no content, and a decoder that does not know them skips them.
const FIRST_SKIPPABLE: u8 = 0x80;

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

/// The end of a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EndMark {
    offset: u64,
    blocks: u64,
    stated_blocks: u64,
    digest: u32,
}

impl EndMark {
    /// Fails unless it fits the blocks before it. If the counts differ, their `digest` tells whether
    /// blocks are missing or the count is damaged.
    pub(crate) fn check(&self, digest: Option<Digest>) -> Result<(), Error> {
        let holds = digest.map(|digest| digest.finish() == self.digest);
        if self.stated_blocks > self.blocks && holds != Some(true) {
            Err(Damage::MissingBlock(self.blocks).at(self.offset))
        } else if self.stated_blocks != self.blocks || holds == Some(false) {
            Err(Damage::EndMark.at(self.offset))
        } else {
            Ok(())
        }
    }
}
