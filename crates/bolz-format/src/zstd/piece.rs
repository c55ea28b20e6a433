//! The zstd blocks for one piece of a frame's content.

use std::sync::Arc;

use bolz_sssp::beam::Reach;

use super::coding::ZstdCoding;
use super::schedule;
use super::symbols::LONGEST_BLOCK;
use super::tables::State;
use crate::error::Error;
use crate::history::windows::useful_history;
use crate::history::{Dictionary, History};
use crate::prepare::{PreparedBlock, Text};
use crate::prescan;
use crate::search::{equal_parts, search};
use crate::settings::{Ledger, Level, Memory, Work};

/// The longest span. A span starts without the previous tables and repeat offsets, so shorter spans
/// lose more bytes. Longer ones keep fewer threads busy.
pub(super) const LONGEST_SPAN: usize = 1 << 21;
/// The most memory for each byte of a span that is being searched.
const SPAN_MEMORY_A_BYTE: u64 = 130;

/// How one piece is coded.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) level: Level,
    pub(super) window: usize,
    pub(super) longest_span: usize,
    /// The most bytes before the piece that are indexed with it.
    pub(super) most_indexed: usize,
    /// The length of the frame's content before the piece.
    pub(super) position: u64,
    /// The caller's history, if the piece is the first of its frame.
    pub(super) history: History,
    /// The bytes before the piece, unless those are just the dictionary in `history`.
    pub(super) earlier: Arc<Vec<u8>>,
    /// What is known of the decoder's state at the start of the piece.
    pub(super) state: State,
    pub(super) is_last: bool,
    pub(super) ledger: Option<Ledger>,
}

impl Piece {
    fn span_memory(&self, len: u64) -> u64 {
        SPAN_MEMORY_A_BYTE * len.min(self.longest_span as u64) + (1 << 20)
    }

    /// The most memory for a piece of `len` bytes after `history` bytes of history.
    pub(super) fn memory(&self, len: u64, history: u64) -> Memory {
        let indexed = history.min(self.most_indexed.min(useful_history(len as usize)) as u64);
        let span = self.span_memory(len);
        Memory::fixed(prescan::memory(len + history, len + indexed, span), span)
    }

    /// The bytes that copies may come from.
    pub(super) fn earlier(&self) -> &[u8] {
        self.history.dictionary.as_ref().map_or(&self.earlier, Dictionary::history)
    }

    /// The zstd blocks for `content`. With a long window it comes `linked` to its history already.
    pub(super) fn encode(
        &self,
        content: &[u8],
        linked: Option<Text>,
        work: &Work,
    ) -> Result<Vec<u8>, Error> {
        let block = match (linked, self.earlier()) {
            (Some(text), _) => PreparedBlock::searched_throughout(text)?,
            (None, earlier) => {
                let is_revision = earlier.len() as u64 > self.position;
                PreparedBlock::after_window(
                    &self.history,
                    earlier,
                    content,
                    self.most_indexed,
                    is_revision,
                )?
            }
        };
        // Until the content is as long as the window, a copy may come from anywhere in a dictionary.
        let unlimited =
            (self.window as u64).saturating_sub(self.position).min(content.len() as u64);
        let unlimited =
            if block.text.start as u64 > self.position { unlimited as usize } else { 0 };
        let start = block.text.start;
        let block =
            block.within(Reach { from: start + unlimited, window: self.window as u32, prefix: 0 });

        let parts = [unlimited, content.len() - unlimited];
        let lens =
            Vec::from_iter(parts.into_iter().flat_map(|len| equal_parts(len, self.longest_span)));
        let (text, unknown) = (&block.text, State::default());
        let steps = schedule::steps(self.level, text.len());
        let span_memory = self.span_memory(content.len() as u64);
        let blocks = block.search(&lens, span_memory, work, |span, alignments| {
            let positions = span.positions();
            let coding = ZstdCoding {
                text,
                alignments,
                state: if positions.start == start { &self.state } else { &unknown },
                longest_block: self.window.min(LONGEST_BLOCK),
                is_last: self.is_last && positions.end == text.len(),
                keeps_account: self.ledger.is_some(),
            };
            search(coding, span, &steps, work)
        })?;
        let (blocks, accounts): (Vec<_>, Vec<_>) = blocks.into_iter().unzip();
        if let Some(ledger) = &self.ledger {
            accounts.into_iter().flatten().for_each(|account| ledger.lock().append(account));
        }
        Ok(blocks.concat())
    }
}
