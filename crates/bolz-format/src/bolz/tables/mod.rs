//! The payload of a block of kind 9: tables that are coded by [column](crate::columns), and the *rest* of the content.
//!
//! The rest, and each stream of a table, is a payload of kind 5 or is stored.

#[cfg(feature = "encoder")]
pub(super) mod write;

use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::fitted::{self, Scratch};
use super::section::pipeline::SectionPipeline;
use crate::columns::{Description, LONGEST_TABLE, SHORTEST_TABLE};
use crate::copy::SLACK;
use crate::cpu::Cpu;
use crate::error::{Corrupt, Refusal};
use crate::varint::take_varint;

/// A block may have one range for this many bytes.
const BYTES_A_RANGE: usize = 64;

/// Some bytes of content or of a stream, and their payload. A payload of `len` bytes is those bytes, stored.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) len: usize,
    pub(super) payload: &'a [u8],
}

/// A payload whose ranges have been read.
pub(super) struct Opened<'a> {
    /// Each table's ranges in the content.
    pub(super) tables: Vec<Vec<Range<usize>>>,
    pub(super) rest: Part<'a>,
    /// The tables, one after another.
    pub(super) bytes: &'a [u8],
}

/// A table whose description has been read.
pub(super) struct Table<'a> {
    pub(super) description: Description,
    raw: BitSource<'a>,
    pub(super) streams: Vec<Part<'a>>,
}

/// Takes a size, and that many bytes, off the front of `bytes`.
fn take_sized<'a>(bytes: &mut &'a [u8], most: usize) -> Result<&'a [u8], Corrupt> {
    let size = take_varint(bytes, most)?;
    bytes.split_off(..size).ok_or(Corrupt)
}

/// Opens the `payload` of a block with `len` bytes of content.
pub(super) fn open(mut bytes: &[u8], len: usize) -> Result<Opened<'_>, Corrupt> {
    let (mut tables, mut end, mut rest_len, mut ranges_left) =
        (Vec::new(), 0, len, len / BYTES_A_RANGE);
    for _ in 0..take_varint(&mut bytes, len / SHORTEST_TABLE)? {
        let (count, mut ranges) = (take_varint(&mut bytes, ranges_left)?, Vec::new());
        for _ in 0..count {
            let start = end + take_varint(&mut bytes, len - end)?;
            end = start + take_varint(&mut bytes, len - start)?;
            ranges.push(start..end);
        }
        let table_len = ranges.iter().map(Range::len).sum();
        if !(SHORTEST_TABLE..=LONGEST_TABLE).contains(&table_len) {
            return Err(Corrupt);
        }
        (rest_len, ranges_left) = (rest_len - table_len, ranges_left - count);
        tables.push(ranges);
    }
    let rest = Part { len: rest_len, payload: take_sized(&mut bytes, rest_len)? };
    Ok(Opened { tables, rest, bytes })
}

impl<'a> Table<'a> {
    /// Takes the table that has these `ranges` off the front of `bytes`.
    pub(super) fn take(bytes: &mut &'a [u8], ranges: &[Range<usize>]) -> Result<Self, Corrupt> {
        let len = ranges.iter().map(Range::len).sum();
        let mut raw = BitSource::new(take_sized(bytes, usize::MAX)?);
        let (description, mut left) = (Description::read(&mut raw, len)?, 2 * len);
        let stream = |_| {
            let len = take_varint(bytes, left)?;
            left -= len;
            Ok(Part { len, payload: take_sized(bytes, len)? })
        };
        let streams = (0..description.streams).map(stream).collect::<Result<_, Corrupt>>()?;
        Ok(Self { description, raw, streams })
    }
}

/// What decoding a block's tables needs.
pub(super) struct TableDecoder<'a> {
    pub(super) pipeline: &'a mut SectionPipeline<Scratch>,
    /// A buffer for a table's streams.
    pub(super) streams: &'a mut Vec<u8>,
    pub(super) has_helper: bool,
    pub(super) cpu: Cpu,
}

impl TableDecoder<'_> {
    /// Decodes `part` to `start` in `out`, after its history. It may overwrite bytes after it.
    fn part(
        &mut self,
        Part { len, payload }: Part,
        out: &mut [u8],
        start: usize,
    ) -> Result<(), Refusal> {
        if payload.len() == len {
            out[start..][..len].copy_from_slice(payload);
            return Ok(());
        }
        let has_helper = self.has_helper && len >= fitted::WORTH_A_HELPER;
        fitted::open(payload, start..start + len, None)?
            .decode(out, self.pipeline, has_helper, self.cpu)
            .map(drop)
    }

    /// Fills the `ranges` of `content` from `table`.
    pub(super) fn table(
        &mut self,
        table: Table,
        ranges: &[Range<usize>],
        content: &mut [u8],
    ) -> Result<(), Refusal> {
        let ends = Vec::from_iter(
            table
                .streams
                .iter()
                .scan(0, |end, own| Some(std::mem::replace(end, *end + own.len) + own.len)),
        );
        let mut bytes = std::mem::take(self.streams);
        bytes.resize(bytes.len().max(ends.last().unwrap_or(&0) + SLACK), 0);
        for (&stream, end) in table.streams.iter().zip(&ends) {
            self.part(stream, &mut bytes[end - stream.len..], 0)?;
        }
        self.cpu.run(
            #[inline(always)]
            || table.description.join((&bytes, &ends), table.raw, ranges, content),
        )?;
        *self.streams = bytes;
        Ok(())
    }

    /// Decodes `payload` to its `positions` in `out`, after its history, and may overwrite bytes after them. If that
    /// fails, `done` is how much of the content has been decoded.
    pub(super) fn decode(
        &mut self,
        payload: &[u8],
        out: &mut [u8],
        positions: Range<usize>,
        done: &mut usize,
    ) -> Result<(), Refusal> {
        let Opened { tables, rest, mut bytes } = open(payload, positions.len())?;
        self.part(rest, out, positions.start)?;
        let content = &mut out[positions];
        let (mut left, mut end) = (rest.len, content.len());
        for range in tables.iter().flatten().rev() {
            content.copy_within(left - (end - range.end)..left, range.end);
            (left, end) = (left - (end - range.end), range.start);
        }
        for ranges in &tables {
            *done = ranges[0].start;
            self.table(Table::take(&mut bytes, ranges)?, ranges, content)?;
        }
        *done = content.len();
        if bytes.is_empty() { Ok(()) } else { Err(Refusal::Corrupt) }
    }
}
