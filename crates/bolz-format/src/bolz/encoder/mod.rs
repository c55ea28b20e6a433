//! The encoder behind the levels: it writes [`fitted`](super::fitted) blocks.
//!
//! A block is filtered where that pays, indexed once, and cut into spans that go through the shared
//! [`search`](crate::search), side by side where there are threads. This folder gives that search
//! what it asks for:
//!
//! | question | answer |
//! | --- | --- |
//! | which steps does a level take? | [`schedule`] |
//! | where does it start? | [`guess`] |
//! | what does a phrase cost? | [`prices`], and in time [`waits`] |
//! | which codes suit a parse? | [`tokens`] and [`binnings`]; then for each [`column`](mod@column), [`field`] tries the [`menus`] by [`histogram`] and [`cluster`], and that makes a [`model`] |
//! | how large is it really? | [`write`](mod@write) |
//! | what else is worth a try? | [`columns`] |
//!
//! [`coding`] ties them together.

mod binnings;
mod cluster;
mod coding;
mod column;
mod columns;
mod field;
mod guess;
mod histogram;
mod menus;
mod model;
mod prices;
mod schedule;
mod tokens;
mod waits;
mod write;

use std::ops::{Range, RangeInclusive};

use bolz_codes::bits::BitSink;
use bolz_sssp::beam::Spans;

use self::coding::FittedCoding;
use super::fitted::SIZE_ORDER;
use super::timing::Chore;
use crate::error::Error;
use crate::filters::x86;
use crate::memory::Bytes;
use crate::search::{search, search_spans};
use crate::settings::{Level, Memory, TimePrice, Work};

/// A block is cut into about this many spans, so that each thread gets several.
const SPANS_A_BLOCK: usize = 8;
/// Shorter spans cannot pay for rich tables, and longer ones take more memory and follow changes in
/// the data less well.
const SPAN_LENS: RangeInclusive<usize> = 1 << 19..=1 << 21;
/// The most memory for each byte of a block, and beside that. It holds the text, filtered and not, the
/// index, the payload and one span: a text whose index is large has few copies for its spans to hold.
const BLOCK_MEMORY_A_BYTE: u64 = 40;
const BLOCK_MEMORY_BESIDE: u64 = 64 << 20;
/// The most memory for each byte of a span that is being searched, and for the search's tables.
const SPAN_MEMORY_A_BYTE: u64 = 120;
const SPAN_MEMORY_BESIDE: u64 = 2 << 20;

fn span_len(block_len: usize) -> usize {
    let target = (block_len / SPANS_A_BLOCK).clamp(*SPAN_LENS.start(), *SPAN_LENS.end());
    block_len.div_ceil(block_len.div_ceil(target).max(1))
}

/// The most memory for a block of `len` bytes. Each thread searches one span at a time.
pub(super) fn memory(len: u64) -> Memory {
    let span = SPAN_MEMORY_A_BYTE * span_len(len as usize) as u64 + SPAN_MEMORY_BESIDE;
    Memory { alone: BLOCK_MEMORY_A_BYTE * len + span.min(BLOCK_MEMORY_BESIDE), helper: span }
}

/// The payload of a block that holds `text`, unless storing that is no worse.
pub(super) fn encode(
    text: &[u8],
    level: Level,
    time: TimePrice,
    work: &Work,
) -> Result<Option<Vec<u8>>, Error> {
    let calls =
        x86::worthwhile(text, |len| time.bits(len as u64 * Chore::FilteredByte.picoseconds()));
    let filtered = filter(text, &calls)?;
    let text = filtered.as_deref().unwrap_or(text);

    let steps = schedule::steps(level);
    let span_len = span_len(text.len());
    let spans = Spans::on(text, usize::MAX, u32::MAX, work.threads)?;
    let sections = search_spans(spans, span_len, work.threads, |span| {
        search(FittedCoding::new(text, time), span, &steps, work)
    })?;

    let mut payload = describe(&calls);
    sections.iter().for_each(|written| payload.append(&written.bits));
    let filtered: usize = calls.iter().map(Range::len).sum();
    let cost = time.bits(filtered as u64 * Chore::FilteredByte.picoseconds())
        + sections.iter().map(|written| written.cost).sum::<u64>();
    Ok((cost < 8 * text.len() as u64).then(|| payload.into_bytes()))
}

/// A copy of `text` with the filter applied to `calls`, if there are any.
fn filter(text: &[u8], calls: &[Range<usize>]) -> Result<Option<Bytes>, Error> {
    if calls.is_empty() {
        return Ok(None);
    }
    let mut filtered = Bytes::zeroed(text.len())?;
    filtered.copy_from_slice(text);
    calls.iter().for_each(|range| x86::apply(&mut filtered, range.clone()));
    Ok(Some(filtered))
}

/// The start of a payload, which says where the filter was applied.
fn describe(calls: &[Range<usize>]) -> BitSink {
    let (mut sink, mut end) = (BitSink::new(), 0);
    for range in calls {
        sink.put(1, 1);
        sink.put_golomb((range.start - end) as u32, SIZE_ORDER);
        sink.put_golomb(range.len() as u32, SIZE_ORDER);
        end = range.end;
    }
    sink.put(0, 1);
    sink
}
