//! One block of input to its payload, by any method and on any thread.

use bolz_sssp::{Observer, Parser};

use crate::block::{exact, fitted, lz78};
use crate::frame::{Content, content_hash};
use crate::memory::Bytes;
use crate::{BlockKind, Error, Method, deflate, snappy};

/// Room for a batch of stars, or for a chunk of Snappy.
const FOR_ANY_THREAD: u64 = 4 << 20;

pub(super) struct Payload {
    pub(super) bytes: Bytes,
    /// For a block of a `.bolz` frame.
    pub(super) content: Option<Content>,
}

impl Payload {
    pub(super) fn new(
        method: &Method,
        text: Bytes,
        place: &deflate::Place,
        observer: &Observer,
    ) -> Result<Self, Error> {
        let parser = Parser::new().observer(observer);
        // A slow code can take gigabytes for a block that will be stored.
        let fits = |bits: u64| bits / 8 < text.len() as u64;
        Ok(match method {
            Method::Fitted(level) => {
                let coded = fitted::encode(&text, *level, observer)?;
                Self::framed(BlockKind::Fitted, Some(coded), text)
            }
            Method::Exact(settings) => {
                let parser = parser.generator(settings.generator);
                let parse = parser.parse(&text, &settings.model()?, settings.strategy)?;
                let encode = || exact::encode(&text, &parse, &settings.codes, settings.literals);
                let coded = fits(parse.summary().bits).then(encode).transpose()?;
                Self::framed(BlockKind::Exact, coded, text)
            }
            Method::Lz78(settings) => {
                let parse = parser.parse_lz78(&text, &settings.code, settings.strategy)?;
                let encode = || lz78::encode(&text, &parse, &settings.code);
                let coded = fits(parse.summary().bits).then(encode).transpose()?;
                Self::framed(BlockKind::Lz78, coded, text)
            }
            Method::Gzip(level) | Method::Zlib(level) | Method::Deflate(level) => {
                Self::bare(deflate::encode(&text, place, *level, observer)?)
            }
            Method::Snappy => Self::bare(snappy::encode_chunks(&text, observer)?),
        })
    }

    /// `coded` if that is smaller than `text`, and otherwise a stored block.
    fn framed(kind: BlockKind, coded: Option<Vec<u8>>, text: Bytes) -> Self {
        let (len, hash) = (text.len(), content_hash(&text));
        let (kind, bytes) = match coded {
            Some(coded) if coded.len() < len => (kind, Bytes::Heap(coded)),
            _ => (BlockKind::Stored, text),
        };
        Self { bytes, content: Some(Content { kind, len, hash }) }
    }

    fn bare(coded: Vec<u8>) -> Self {
        Self { bytes: Bytes::Heap(coded), content: None }
    }

    /// The most memory for a block of `len` bytes, the block queued behind it included.
    pub(super) fn memory_needed(method: &Method, len: u64) -> u64 {
        match method {
            Method::Fitted(_) => fitted::memory_needed(len),
            Method::Exact(_) | Method::Lz78(_) => 42 * len + (1 << 19),
            Method::Gzip(_) | Method::Zlib(_) | Method::Deflate(_) => deflate::memory_needed(len),
            Method::Snappy => 4 * len + FOR_ANY_THREAD,
        }
    }

    /// What one more thread adds to that while it helps with a block.
    pub(super) fn helper_memory(method: &Method) -> u64 {
        match method {
            Method::Gzip(_) | Method::Zlib(_) | Method::Deflate(_) => deflate::PIECE_MEMORY,
            _ => FOR_ANY_THREAD,
        }
    }
}
