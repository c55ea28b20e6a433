//! Encoding a block: spans are searched apart, and side by side where there are threads.

mod binnings;
mod cluster;
mod columns;
mod guess;
mod model;
mod prices;
mod schedule;
mod search;
mod spans;
mod tokens;
mod write;

use bolz_sssp::beam::Spans;
use bolz_sssp::{Observer, ParseError};

use self::search::Searcher;
use self::spans::search_spans;
use super::calls;
use crate::block::varint::push_varint;
use crate::encode::Share;
use crate::memory::Bytes;
use crate::{Error, Level};

/// The memory for searching a span, for each of its bytes.
const SPAN_MEMORY: usize = 64;

/// Long enough to pay for rich tables, and short enough to give each thread several.
fn span_len(block_len: usize) -> usize {
    let target = (block_len / 8).clamp(1 << 19, 1 << 21);
    block_len.div_ceil(block_len.div_ceil(target).max(1))
}

/// The most memory for a block of `len` bytes.
pub(crate) fn memory_needed(len: u64) -> u64 {
    (40 * len + (64 << 20)).min(160 * len + (2 << 20))
}

pub(crate) fn encode(text: &[u8], level: Level, observer: &Observer) -> Result<Vec<u8>, Error> {
    let (mut payload, mut end) = (Vec::new(), 0);
    let ranges = calls::worthwhile(text);
    let mut filtered = Bytes::zeroed(if ranges.is_empty() { 0 } else { text.len() })?;
    let text = if ranges.is_empty() {
        text
    } else {
        filtered.copy_from_slice(text);
        ranges.iter().for_each(|range| calls::apply(&mut filtered, range.clone()));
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
        let mut share = Share::new(observer, span.positions().len(), 1 + steps.len());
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
