//! Finding the streams in some bytes. A signature tells where one may start, and unpacking it whether it does.

use std::ops::Range;

use super::read_buffer::ReadBuffer;
use super::unpacker::{Fault, Packing, Unpacker};
use super::{Heartbeat, MOST_EXPANSION, png};
use crate::cpu::Cpu;
use crate::error::Error;
use crate::history::ReadAt;

/// A shorter stream gains nothing, and may be there by chance.
const SHORTEST_STREAM: u64 = 64;
/// The most streams that are found in one file.
const MOST_STREAMS: usize = 1 << 20;
/// A stream may unpack to this many bytes before it is held to [`MOST_EXPANSION`] by itself.
const HEAD_START: u64 = 16 << 20;
/// The bytes at a signature that tell it, and the most that a gzip header is read in.
const SIGNATURE: usize = 4;
const HEADER: usize = 1 << 10;
/// What a false signature counts for, in bytes of work.
const FALSE_START: u64 = 1 << 10;

#[derive(Clone, Debug)]
pub(super) struct Found {
    pub(super) packing: Packing,
    pub(super) range: Range<u64>,
    pub(super) content_len: u64,
    /// The hash of the stream's own bytes.
    pub(super) hash: u64,
}

/// Whether these may be the first bytes of a gzip member, of a zip entry, of a usual zlib stream, or of IDAT.
#[inline(always)]
fn is_signature([a, b, c, d]: [u8; SIGNATURE]) -> bool {
    (a == 0x1f) & (b == 0x8b) & (c == 8)
        | (a == b'P') & (b == b'K') & (c == 3)
        | (a == 0x78) & ((b == 0x01) | (b == 0x5e) | (b == 0x9c) | (b == 0xda))
        | (a == b'I') & (b == b'D') & (d == b'T')
}

/// Where the first signature in `bytes` starts.
fn find_signature(bytes: &[u8]) -> Option<usize> {
    /// A group of positions is tested with no branch, which the compiler turns into vector code.
    const GROUP: usize = 128;
    let has_one = |group: &[u8; GROUP + SIGNATURE]| {
        (0..GROUP).fold(false, |has, at| {
            has | is_signature([group[at], group[at + 1], group[at + 2], group[at + 3]])
        })
    };
    let start = Cpu::detect().run(
        #[inline(always)]
        || {
            let mut start = 0;
            while bytes[start..].first_chunk().is_some_and(|group| !has_one(group)) {
                start += GROUP;
            }
            start
        },
    );
    bytes[start..].array_windows().position(|&own| is_signature(own)).map(|at| start + at)
}

/// The length of the gzip header that `bytes` start with (RFC 1952).
fn gzip_header_len(bytes: &[u8]) -> Option<usize> {
    let (flags, mut len) = (*bytes.get(3).filter(|&&flags| flags < 32)?, 10);
    if flags & 4 != 0 {
        len += 2 + usize::from(u16::from_le_bytes(*bytes.get(len..)?.first_chunk()?));
    }
    for _ in 0..(flags & 0x18).count_ones() {
        len += 1 + memchr::memchr(0, bytes.get(len..)?)?;
    }
    Some(len + usize::from(flags & 2))
}

/// The length of the local header that `bytes` start with, if its zip entry is deflated and not encrypted.
fn zip_header_len(bytes: &[u8]) -> Option<usize> {
    let header: &[u8; 30] = bytes.first_chunk()?;
    let field = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
    (header[3] == 4 && field(6) & 1 == 0 && field(8) == 8).then(|| 30 + field(26) + field(28))
}

/// Whether `bytes` start with a zlib header (RFC 1950) of any window size, with no dictionary.
fn has_zlib_header(bytes: &[u8]) -> bool {
    matches!(*bytes, [method, flags, ..] if method & 0x8f == 8 && flags & 0x20 == 0 && u16::from_be_bytes([method, flags]) % 31 == 0)
}

/// Whether `start`, the first bytes of a file, are those of a gzip, zip or zlib file.
pub(crate) fn starts_with_stream(start: &[u8]) -> bool {
    start.first_chunk().is_some_and(|&signature| is_signature(signature))
}

/// Whether a stream starts in `bytes`. It may go on after them.
pub(crate) fn has_stream(bytes: &[u8]) -> Result<bool, Error> {
    let mut scanner = Scanner { stops_at_first: true, ..Scanner::new(bytes.len() as u64) };
    let streams = scanner.scan(&bytes, 0..bytes.len() as u64, true, &|| Ok(()))?;
    Ok(!streams.found.is_empty() || streams.cut.is_some())
}

/// The streams that lie in no other.
#[derive(Default)]
pub(crate) struct Streams {
    pub(super) found: Vec<Found>,
    /// Where the signature of a stream stands that the bytes end within.
    pub(crate) cut: Option<u64>,
    pub(super) scanner: Scanner,
}

impl Streams {
    /// The streams in the `len` bytes of `source`. If it `goes_on` after those, the search stops at a stream that is cut.
    pub(crate) fn of(
        source: &dyn ReadAt,
        len: u64,
        goes_on: bool,
        heartbeat: Heartbeat,
    ) -> Result<Self, Error> {
        let mut scanner = Scanner::new(len);
        let streams = scanner.scan(source, 0..len, goes_on, heartbeat)?;
        Ok(Self { found: streams.found, cut: streams.cut, scanner })
    }
}

