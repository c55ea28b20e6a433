//! One block, from its payload to its checked content.

use super::copy::SLACK;
use super::kind::Layout;
use super::section::relay::Relay;
use super::{exact, fitted, legacy, lz78};
use crate::cpu::Cpu;
use crate::error::{Corrupt, Damage, Error, Refusal};

/// A shorter block seldom has two sections, and is read in the time that a thread takes to start.
const WORTH_A_HELPER: usize = 1 << 19;

/// The hash of a block's content. Its header holds the low half, and the end mark covers all of it.
pub(crate) fn content_hash(content: &[u8]) -> u64 {
    twox_hash::XxHash3_64::oneshot(content)
}

/// A block whose header has been checked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) offset: u64,
    pub(crate) layout: Layout,
    pub(crate) number: u64,
    pub(crate) content_len: usize,
    pub(crate) payload_len: usize,
    pub(crate) content_check: u32,
}

impl Block {
    /// Whether its payload is its content.
    pub(crate) fn is_stored(&self) -> bool {
        self.layout == Layout::Stored
    }

    /// The memory that decoding takes beside the payload and the content, and beyond a few megabytes
    /// whatever the block.
    pub(crate) fn working_memory(&self) -> u64 {
        match self.layout {
            Layout::Lz78 => lz78::dictionary_memory(self.content_len as u64),
            _ => 0,
        }
    }

    /// The memory that decoding from a stream takes.
    pub(crate) fn memory(&self) -> u64 {
        let payload = if self.is_stored() { 0 } else { self.payload_len as u64 };
        self.content_len as u64 + payload + self.working_memory()
    }

    pub(super) fn refused(&self, why: Refusal) -> Error {
        match why {
            Refusal::Corrupt => Damage::Payload(self.number).at(self.offset),
            Refusal::CostlyTables => Damage::CostlyTables(self.number).at(self.offset),
        }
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
    cpu: Cpu,
    fitted: Option<Box<Relay<fitted::Scratch>>>,
    legacy: Option<Box<Relay<legacy::Scratch>>>,
}

impl BlockDecoder {
    /// Decodes `block` to the start of `out`, and returns its hash. The rest of `out` is scratch. A
    /// second thread is started if there are `threads` for it and that pays.
    pub(crate) fn decode(
        &mut self,
        block: &Block,
        payload: &[u8],
        out: &mut [u8],
        threads: usize,
    ) -> Result<u64, Error> {
        let len = block.content_len;
        #[cfg(fuzzing)]
        assert_twins_agree(block.layout, payload, len);
        let has_helper = threads > 1 && len >= WORTH_A_HELPER;
        self.fill(block.layout, payload, out, len, has_helper).map_err(|why| block.refused(why))?;
        block.verify(&out[..len])
    }

    fn fill(
        &mut self,
        layout: Layout,
        payload: &[u8],
        out: &mut [u8],
        len: usize,
        has_helper: bool,
    ) -> Result<(), Refusal> {
        match layout {
            Layout::Stored => {
                out[..len].copy_from_slice(payload);
                Ok(())
            }
            Layout::Exact => with_slack(exact::decode, payload, out, len),
            Layout::Lz78 => with_slack(lz78::decode, payload, out, len),
            Layout::Fitted => {
                let relay = self.fitted.get_or_insert_default();
                fitted::decode(payload, &mut out[..len], relay, has_helper, self.cpu)
            }
            Layout::Legacy => {
                let relay = self.legacy.get_or_insert_default();
                legacy::decode(payload, &mut out[..len], relay, has_helper, self.cpu)
            }
        }
    }
}

/// Holds the vector code on two threads against the portable code on one, on any payload. Returns
/// what both gave.
#[cfg(any(test, fuzzing))]
fn assert_twins_agree(layout: Layout, payload: &[u8], len: usize) -> Option<Vec<u8>> {
    let [portable, fast] =
        [(Cpu::PORTABLE, false), (Cpu::detect(), true)].map(|(cpu, has_helper)| {
            let mut out = vec![u8::from(has_helper); len];
            let mut decoder = BlockDecoder { cpu, ..BlockDecoder::default() };
            decoder.fill(layout, payload, &mut out, len, has_helper).map(|()| out)
        });
    assert!(portable == fast, "the twins disagree");
    fast.ok()
}

/// Runs a decoder that scribbles on [`SLACK`] bytes after the content. If `out` lacks those, it
/// writes to a buffer of its own.
fn with_slack(
    decode: fn(&[u8], &mut [u8]) -> Result<(), Corrupt>,
    payload: &[u8],
    out: &mut [u8],
    len: usize,
) -> Result<(), Refusal> {
    if let Some(room) = out.get_mut(..len + SLACK) {
        return Ok(decode(payload, room)?);
    }
    let mut room = vec![0; len + SLACK];
    decode(payload, &mut room)?;
    out[..len].copy_from_slice(&room[..len]);
    Ok(())
}

impl std::fmt::Debug for BlockDecoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BlockDecoder").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::bolz::{Record, Scanner};

    /// The golden files have every part of both fitted layouts.
    #[test]
    fn vector_code_and_portable_code_agree_on_whole_and_damaged_blocks() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/golden");
        // A packaged crate has no such folder.
        let Ok(entries) = fs::read_dir(folder) else { return };
        let paths = entries.map(|entry| entry.unwrap().path());
        let mut blocks = 0;
        for path in paths.filter(|path| path.extension().is_some_and(|own| own == "bolz")) {
            let (file, mut rng) = (fs::read(path).unwrap(), fastrand::Rng::with_seed(1));
            let mut rest = &file[..];
            let Ok(Some(Record::Block(block))) = Scanner::default().next(&mut rest) else {
                continue;
            };
            let payload = &rest[..block.payload_len];
            let content = assert_twins_agree(block.layout, payload, block.content_len);
            assert!(block.verify(&content.unwrap()).is_ok());
            for _ in 0..40 {
                let mut damaged = payload.to_vec();
                damaged[rng.usize(..payload.len()) >> rng.u8(..8)] ^= 1 << rng.u8(..8);
                assert_twins_agree(block.layout, &damaged, block.content_len);
            }
            blocks += 1;
        }
        assert!(blocks > 30);
    }
}
