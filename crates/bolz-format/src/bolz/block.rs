//! One block, from its payload to its checked content.

use super::copy::SLACK;
use super::kind::BlockKind;
use super::{exact, fitted, lz78};
use crate::error::{Damage, Error, Refusal};

/// The hash of a block's content. Its header holds the low half, and the end mark covers all of it.
pub(crate) fn content_hash(content: &[u8]) -> u64 {
    twox_hash::XxHash3_64::oneshot(content)
}

/// A block whose header has been checked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) offset: u64,
    pub(crate) kind: BlockKind,
    pub(crate) number: u64,
    pub(crate) content_len: usize,
    pub(crate) payload_len: usize,
    pub(crate) content_check: u32,
}

impl Block {
    /// Whether its payload is its content.
    pub(crate) fn is_stored(&self) -> bool {
        self.kind == BlockKind::Stored
    }

    /// The memory that decoding takes beside the payload and the content, and beyond a few megabytes
    /// whatever the block.
    pub(crate) fn working_memory(&self) -> u64 {
        match self.kind {
            BlockKind::Lz78 => lz78::dictionary_memory(self.content_len as u64),
            _ => 0,
        }
    }

    /// The memory that decoding from a stream takes.
    pub(crate) fn memory(&self) -> u64 {
        let payload = if self.is_stored() { 0 } else { self.payload_len as u64 };
        self.content_len as u64 + payload + self.working_memory()
    }

    /// The hash of `content`, if that is this block's.
    pub(crate) fn verify(&self, content: &[u8]) -> Result<u64, Error> {
        let hash = content_hash(content);
        let mismatch = || Damage::Checksum(self.number).at(self.offset);
        (hash as u32 == self.content_check).then_some(hash).ok_or_else(mismatch)
    }
}

/// The tables and buffers for decoding, which one block leaves to the next.
#[derive(Default)]
pub(crate) struct BlockDecoder {
    fitted: Option<Box<fitted::Section>>,
}

impl BlockDecoder {
    /// Decodes `block` to the start of `out`, and returns its hash. `out` has [`SLACK`] bytes more
    /// than the content, which are scratch.
    pub(crate) fn decode(
        &mut self,
        block: &Block,
        payload: &[u8],
        out: &mut [u8],
    ) -> Result<u64, Error> {
        let out = &mut out[..block.content_len + SLACK];
        let decoded = match block.kind {
            BlockKind::Stored => {
                out[..payload.len()].copy_from_slice(payload);
                Ok(())
            }
            BlockKind::Exact => exact::decode(payload, out).map_err(Refusal::from),
            BlockKind::Lz78 => lz78::decode(payload, out).map_err(Refusal::from),
            BlockKind::Fitted => fitted::decode(payload, out, self.fitted.get_or_insert_default()),
        };
        match decoded {
            Ok(()) => block.verify(&out[..block.content_len]),
            Err(Refusal::Corrupt) => Err(Damage::Payload(block.number).at(block.offset)),
            Err(Refusal::CostlyTables) => Err(Damage::CostlyTables(block.number).at(block.offset)),
        }
    }
}

impl std::fmt::Debug for BlockDecoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BlockDecoder").finish_non_exhaustive()
    }
}