/// What one scan has found.
pub(super) struct Scanned {
    pub(super) found: Vec<Found>,
    cut: Option<u64>,
}

/// Finds the streams of one file at all depths, within one limit on the work.
#[derive(Default)]
pub(super) struct Scanner {
    buffer: ReadBuffer,
    unpacker: Unpacker,
    most_work: u64,
    streams_left: usize,
    /// Whether the first batch of the first stream is enough.
    stops_at_first: bool,
}

impl Scanner {
    /// For a file of `len` bytes.
    fn new(len: u64) -> Self {
        Self {
            most_work: len.saturating_mul(MOST_EXPANSION),
            streams_left: MOST_STREAMS,
            ..Self::default()
        }
    }

    /// The streams in `range` of `source`, in order.
    pub(super) fn scan(
        &mut self,
        source: &dyn ReadAt,
        range: Range<u64>,
        goes_on: bool,
        heartbeat: Heartbeat,
    ) -> Result<Scanned, Error> {
        let (mut found, mut at) = (Vec::<Found>::new(), range.start);
        while at + SIGNATURE as u64 <= range.end
            && self.streams_left > 0
            && self.unpacker.work < self.most_work
        {
            heartbeat()?;
            let bytes = self.buffer.get(source, at..range.end, SIGNATURE)?;
            // A zlib header with a small window is too common in other data, and is believed only at the start.
            let first = if at == range.start && has_zlib_header(bytes) {
                Some(0)
            } else {
                find_signature(bytes)
            };
            let Some(signature) = first.map(|first| at + first as u64) else {
                at += (bytes.len() + 1 - SIGNATURE) as u64;
                continue;
            };
            let free = found.last().map_or(range.start, |last| last.range.end)..range.end;
            at = signature + 1;
            let Some((packing, start)) = self.start(source, signature, &free)? else {
                self.unpacker.work += FALSE_START;
                continue;
            };
            match self.unpack(source, packing, start.min(range.end)..range.end, heartbeat)? {
                Ok(stream) => {
                    (at, self.streams_left) = (stream.range.end, self.streams_left - 1);
                    found.push(stream);
                }
                Err(Fault::Io(error)) => return Err(error.into()),
                Err(Fault::Cut) if goes_on => {
                    return Ok(Scanned { found, cut: Some(signature.min(start)) });
                }
                Err(_) => self.unpacker.work += FALSE_START,
            }
            if self.stops_at_first && !found.is_empty() {
                break;
            }
        }
        Ok(Scanned { found, cut: None })
    }

    /// Where the stream starts that the signature at `at` announces. It may take bytes of the `free` range only.
    fn start(
        &mut self,
        source: &dyn ReadAt,
        at: u64,
        free: &Range<u64>,
    ) -> Result<Option<(Packing, u64)>, Error> {
        let bytes = self.buffer.get(source, at..free.end, HEADER)?;
        let bytes = &bytes[..bytes.len().min(HEADER)];
        let header_len = match bytes[0] {
            0x1f => gzip_header_len(bytes),
            b'P' => zip_header_len(bytes),
            b'I' => return self.start_of_image(source, at, free),
            _ => Some(2),
        };
        Ok(header_len.map(|len| (Packing::Deflate, at + len as u64)))
    }

    /// A run of IDAT chunks is a stream. In a lone chunk, the zlib stream is whole already.
    fn start_of_image(
        &mut self,
        source: &dyn ReadAt,
        at: u64,
        free: &Range<u64>,
    ) -> Result<Option<(Packing, u64)>, Error> {
        let data_len = |start: u64| -> Result<_, Error> {
            let mut head = [0; png::HEAD];
            let fits = start >= free.start && start + png::HEAD as u64 <= free.end;
            Ok(fits
                .then(|| source.read_at(start, &mut head))
                .transpose()?
                .and_then(|()| png::data_len(&head)))
        };
        let Some(start) = at.checked_sub(4) else { return Ok(None) };
        let Some(len) = data_len(start)? else { return Ok(None) };
        Ok(Some(match data_len(start + len as u64 + png::FRAMING as u64)? {
            Some(_) => (Packing::Idat, start),
            None => (Packing::Deflate, start + png::HEAD as u64 + 2),
        }))
    }

    /// Unpacks the stream that `range` starts with. One that is odd, short or beyond a limit counts as invalid.
    fn unpack(
        &mut self,
        source: &dyn ReadAt,
        packing: Packing,
        range: Range<u64>,
        heartbeat: Heartbeat,
    ) -> Result<Result<Found, Fault>, Error> {
        let (unpacker, start, mut content_len) = (&mut self.unpacker, range.start, 0);
        unpacker.open(packing, range);
        while !unpacker.has_ended && (content_len == 0 || !self.stops_at_first) {
            heartbeat()?;
            if let Err(fault) = unpacker.advance(source) {
                return Ok(Err(fault));
            }
            content_len += unpacker.content().len() as u64;
            let most = HEAD_START + MOST_EXPANSION * (unpacker.position() - start);
            if unpacker.is_odd() || content_len > most || unpacker.work > self.most_work {
                return Ok(Err(Fault::Invalid));
            }
        }
        let range = start..unpacker.position();
        if range.end - start < SHORTEST_STREAM || content_len == 0 {
            return Ok(Err(Fault::Invalid));
        }
        Ok(Ok(Found { packing, hash: source.hash(range.clone())?, range, content_len }))
    }
}
