//! What each method writes: before its blocks, for each, and after them.

use bolz_sssp::{Observer, Parser};

use crate::block::{exact, lz78};
use crate::frame::{self, Digest};
use crate::memory::Bytes;
use crate::{BlockKind, Error, Method};

/// One block of input.
pub(super) struct Input {
    pub(super) number: u64,
    pub(super) bytes: Bytes,
}

/// One block of output.
pub(super) struct Output {
    pub(super) header: Vec<u8>,
    pub(super) payload: Bytes,
    hash: u64,
}

/// What the end of the stream must know of its blocks.
#[derive(Debug, Default)]
pub(super) struct Totals {
    blocks: u64,
    digest: Digest,
}

impl Totals {
    pub(super) fn add(&mut self, output: &Output) {
        self.blocks += 1;
        self.digest.add(output.hash);
    }
}

impl Method {
    pub(super) fn header(&self) -> &'static [u8] {
        &frame::HEADER
    }

    pub(super) fn trailer(&self, totals: Totals) -> Vec<u8> {
        frame::end_mark(totals.blocks, totals.digest)
    }

    /// The most memory for a block of `len` bytes, the blocks queued behind it included.
    pub(super) fn memory_needed(&self, len: u64) -> u64 {
        40 * len + (1 << 19)
    }

    pub(super) fn encode(&self, input: Input, observer: &Observer) -> Result<Output, Error> {
        let (text, parser) = (&*input.bytes, Parser::new().observer(observer));
        let fits = |bits: u64| bits / 8 < text.len() as u64;
        let coded = match self {
            Self::Exact(settings) => {
                let parser = parser.generator(settings.generator);
                let parse = parser.parse(text, &settings.model()?, settings.strategy)?;
                let encode = || exact::encode(text, &parse, &settings.codes, settings.literals);
                fits(parse.summary().bits).then(encode).transpose()?.map(|p| (BlockKind::Exact, p))
            }
            Self::Lz78(settings) => {
                let parse = parser.parse_lz78(text, &settings.code, settings.strategy)?;
                let encode = || lz78::encode(text, &parse, &settings.code);
                fits(parse.summary().bits).then(encode).transpose()?.map(|p| (BlockKind::Lz78, p))
            }
        };
        let (len, hash) = (text.len(), frame::content_hash(text));
        let (kind, payload) = match coded {
            Some((kind, payload)) if payload.len() < len => (kind, Bytes::Heap(payload)),
            _ => (BlockKind::Stored, input.bytes),
        };
        let header = frame::block_header(kind, input.number, len, payload.len(), hash);
        Ok(Output { header, payload, hash })
    }
}
