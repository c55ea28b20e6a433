//! Blocks of kind 5, whose entropy codes are fitted to their data: the decoder, and what the
//! encoder shares with it. docs/format.md gives the layout.
//!
//! A block is cut into *sections* that share its history and have their own codes. A section is a
//! list of sequences (a run of literals, then a copy), held as up to five *fields* of byte-sized
//! tokens. A [`context`] function gives each token a context, the [`field`]'s context map gives
//! each context a table of [`weights`], and the tokens are tANS-coded with those tables in up to 32
//! interleaved states, the [`lanes`].
//!
//! A section may use [`dictionary_tables`] in place of its own codes.
//!
//! Most contexts are known before any output exists, and cost little: the lanes just switch tables.
//! Only a literal's context may depend on the output, and such a field is
//! [sorted](super::section::literals) into streams instead.

pub(super) mod context;
pub(super) mod dictionary_tables;
pub(super) mod field;
pub(super) mod known;
pub(super) mod lanes;
mod numbers;
mod prepared;
pub(super) mod record;
mod unpack;
pub(super) mod weights;

use std::ops::Range;

use bolz_codes::bits::BitSource;

use self::dictionary_tables::DictionaryTables;
pub(super) use self::unpack::{PackedSection, Scratch};
use super::section::pipeline::{Help, SectionPipeline};
use super::section::{LONGEST_SECTION, SHORTEST_SECTION};
use crate::cpu::Cpu;
use crate::error::{Corrupt, Refusal};
use crate::filters::{Filter, Filtered, undo_all};
use crate::memory::MAX_BLOCK_SIZE;

/// The order of the Exp-Golomb code for a length in bytes, or a size in bits.
pub(super) const SIZE_ORDER: u32 = 16;
/// The shortest payload's content that gets a helper thread. A shorter one seldom has two sections, and decodes in
/// the time that a thread takes to start.
pub(super) const WORTH_A_HELPER: usize = 1 << 19;
/// A block may have two filtered ranges, and one more for each this many bytes. That bounds their
/// memory.
const BYTES_A_FILTER: usize = 1 << 12;

/// A payload whose header has been read.
pub(super) struct Opened<'a> {
    /// The filtered ranges, in the order of the content.
    pub(super) filters: Vec<Filtered>,
    /// The address that the BCJ filters take the content to start at.
    origin: usize,
    pub(super) sections: Sections<'a>,
}

/// Opens the payload of a block whose content goes to `positions`, after its history.
#[inline]
pub(super) fn open<'a>(
    payload: &'a [u8],
    positions: Range<usize>,
    dictionary: Option<&'a DictionaryTables>,
) -> Result<Opened<'a>, Corrupt> {
    let mut source = BitSource::new(payload);
    let mut filters: Vec<Filtered> = Vec::new();
    while source.take(1) == 1 {
        let after = u64::from(source.take_golomb(SIZE_ORDER));
        let start = filters.last().map_or(0, |last| last.range.end) as u64 + after;
        let end = start + u64::from(source.take_golomb(SIZE_ORDER));
        if end > positions.len() as u64 || filters.len() == 2 + positions.len() / BYTES_A_FILTER {
            return Err(Corrupt);
        }
        let range = start as usize..end as usize;
        filters.push(Filtered { filter: Filter::read(&mut source, range.len())?, range });
    }
    let origin = if filters.is_empty() { 0 } else { source.take_golomb(0) as usize };
    if origin > MAX_BLOCK_SIZE - positions.len() {
        return Err(Corrupt);
    }
    Ok(Opened { filters, origin, sections: Sections { source, positions, dictionary } })
}

impl Opened<'_> {
    /// Decodes the content to its positions in `out`, and may overwrite bytes after them. Returns
    /// the content's hash, if a helper thread computed it.
    #[inline]
    pub(super) fn decode(
        self,
        out: &mut [u8],
        pipeline: &mut SectionPipeline<Scratch>,
        has_helper: bool,
        cpu: Cpu,
    ) -> Result<Option<u64>, Refusal> {
        let positions = self.sections.positions.clone();
        let help = Help::new(has_helper, self.filters.is_empty() && positions.start == 0);
        let hash = pipeline.run(self.sections, out, help, cpu)?;
        undo_all(&self.filters, &mut out[positions], self.origin, has_helper, cpu);
        Ok(hash)
    }

    /// Decodes sections until one is damaged or, in a payload that `is_cut`, incomplete. Returns the length of
    /// the content that this gives.
    pub(super) fn decode_start(
        self,
        out: &mut [u8],
        pipeline: &mut SectionPipeline<Scratch>,
        is_cut: bool,
        cpu: Cpu,
    ) -> usize {
        let (start, bits) =
            (self.sections.positions.start, 8 * self.sections.source.bytes().len() as u64);
        let mut len = 0;
        for section in self.sections.map_while(Result::ok) {
            let (end, is_whole) =
                (section.range.end, section.end.map_or(!is_cut, |end| end <= bits));
            if !is_whole || pipeline.run([Ok(section)].into_iter(), out, Help::None, cpu).is_err() {
                break;
            }
            len = end - start;
        }
        // Byte planes are of no use unless all are there. A BCJ filter can be undone on any start of its range.
        let mut filters = self.filters;
        filters.retain(|own| own.range.start < len);
        let planes = filters
            .pop_if(|last| last.range.end > len && matches!(last.filter, Filter::Numbers(_)));
        len = planes.map_or(len, |planes| planes.range.start);
        filters.iter_mut().for_each(|own| own.range.end = own.range.end.min(len));
        undo_all(&filters, &mut out[start..][..len], self.origin, false, cpu);
        len
    }
}

pub(super) struct Sections<'a> {
    source: BitSource<'a>,
    /// The positions of the sections that are still to be read.
    positions: Range<usize>,
    dictionary: Option<&'a DictionaryTables>,
}

impl<'a> Iterator for Sections<'a> {
    type Item = Result<PackedSection<'a>, Refusal>;

    fn next(&mut self) -> Option<Self::Item> {
        let Range { start, end } = self.positions;
        (start < end).then(|| {
            let section = self.read_header();
            self.positions.start = section.as_ref().map_or(end, |section| section.range.end);
            section
        })
    }
}

impl<'a> Sections<'a> {
    fn read_header(&mut self) -> Result<PackedSection<'a>, Refusal> {
        let Range { start, end } = self.positions;
        let is_last = self.source.take(1) == 1;
        let len = if is_last { end - start } else { self.source.take_golomb(SIZE_ORDER) as usize };
        let bits = (!is_last).then(|| self.source.take_golomb(SIZE_ORDER));
        if len > LONGEST_SECTION || (!is_last && len >= end - start) {
            return Err(Refusal::Corrupt);
        } else if !is_last && len < SHORTEST_SECTION {
            return Err(Refusal::CostlyTables);
        }
        let source = self.source;
        self.source.skip(bits.unwrap_or(0));
        let end = bits.map(|_| self.source.position());
        Ok(PackedSection { range: start..start + len, source, end, dictionary: self.dictionary })
    }
}
