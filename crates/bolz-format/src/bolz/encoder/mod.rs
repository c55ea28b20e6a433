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
//! | what does a phrase cost? | [`prices`] |
//! | which codes suit a parse? | [`tokens`] and [`binnings`], then [`model`] and [`cluster`] |
//! | how large is it really? | [`write`](mod@write) |
//! | what else is worth a try? | [`columns`] |
//!
//! [`coding`] ties them together.

mod binnings;
mod cluster;
mod coding;
mod columns;
mod guess;
mod model;
mod prices;
mod schedule;
mod tokens;
mod write;

use std::ops::{Range, RangeInclusive};

use bolz_sssp::beam::Spans;

use self::coding::FittedCoding;
use crate::error::Error;
use crate::filters::x86;
use crate::memory::Bytes;
use crate::search::{search, search_spans};
use crate::settings::{Level, Memory, Work};
use crate::varint::push_varint;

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

/// The payload of a block that holds `text`.
pub(super) fn encode(text: &[u8], level: Level, work: &Work) -> Result<Vec<u8>, Error> {
    let calls = x86::worthwhile(text);
    let filtered = filter(text, &calls)?;
    let text = filtered.as_deref().unwrap_or(text);

    let steps = schedule::steps(level);
    let span_len = span_len(text.len());
    let spans = Spans::on(text, usize::MAX, u32::MAX, work.threads)?;
    let sections = search_spans(spans, span_len, work.threads, |span| {
        search(FittedCoding::new(text), span, &steps, work)
    })?;

    let mut payload = describe(&calls);
    sections.iter().for_each(|bytes| payload.extend(bytes));
    Ok(payload)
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
fn describe(calls: &[Range<usize>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut end = 0;
    push_varint(&mut bytes, calls.len() as u64);
    for range in calls {
        push_varint(&mut bytes, (range.start - end) as u64);
        push_varint(&mut bytes, range.len() as u64);
        end = range.end;
    }
    bytes
}
