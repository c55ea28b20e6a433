//! The reader of kind 4, the fitted layout of release 0.1.0. Nothing writes it any more.
//! docs/format.md gives the layout.
//!
//! Each field's tokens are sorted by context into streams, and each stream is coded with one tANS
//! table of [`bolz_codes::ans`]. The tokens of the sequences are put back in order here.

mod context;
mod field;
mod numbers;
mod unpack;

use bolz_codes::bits::BitSource;

use self::unpack::PackedSection;
pub(super) use self::unpack::Scratch;
use super::section::pipeline::{Help, SectionPipeline};
use super::section::{LONGEST_SECTION, SHORTEST_SECTION};
use crate::cpu::Cpu;
use crate::error::{Corrupt, Refusal};
use crate::filters::Filter;
use crate::varint::take_varint;

/// Decodes a payload of kind 4 into `out`. Returns the content's hash, if a helper thread computed
/// it.
pub(super) fn decode(
    mut payload: &[u8],
    out: &mut [u8],
    pipeline: &mut SectionPipeline<Scratch>,
    has_helper: bool,
    cpu: Cpu,
) -> Result<Option<u64>, Refusal> {
    let len = out.len();
    let call_ranges = take_varint(&mut payload, len)?;
    let mut calls = payload;
    for _ in 0..2 * call_ranges {
        take_varint(&mut payload, len)?;
    }

    let mut start = 0;
    let sections = std::iter::from_fn(|| {
        let section = (start < len).then(|| next_section(&mut payload, start, len))?;
        start = section.as_ref().map_or(len, |section| section.range.end);
        Some(section)
    });
    let hash = pipeline.run(sections, out, Help::new(has_helper, call_ranges == 0), cpu)?;

    let mut end = 0;
    for _ in 0..call_ranges {
        let start = end + take_varint(&mut calls, len - end)?;
        end = start + take_varint(&mut calls, len - start)?;
        Filter::X86Calls.undo(&mut out[start..end], start, cpu);
    }
    if payload.is_empty() { Ok(hash) } else { Err(Refusal::Corrupt) }
}

fn next_section<'a>(
    payload: &mut &'a [u8],
    start: usize,
    len: usize,
) -> Result<PackedSection<'a>, Refusal> {
    let (end, size) = match take_varint(payload, len - start)? {
        0 => (len, payload.len()),
        own => (start + own, take_varint(payload, len)?),
    };
    if end < len && end - start < SHORTEST_SECTION {
        return Err(Refusal::CostlyTables);
    }
    let bytes = payload.split_off(..size).filter(|_| end - start <= LONGEST_SECTION);
    Ok(PackedSection { range: start..end, source: BitSource::new(bytes.ok_or(Corrupt)?) })
}
