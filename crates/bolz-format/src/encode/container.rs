//! What each method writes: before its blocks, for each, and after them.

use bolz_sssp::{Observer, Parser};

use crate::block::{exact, fitted, lz78};
use crate::frame::{self, Digest};
use crate::memory::Bytes;
use crate::{BlockKind, Error, Method, deflate, snappy};

/// One block of input.
pub(super) struct Input {
    number: u64,
    bytes: Bytes,
    /// For DEFLATE, the window before the block, and whether the stream ends with it.
    history: Vec<u8>,
    is_last: bool,
}

/// One block of output.
#[derive(Default)]
pub(super) struct Output {
    pub(super) header: Vec<u8>,
    pub(super) payload: Bytes,
    hash: u64,
}

/// What later blocks, and the end of the stream, must know of the blocks so far.
#[derive(Debug, Default)]
pub(super) struct Totals {
    blocks: u64,
    bytes: u64,
    has_last: bool,
    digest: Digest,
    crc: crc32fast::Hasher,
    adler: adler2::Adler32,
    history: Vec<u8>,
}

impl Totals {
    pub(super) fn add(&mut self, output: &Output) {
        self.digest.add(output.hash);
    }
}

impl Method {
    pub(super) fn header(&self) -> &'static [u8] {
        match self {
            Self::Fitted(_) | Self::Exact(_) | Self::Lz78(_) => &frame::HEADER,
            Self::Gzip(_) => &deflate::GZIP_HEADER,
            Self::Zlib(_) => &deflate::ZLIB_HEADER,
            Self::Deflate(_) => &[],
            Self::Snappy => snappy::STREAM_IDENTIFIER,
        }
    }

    pub(super) fn trailer(&self, totals: Totals) -> Vec<u8> {
        let last_block = if totals.has_last { &[][..] } else { &deflate::EMPTY_LAST_BLOCK };
        match self {
            Self::Fitted(_) | Self::Exact(_) | Self::Lz78(_) => {
                frame::end_mark(totals.blocks, totals.digest)
            }
            Self::Gzip(_) => {
                let fields = [totals.crc.finalize(), totals.bytes as u32].map(u32::to_le_bytes);
                [last_block, fields.as_flattened()].concat()
            }
            Self::Zlib(_) => [last_block, &totals.adler.checksum().to_be_bytes()].concat(),
            Self::Deflate(_) => last_block.to_vec(),
            Self::Snappy => Vec::new(),
        }
    }

    pub(super) fn fixed_block_size(&self) -> Option<usize> {
        (*self == Self::Snappy).then_some(snappy::BLOCK)
    }

    /// The most memory for a block of `len` bytes, the block queued behind it included.
    pub(super) fn memory_needed(&self, len: u64) -> u64 {
        match self {
            Self::Fitted(_) => fitted::memory_needed(len),
            Self::Exact(_) | Self::Lz78(_) => 42 * len + (1 << 19),
            Self::Gzip(_) | Self::Zlib(_) | Self::Deflate(_) => deflate::memory_needed(len),
            Self::Snappy => 4 * len.min(snappy::BLOCK as u64) + (4 << 20),
        }
    }

    /// Takes the next block, in order.
    pub(super) fn admit(&self, bytes: Bytes, is_last: bool, totals: &mut Totals) -> Input {
        let input =
            Input { number: totals.blocks, bytes, history: totals.history.clone(), is_last };
        let bytes = &*input.bytes;
        totals.blocks += 1;
        totals.bytes += bytes.len() as u64;
        totals.has_last = is_last;
        match self {
            Self::Gzip(_) => totals.crc.update(bytes),
            Self::Zlib(_) => totals.adler.write_slice(bytes),
            Self::Deflate(_) => {}
            _ => return input,
        }
        totals.history.extend(&bytes[bytes.len().saturating_sub(deflate::WINDOW)..]);
        totals.history.drain(..totals.history.len().saturating_sub(deflate::WINDOW));
        input
    }

    pub(super) fn encode(&self, input: Input, observer: &Observer) -> Result<Output, Error> {
        let (text, parser) = (&*input.bytes, Parser::new().observer(observer));
        let fits = |bits: u64| bits / 8 < text.len() as u64;
        let unframed = |payload| Ok(Output { payload: Bytes::Heap(payload), ..Output::default() });
        let (kind, payload) = match self {
            Self::Fitted(level) => {
                (BlockKind::Fitted, Some(fitted::encode(text, *level, observer)?))
            }
            Self::Exact(settings) => {
                let parser = parser.generator(settings.generator);
                let parse = parser.parse(text, &settings.model()?, settings.strategy)?;
                let encode = || exact::encode(text, &parse, &settings.codes, settings.literals);
                (BlockKind::Exact, fits(parse.summary().bits).then(encode).transpose()?)
            }
            Self::Lz78(settings) => {
                let parse = parser.parse_lz78(text, &settings.code, settings.strategy)?;
                let encode = || lz78::encode(text, &parse, &settings.code);
                (BlockKind::Lz78, fits(parse.summary().bits).then(encode).transpose()?)
            }
            Self::Gzip(level) | Self::Zlib(level) | Self::Deflate(level) => {
                return unframed(deflate::encode(
                    &input.history,
                    text,
                    input.is_last,
                    *level,
                    observer,
                )?);
            }
            Self::Snappy => return unframed(snappy::encode_chunks(text, observer)?),
        };
        let (len, hash) = (text.len(), frame::content_hash(text));
        let (kind, payload) = match payload {
            Some(payload) if payload.len() < len => (kind, Bytes::Heap(payload)),
            _ => (BlockKind::Stored, input.bytes),
        };
        let header = frame::block_header(kind, input.number, len, payload.len(), hash);
        Ok(Output { header, payload, hash })
    }
}
