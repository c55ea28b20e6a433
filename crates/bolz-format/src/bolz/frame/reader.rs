//! Reading frames record by record, and checking everything that needs no decoding.

use std::io::{self, BufReader, Read};

use super::{END_MARK, FIRST_SKIPPABLE, MAGIC, VERSION, header_check};
use crate::bolz::kind::BlockKind;
use crate::error::{Damage, Error, ForeignFormat};
use crate::settings::MAX_BLOCK_SIZE;

/// A block whose header has been checked. Its payload comes next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) offset: u64,
    pub(crate) kind: BlockKind,
    pub(crate) number: u64,
    pub(crate) content_len: usize,
    pub(crate) payload_len: usize,
    pub(crate) content_check: u32,
}

#[derive(Debug)]
pub(crate) enum Record {
    Block(Block),
    /// An end mark. `stated_blocks` may differ from `blocks`: the digest tells whether blocks are
    /// missing or the count is damaged.
    End {
        offset: u64,
        blocks: u64,
        stated_blocks: u64,
        digest: u32,
    },
}

/// A header as it stands, whatever its kind.
struct Header {
    kind: u8,
    number: u64,
    content_len: u64,
    payload_len: u64,
    check: u32,
}

#[derive(Debug)]
pub(crate) struct FrameReader<R> {
    pub(crate) inner: BufReader<R>,
    offset: u64,
    /// The blocks read of the current frame, or `None` between frames.
    blocks: Option<u64>,
}

impl<R: Read> FrameReader<R> {
    pub(crate) fn new(inner: R) -> Self {
        Self { inner: BufReader::new(inner), offset: 0, blocks: None }
    }

    /// The bytes consumed so far.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// The next record, or `None` where the input ends after a whole frame. After a block, the
    /// caller reads or skips its payload.
    pub(crate) fn next(&mut self) -> Result<Option<Record>, Error> {
        if self.blocks.is_none() && !self.start_frame()? {
            return Ok(None);
        }
        let expected = self.blocks.unwrap_or(0);
        loop {
            let (offset, header) = (self.offset, self.header()?);
            let Header { kind, number, content_len, payload_len, check } = header;
            if kind == END_MARK {
                self.blocks = None;
                let (blocks, stated_blocks, digest) = (expected, number, check);
                return Ok(Some(Record::End { offset, blocks, stated_blocks, digest }));
            } else if kind >= FIRST_SKIPPABLE {
                self.skip(payload_len)?;
                continue;
            } else if number != expected {
                return Err(self.explain_order(expected, &header).at(offset));
            }
            let newer = Error::Newer { offset, what: "block kind", number: kind };
            let kind = BlockKind::from_byte(kind).ok_or(newer)?;
            let least_payload = if kind == BlockKind::Stored { content_len } else { 1 };
            let sizes = [1, least_payload, payload_len, content_len, MAX_BLOCK_SIZE as u64];
            if !sizes.is_sorted() {
                return Err(Damage::Header.at(offset));
            }
            self.blocks = Some(expected + 1);
            let (content_len, payload_len) = (content_len as usize, payload_len as usize);
            let block =
                Block { offset, kind, number, content_len, payload_len, content_check: check };
            return Ok(Some(Record::Block(block)));
        }
    }

    /// Fills `bytes`, or reports where the input ends.
    pub(crate) fn read_exact(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        let filled = self.read_up_to(bytes)?;
        if filled == bytes.len() { Ok(()) } else { Err(Damage::Truncated.at(self.offset)) }
    }

    pub(crate) fn skip(&mut self, len: u64) -> Result<(), Error> {
        let skipped = io::copy(&mut self.inner.by_ref().take(len), &mut io::sink())?;
        self.offset += skipped;
        if skipped == len { Ok(()) } else { Err(Damage::Truncated.at(self.offset)) }
    }

    fn read_up_to(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < bytes.len() {
            match self.inner.read(&mut bytes[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.offset += filled as u64;
        Ok(filled)
    }

    /// Reads a frame's header, or returns `false` at the end of the input.
    fn start_frame(&mut self) -> Result<bool, Error> {
        let (offset, mut magic) = (self.offset, [0; MAGIC.len()]);
        let filled = self.read_up_to(&mut magic)?;
        let start = &magic[..filled];
        match (offset, MAGIC.starts_with(start)) {
            (0, false) => return Err(Error::NotBolz { found: ForeignFormat::of(start) }),
            (_, false) => return Err(Damage::TrailingGarbage.at(offset)),
            (1.., true) if start.is_empty() => return Ok(false),
            (_, true) if filled < MAGIC.len() => return Err(Damage::Truncated.at(self.offset)),
            (_, true) => {}
        }
        let mut fields = [0; 2];
        self.read_exact(&mut fields)?;
        match fields {
            [VERSION, 0] => Ok(true),
            [0, _] => Err(Damage::Header.at(offset)),
            [VERSION, number] => {
                Err(Error::Newer { offset: offset + 5, what: "frame flag set", number })
            }
            [number, _] => Err(Error::Newer { offset: offset + 4, what: "format version", number }),
        }
    }

    fn header(&mut self) -> Result<Header, Error> {
        let (offset, mut bytes) = (self.offset, Vec::with_capacity(40));
        let [kind] = self.take(&mut bytes)?;
        let number = self.varint(offset, &mut bytes)?;
        if kind == END_MARK {
            let check = u32::from_le_bytes(self.take(&mut bytes)?);
            return Ok(Header { kind, number, content_len: 0, payload_len: 0, check });
        }
        let content_len = self.varint(offset, &mut bytes)?;
        let payload_len = self.varint(offset, &mut bytes)?;
        let check = u32::from_le_bytes(self.take(&mut bytes)?);
        if header_check(&bytes) != u32::from_le_bytes(self.take(&mut bytes)?) {
            return Err(Damage::Header.at(offset));
        }
        Ok(Header { kind, number, content_len, payload_len, check })
    }

    fn take<const N: usize>(&mut self, header: &mut Vec<u8>) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        header.extend(bytes);
        Ok(bytes)
    }

    fn varint(&mut self, header_offset: u64, header: &mut Vec<u8>) -> Result<u64, Error> {
        let mut value = 0;
        for shift in (0..63).step_by(7) {
            let [byte] = self.take(header)?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Damage::Header.at(header_offset))
    }

    /// Tells why `found` stands where block `expected` should, by looking for that block further on.
    fn explain_order(&mut self, expected: u64, found: &Header) -> Damage {
        if found.number < expected {
            return Damage::RepeatedBlock(found.number);
        }
        let mut payload_len = found.payload_len;
        while let Ok(header) = self.skip(payload_len).and_then(|()| self.header())
            && header.kind != END_MARK
        {
            if header.number == expected && header.kind < FIRST_SKIPPABLE {
                return Damage::SwappedBlock(expected);
            }
            payload_len = header.payload_len;
        }
        Damage::MissingBlock(expected)
    }
}
