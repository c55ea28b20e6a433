//! From a block's text to its payload.

use bolz_codes::bits::BitSink;

use super::coding::{FittedCoding, Setting, Written};
use super::dictionary_model::DictionaryModel;
use super::schedule::{self, Steps};
use super::{fast, layout};
use crate::bolz::fitted::SIZE_ORDER;
use crate::bolz::timing::Operation;
use crate::error::Error;
use crate::filters::{Filter, Filtered, choice};
use crate::history::{Dictionary, Walk};
use crate::prepare::{MatchFinder, PreparedBlock, QuickBlock, Text, may_filter};
use crate::prescan;
use crate::search::search;
use crate::settings::{Level, Memory, TimePrice, Work};

/// The most memory for each byte of a span that is being searched, and for the search's tables.
const SPAN_MEMORY_A_BYTE: u64 = 120;
const SEARCH_TABLES: u64 = 2 << 20;

/// Up to this length, a text is also coded as by the last fast level, which may win where a few bytes decide.
const LONGEST_WITH_A_RIVAL: usize = 1 << 17;
/// So is a block that shrinks by this factor. That level then takes little time, and its other filters may win by far.
const REPETITIVE: usize = 64;

/// The most memory for a block of `len` bytes and its `history`. Each thread searches one span at a time.
pub(crate) fn memory(level: Level, len: u64, history: u64) -> Memory {
    if level.is_fast() && !(history > 0 && is_short(len as usize, history as usize)) {
        return fast::memory(len, history);
    }
    let span = span_memory(len as usize, history > len / 2);
    Memory::fixed(prescan::memory(len + history, len + history, span), span)
}

fn span_memory(len: usize, is_patch: bool) -> u64 {
    SPAN_MEMORY_A_BYTE * len.min(layout::longest_span(len, is_patch)) as u64 + SEARCH_TABLES
}

/// Whether a block of `len` bytes goes to [`Encoder::encode_with_tree`], given `history` bytes of dictionary
/// content. A block that may be filtered does not: it takes little longer to index with the dictionary
/// than without.
pub(crate) fn is_short(len: usize, history: usize) -> bool {
    len <= schedule::LONGEST_RECORD || (len <= schedule::LONGEST_SHORT && !may_filter(len, history))
}

/// The filters that a seekable group has applied to one of its blocks, and that block's offset in the group.
#[derive(Clone, Copy, Default)]
pub(crate) struct Applied<'a> {
    pub(crate) filters: &'a [Filtered],
    pub(crate) origin: usize,
}

/// A block's payload, or `None` if storing the block is no worse.
type Payload = Result<Option<Vec<u8>>, Error>;

#[derive(Clone, Copy)]
pub(crate) struct Encoder<'a> {
    pub(crate) level: Level,
    pub(crate) time: TimePrice,
    /// Whether the price of time only steers the search, and the result with the fewest bytes wins.
    pub(crate) keeps_smallest: bool,
    pub(crate) work: &'a Work<'a>,
}

impl Dictionary {
    /// The encoder's view of the dictionary's tables, if it has any.
    fn model(&self) -> Option<&DictionaryModel> {
        let tables = self.tables()?;
        Some(self.cached(|| DictionaryModel::new(tables)))
    }
}

