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
use crate::settings::{Level, Work};
use crate::varint::push_varint;

/// A block is cut into about this many spans, so that each thread gets several.
const SPANS_A_BLOCK: usize = 8;
/// Shorter spans cannot pay for rich tables, and longer ones take more memory and follow changes in
/// the data less well.
const SPAN_LENS: RangeInclusive<usize> = 1 << 19..=1 << 21;
/// The memory for searching a span, for each of its bytes.
const SPAN_MEMORY: usize = 64;

fn span_len(block_len: usize) -> usize {
    let target = (block_len / SPANS_A_BLOCK).clamp(*SPAN_LENS.start(), *SPAN_LENS.end());
    block_len.div_ceil(block_len.div_ceil(target).max(1))
}

/// The most memory for a block of `len` bytes.
pub(super) fn memory_needed(len: u64) -> u64 {
    (40 * len + (64 << 20)).min(160 * len + (2 << 20))
}

/// The payload of a block that holds `text`.
pub(super) fn encode(text: &[u8], level: Level, work: &Work) -> Result<Vec<u8>, Error> {
    let calls = x86::worthwhile(text);
    let filtered = filter(text, &calls)?;
    let text = filtered.as_deref().unwrap_or(text);

    let steps = schedule::steps(level);
    let span_len = span_len(text.len());
    let most_at_once =
        text.len().saturating_mul(16).saturating_add(56 << 20) / (SPAN_MEMORY * span_len);
    let spans = Spans::new(text, usize::MAX, u32::MAX)?;
    let sections = search_spans(spans, span_len, most_at_once, |span| {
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
