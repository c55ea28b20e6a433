//! Encoding a block: spans are searched apart, and side by side where there are threads.

mod binnings;
mod cluster;
mod columns;
mod guess;
mod model;
mod prices;
mod schedule;
mod search;
mod tokens;
mod write;

use bolz_sssp::ParseError;
use bolz_sssp::beam::Spans;

use self::search::Searcher;
use crate::error::Error;
use crate::filters::x86;
use crate::memory::Bytes;
use crate::search::{Share, search_spans};
use crate::settings::{Level, Work};
use crate::varint::push_varint;

/// The memory for searching a span, for each of its bytes.
const SPAN_MEMORY: usize = 64;

/// Long enough to pay for rich tables, and short enough to give each thread several.
fn span_len(block_len: usize) -> usize {
    let target = (block_len / 8).clamp(1 << 19, 1 << 21);
    block_len.div_ceil(block_len.div_ceil(target).max(1))
}

/// The most memory for a block of `len` bytes.
pub(super) fn memory_needed(len: u64) -> u64 {
    (40 * len + (64 << 20)).min(160 * len + (2 << 20))
}

pub(super) fn encode(text: &[u8], level: Level, work: &Work) -> Result<Vec<u8>, Error> {
    let (mut payload, mut end) = (Vec::new(), 0);
    let ranges = x86::worthwhile(text);
    let mut filtered = Bytes::zeroed(if ranges.is_empty() { 0 } else { text.len() })?;
    let text = if ranges.is_empty() {
        text
    } else {
        filtered.copy_from_slice(text);
        ranges.iter().for_each(|range| x86::apply(&mut filtered, range.clone()));
        &filtered
    };
    push_varint(&mut payload, ranges.len() as u64);
    for range in ranges {
        push_varint(&mut payload, (range.start - std::mem::replace(&mut end, range.end)) as u64);
        push_varint(&mut payload, range.len() as u64);
    }

    let (steps, span_len) = (schedule::steps(level), span_len(text.len()));
    let most_at_once =
        text.len().saturating_mul(16).saturating_add(56 << 20) / (SPAN_MEMORY * span_len);
    let spans = Spans::new(text, usize::MAX, u32::MAX)?;
    let pieces = search_spans(spans, span_len, most_at_once, |span| -> Result<_, ParseError> {
        let mut share = Share::new(work, span.positions().len(), 1 + steps.len());
        let mut searcher = Searcher::new(text);
        let mut sections = searcher.start(span);
        share.advance()?;
        for &step in &steps {
            searcher.step(span, &mut sections, step);
            share.advance()?;
        }
        let mut bytes = Vec::new();
        sections.iter().for_each(|section| section.write(text.len(), &mut bytes));
        Ok(bytes)
    })?;
    payload.extend(pieces.concat());
    Ok(payload)
}