impl Encoder<'_> {
    /// The price in bits of the time that it takes to undo a filter on `len` bytes.
    pub(crate) fn filter_price(&self, len: usize) -> u64 {
        self.time.bits(len as u64 * Operation::FilteredByte.picoseconds())
    }

    /// Filters a block and searches it together with its history, which may be a `dictionary`.
    pub(crate) fn encode_indexed(&self, text: Text, dictionary: Option<&Dictionary>) -> Payload {
        if self.level.is_fast() {
            return self.encode_quickly(text, dictionary);
        }
        let block = PreparedBlock::filtered(text.borrowed(), |len| self.filter_price(len))?;
        let steps = match block.text.is_patch() {
            true => schedule::steps_of_a_patch(self.level),
            false => schedule::steps_of_a_block(self.level, block.text.block().len()),
        };
        let applied = Applied { filters: &block.filters, origin: 0 };
        let payload =
            self.encode(&block, applied, dictionary.and_then(Dictionary::model), &steps, None)?;
        drop(block);
        let is_repetitive = !text.is_revision
            && payload.as_ref().is_some_and(|own| own.len() < text.block().len() / REPETITIVE);
        if self.time != TimePrice(0) || !(is_repetitive || text.len() <= LONGEST_WITH_A_RIVAL) {
            return Ok(payload);
        }
        self.or_rival(payload, |rival| rival.encode_quickly(text, dictionary))
    }

    /// The shorter of `payload` and what `encode` gives at the last fast level.
    fn or_rival(
        &self,
        payload: Option<Vec<u8>>,
        encode: impl FnOnce(Encoder) -> Payload,
    ) -> Payload {
        let rival =
            self.work.aside(|work| encode(Encoder { level: Level::LAST_FAST, work, ..*self }))?;
        Ok(payload.into_iter().chain(rival).min_by_key(Vec::len))
    }

    fn encode_quickly(&self, text: Text, dictionary: Option<&Dictionary>) -> Payload {
        let block = QuickBlock::new(text, Some(&|len| self.filter_price(len)))?;
        let has_tables = dictionary.is_some_and(|own| own.tables().is_some());
        self.encode_fast(&block, Applied { filters: &block.filters, origin: 0 }, has_tables)
    }

    fn encode_fast(&self, block: &QuickBlock, applied: Applied, has_tables: bool) -> Payload {
        let spans =
            fast::spans(block, applied.filters, has_tables, (self.level, self.time), self.work)?;
        Ok(self.payload(applied, &spans, block.text.block().len()))
    }

    /// Codes a short block with the index of its `dictionary`.
    pub(crate) fn encode_with_tree(
        &self,
        block: &[u8],
        applied: Applied,
        dictionary: &Dictionary,
    ) -> Payload {
        let steps = match dictionary.model() {
            Some(_) => schedule::steps_under_tables(self.level, block.len()),
            None => schedule::steps(self.level),
        };
        let mut text = Text::after_dictionary(dictionary, block)?;
        text.is_revision = false;
        let block = PreparedBlock::new(text, MatchFinder::Tree(dictionary, Walk::Quick));
        self.encode(&block, applied, dictionary.model(), &steps, Some(false))
    }

    /// Codes a block of a seekable group with no history. The group has already filtered and pre-scanned it.
    pub(crate) fn encode_in_group(
        &self,
        block: &[u8],
        applied: Applied,
        is_matchless: bool,
    ) -> Payload {
        let text = Text::alone(block);
        if self.level.is_fast() {
            return self.encode_fast(&QuickBlock::new(text, None)?, applied, false);
        }
        let mut prescan = text.prescan()?;
        prescan.gains.iter_mut().filter(|_| is_matchless).for_each(|gain| *gain = 0);
        let prepared = PreparedBlock::new(text, MatchFinder::Excerpt(prescan));
        let steps = schedule::steps(self.level);
        let payload = self.encode(&prepared, applied, None, &steps, Some(is_matchless))?;
        if !self.keeps_smallest || is_matchless || block.len() > LONGEST_WITH_A_RIVAL {
            return Ok(payload);
        }
        self.or_rival(payload, |rival| rival.encode_in_group(block, applied, is_matchless))
    }

    /// Searches the block's spans and writes its payload. `is_matchless`, if given, holds for the whole
    /// block. Otherwise the pre-scan rates each span.
    fn encode(
        &self,
        block: &PreparedBlock,
        applied: Applied,
        dictionary: Option<&DictionaryModel>,
        steps: &Steps,
        is_matchless: Option<bool>,
    ) -> Payload {
        let (text, Self { time, work, .. }) = (&block.text, *self);
        let prescan = block.prescan().filter(|_| is_matchless.is_none());
        let lens = layout::span_lens(text, applied.filters, prescan.map_or(&[], |own| &own.gains));
        let span_memory = span_memory(text.block().len(), text.is_patch());
        let sections = block.search(&lens, span_memory, work, |span, alignments| {
            let is_matchless = is_matchless
                .unwrap_or_else(|| prescan.is_some_and(|own| own.is_matchless(span.positions())));
            let setting = Setting { text, dictionary, alignments, is_matchless, time };
            let first = span.positions().start - text.start;
            let coding = match choice::filter_of(&block.filters, first..first + 1) {
                Some(Filter::Numbers(_)) => FittedCoding::for_planes(setting),
                _ => FittedCoding::new(setting),
            };
            let steps = if is_matchless { schedule::MATCHLESS } else { steps };
            let with_keeps = self.keeps_smallest.then(|| schedule::keeping_each(steps));
            search(coding, span, with_keeps.as_deref().unwrap_or(steps), work)
        })?;
        Ok(self.payload(applied, &sections, text.block().len()))
    }

    fn payload(
        &self,
        Applied { filters, origin }: Applied,
        sections: &[Written],
        len: usize,
    ) -> Option<Vec<u8>> {
        let mut sink = BitSink::new();
        let mut end = 0;
        for Filtered { filter, range } in filters {
            sink.put(1, 1);
            sink.put_golomb((range.start - end) as u32, SIZE_ORDER);
            sink.put_golomb(range.len() as u32, SIZE_ORDER);
            filter.write(&mut sink);
            end = range.end;
        }
        sink.put(0, 1);
        if !filters.is_empty() {
            sink.put_golomb(origin as u32, 0);
        }
        sections.iter().for_each(|written| sink.append(&written.bits));
        let cost = self.filter_price(filters.iter().map(|own| own.range.len()).sum())
            + sections.iter().map(|written| written.cost).sum::<u64>();
        Some(sink.into_bytes()).filter(|payload| cost < 8 * len as u64 && payload.len() < len)
    }
}
