//! The encoder behind the levels: it writes [`fitted`](super::fitted) blocks.
//!
//! A block is looked over by the [`scout`](crate::scout), filtered where that pays, indexed once, and
//! cut into spans ([`layout`]) that go through the shared [`search`](crate::search), side by side where
//! there are threads. This folder gives that search what it asks for:
//!
//! | question | answer |
//! | --- | --- |
//! | which steps does a level take? | [`schedule`] |
//! | where does it start? | [`guess`], at [`flat`] prices |
//! | what does a phrase cost? | [`prices`], and in time [`waits`] |
//! | which codes suit a parse? | [`tokens`] and [`alphabet`]; then for each [`column`](mod@column), [`field`] tries the [`menus`] by [`histogram`] and [`cluster`], and that makes a [`model`] |
//! | how large is it really? | [`write`](mod@write) |
//! | where might a section end? | [`cut`] |
//! | what else is worth a try? | [`strides`] |
//!
//! [`coding`] ties them together.

mod alphabet;
mod cluster;
mod coding;
mod column;
mod cut;
mod field;
mod flat;
mod guess;
mod histogram;
mod layout;
mod literals;
mod menus;
mod model;
mod prices;
mod schedule;
mod strides;
mod tokens;
mod waits;
mod write;

use bolz_codes::bits::BitSink;

use self::coding::FittedCoding;
use super::fitted::SIZE_ORDER;
use super::timing::Chore;
use crate::error::Error;
use crate::filters::{Filtered, choice};
use crate::memory::Bytes;
use crate::scout::{Excerpt, Survey};
use crate::search::{search, search_spans};
use crate::settings::{Level, Memory, TimePrice, Work};

/// The most memory for each byte of a block, and beside that. It holds the text, filtered and not, the
/// index, the payload and one span: a text whose index is large has few copies for its spans to hold.
const BLOCK_MEMORY_A_BYTE: u64 = 40;
const BLOCK_MEMORY_BESIDE: u64 = 64 << 20;
/// The most memory for each byte of a span that is being searched, and for the search's tables.
const SPAN_MEMORY_A_BYTE: u64 = 120;
const SPAN_MEMORY_BESIDE: u64 = 2 << 20;

/// The most memory for a block of `len` bytes. Each thread searches one span at a time.
pub(super) fn memory(len: u64) -> Memory {
    let span = SPAN_MEMORY_A_BYTE * len.min(layout::longest_span(len as usize) as u64)
        + SPAN_MEMORY_BESIDE;
    Memory { alone: BLOCK_MEMORY_A_BYTE * len + span.min(BLOCK_MEMORY_BESIDE), helper: span }
}

/// The payload of a block that holds `text`, unless storing that is no worse.
pub(super) fn encode(
    text: &[u8],
    level: Level,
    time: TimePrice,
    work: &Work,
) -> Result<Option<Vec<u8>>, Error> {
    let filter_price = |len: usize| time.bits(len as u64 * Chore::FilteredByte.picoseconds());
    let mut survey = Survey::new(text)?;
    let filters = choice::choose(text, &survey, filter_price);
    choice::forget_filtered(&mut survey, &filters);
    let filtered = filter(text, &filters)?;
    let text = filtered.as_deref().unwrap_or(text);

    let (steps, lens) = (schedule::steps(level), layout::span_lens(text.len(), &filters, &survey));
    let excerpt = Excerpt::new(text, &survey)?;
    let sections = search_spans(excerpt.spans(work.threads)?, &lens, work.threads, |span| {
        let is_barren = survey.is_barren(span.positions());
        search(
            FittedCoding::new(text, is_barren, time),
            span,
            if is_barren { schedule::BARREN } else { &steps },
            work,
        )
    })?;

    let mut payload = describe(&filters);
    sections.iter().for_each(|written| payload.append(&written.bits));
    let cost = filter_price(filters.iter().map(|own| own.range.len()).sum())
        + sections.iter().map(|written| written.cost).sum::<u64>();
    Ok((cost < 8 * text.len() as u64).then(|| payload.into_bytes()))
}

/// A copy of `text` with `filters` applied, if there are any.
fn filter(text: &[u8], filters: &[Filtered]) -> Result<Option<Bytes>, Error> {
    if filters.is_empty() {
        return Ok(None);
    }
    let mut filtered = Bytes::zeroed(text.len())?;
    filtered.copy_from_slice(text);
    for Filtered { filter, range } in filters {
        filter.apply(&mut filtered[range.clone()], range.start, |_, _| {});
    }
    Ok(Some(filtered))
}

/// The start of a payload, which says where filters were applied.
fn describe(filters: &[Filtered]) -> BitSink {
    let (mut sink, mut end) = (BitSink::new(), 0);
    for Filtered { filter, range } in filters {
        sink.put(1, 1);
        sink.put_golomb((range.start - end) as u32, SIZE_ORDER);
        sink.put_golomb(range.len() as u32, SIZE_ORDER);
        filter.write(&mut sink);
        end = range.end;
    }
    sink.put(0, 1);
    sink
}
