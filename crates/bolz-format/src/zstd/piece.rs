//! The blocks for one piece of a frame's content.

use super::coding::ZstdCoding;
use super::schedule;
use super::symbols::LONGEST_BLOCK;
use super::tables::State;
use crate::error::Error;
use crate::prescan::{self, Excerpt, Prescan};
use crate::search::{Alignments, search, search_spans};
use crate::settings::{Level, Memory, Work};

/// A span knows nothing of the tables and offsets before it. Shorter ones lose more bytes by that, and
/// longer ones keep fewer threads busy.
const SPAN: usize = 1 << 21;
/// The most memory for each byte of a span that is being searched.
const SPAN_MEMORY_A_BYTE: u64 = 130;

fn span_memory(len: u64) -> u64 {
    SPAN_MEMORY_A_BYTE * len.min(SPAN as u64) + (1 << 20)
}

pub(super) fn memory(len: u64, history: u64) -> Memory {
    let span = span_memory(len);
    Memory::fixed(prescan::memory(len + history, len + history, span), span)
}

pub(super) struct Piece {
    pub(super) level: Level,
    pub(super) window: usize,
    /// The frame's content before it.
    pub(super) position: u64,
    /// Whether the history starts with a dictionary.
    pub(super) has_dictionary: bool,
    /// What is known of the decoder at its start.
    pub(super) state: State,
    pub(super) is_last: bool,
}

impl Piece {
    /// The blocks for `text`, which follows `history`.
    pub(super) fn encode(
        &self,
        history: &[u8],
        text: &[u8],
        work: &Work,
    ) -> Result<Vec<u8>, Error> {
        let whole = [history, text].concat();
        let start = history.len();
        // Until the content is as long as the window, a copy may come from anywhere in a dictionary.
        let free_end = start
            + (self.window as u64).saturating_sub(self.position).min(text.len() as u64) as usize;
        let mut prescan = Prescan::new(&whole, start)?;
        prescan
            .copies
            .retain(|copy| copy.distance as usize <= self.window || copy.range().end <= free_end);
        // Even a copy that hardly pays is worth its time here.
        prescan.gains.fill(u32::MAX);

        let stretches = match self.has_dictionary {
            true => [free_end - start, whole.len() - free_end],
            false => [0, text.len()],
        };
        let equal_parts =
            |len: usize| (0..len.div_ceil(SPAN)).map(move |part| (len + part) / len.div_ceil(SPAN));
        let lens: Vec<_> = stretches.into_iter().flat_map(equal_parts).collect();
        let excerpt = Excerpt::new(&whole, start, &prescan)?;
        work.reserve(prescan::memory(
            whole.len() as u64,
            excerpt.len() as u64,
            span_memory(text.len() as u64),
        ))?;
        let limited = start + stretches[0];
        let spans = excerpt.spans(work.threads)?.with_window_from(limited, self.window as u32);

        let steps = schedule::steps(self.level, whole.len());
        let unknown = State::default();
        let blocks = search_spans(spans, &lens, work.threads, |span| {
            let positions = span.positions();
            let alignments = if self.has_dictionary {
                Alignments::new(&whole, span)
            } else {
                Alignments::default()
            };
            let coding = ZstdCoding {
                text: &whole,
                alignments: &alignments,
                state: if positions.start == start { &self.state } else { &unknown },
                longest_block: self.window.min(LONGEST_BLOCK),
                is_last: self.is_last && positions.end == whole.len(),
            };
            search(coding, span, &steps, work)
        })?;
        Ok(blocks.concat())
    }
}
