//! The block configuration, and coding one block with it after whatever history it has.

use super::exact_mode::{Exact, Lz78};
use crate::bolz::block::kind::Layout;
use crate::bolz::block::windows::{MOST_WINDOWS, describe};
use crate::bolz::encoder::{self, Applied, Encoder};
use crate::error::Error;
use crate::history::windows::{self, WindowChoice};
use crate::history::{History, OldFile, Windows};
use crate::prepare::Text;
use crate::prescan;
use crate::settings::{Favor, Level, Memory, Work};

/// The memory of the exact mode for each byte of a block: its index, and the arrivals of the parse.
const EXACT_MEMORY_A_BYTE: u64 = 42;
/// The memory for each byte in a timed parse, whose arrivals are wider. A budget keeps two more parses.
const TIMED_MEMORY_A_BYTE: u64 = 80;
/// The exact mode's fixed memory, such as the frontier's tables of short copies.
const EXACT_TABLES: u64 = 1 << 19;
/// The memory for a helper thread: a second batch of forward stars.
const HELPER_MEMORY: u64 = 4 << 20;
/// A shorter text with no history is stored. Tables would take as many bytes as it has, unless it is
/// one byte repeated.
const SHORTEST_FITTED: usize = 16;

/// How phrases are chosen and coded.
#[derive(Clone, Debug)]
pub(crate) enum Phrasing {
    Fitted(Level),
    Exact(Exact),
    Lz78(Lz78),
}

/// How the blocks of a frame are coded.
#[derive(Clone, Debug)]
pub(crate) struct BlockConfig {
    pub(crate) phrasing: Phrasing,
    pub(crate) favor: Favor,
    pub(crate) history: History,
    /// The most history that one block has.
    pub(crate) history_len: u64,
}

impl BlockConfig {
    pub(crate) fn memory(&self, len: u64) -> Memory {
        let a_byte = match &self.phrasing {
            Phrasing::Fitted(_) => {
                let Some(old) = &self.history.old_file else {
                    return encoder::memory(len, self.history_len);
                };
                let history = self.most_windows(len as usize) as u64;
                let memory = encoder::memory(len, history);
                // An old file too long to be history as a whole needs a sketch, to pick its windows.
                let sketch =
                    if old.len() > history { windows::sketch_memory(old.len()) } else { 0 };
                let least = prescan::memory(len, 0, 0) + sketch;
                return Memory { alone: memory.alone + sketch, least, ..memory };
            }
            Phrasing::Exact(exact) if exact.goal(self.favor).is_some() => TIMED_MEMORY_A_BYTE,
            Phrasing::Exact(_) | Phrasing::Lz78(_) => EXACT_MEMORY_A_BYTE,
        };
        Memory::fixed(a_byte * (len + self.history_len) + EXACT_TABLES, HELPER_MEMORY)
    }

    /// The most bytes of the old file that a block of `len` bytes takes as its history.
    fn most_windows(&self, len: usize) -> usize {
        windows::useful_history(len).min(self.history_len as usize)
    }

    pub(crate) fn encoder<'a>(&self, level: Level, work: &'a Work) -> Encoder<'a> {
        Encoder { level, time: self.favor.into(), keeps_smallest: false, work }
    }

    /// The layout and the payload of `text`, which starts at `position` of the stream. The block is
    /// stored unless coding makes it smaller.
    pub(crate) fn encode(
        &self,
        text: &[u8],
        position: u64,
        work: &Work,
    ) -> Result<(Layout, Vec<u8>), Error> {
        let payload = match (&self.history, &self.phrasing) {
            (History { old_file: Some(old), .. }, _) => self.patch(old, text, position, work)?,
            (History { dictionary: Some(dictionary), .. }, &Phrasing::Fitted(level))
                if encoder::is_short(text.len(), dictionary.history().len()) =>
            {
                self.encoder(level, work).short(text, Applied::default(), dictionary)?
            }
            (History { dictionary: Some(dictionary), .. }, _) => {
                self.payload(Text::after_dictionary(dictionary, text)?, work)?
            }
            _ => self.payload(Text::alone(text), work)?,
        };
        let layout = match self.phrasing {
            Phrasing::Fitted(_) => Layout::Fitted,
            Phrasing::Exact(_) => Layout::Exact,
            Phrasing::Lz78(_) => Layout::Lz78,
        };
        let smaller = payload.filter(|payload| payload.len() < text.len());
        Ok(smaller.map_or_else(|| (Layout::Stored, text.to_vec()), |payload| (layout, payload)))
    }

    /// The payload of the block in `text`, unless it is clear that storing it is no larger.
    fn payload(&self, text: Text, work: &Work) -> Result<Option<Vec<u8>>, Error> {
        match &self.phrasing {
            Phrasing::Fitted(_) if text.len() < SHORTEST_FITTED => {
                Ok(work.report(text.block().len()).map(|()| None)?)
            }
            &Phrasing::Fitted(level) => {
                self.encoder(level, work).long(text, self.history.dictionary.as_ref())
            }
            Phrasing::Exact(exact) => exact.encode(&text, text.start, self.favor, work),
            Phrasing::Lz78(lz78) => lz78.encode(&text, work),
        }
    }

    fn patch(
        &self,
        old: &OldFile,
        text: &[u8],
        position: u64,
        work: &Work,
    ) -> Result<Option<Vec<u8>>, Error> {
        let windows = match self.phrasing {
            Phrasing::Fitted(_) => {
                let most = self.most_windows(text.len());
                match windows::choose(old, text, position, most, MOST_WINDOWS)? {
                    WindowChoice::Same(windows) => {
                        return Ok(work.report(text.len()).map(|()| Some(describe(&windows)))?);
                    }
                    WindowChoice::Similar(windows) => windows,
                }
            }
            // The exact mode needs the whole old file for its parse to be optimal.
            _ => Windows::one(0..old.len()),
        };
        work.reserve(prescan::memory((windows.len() + text.len()) as u64, 0, 0))?;
        let payload = self.payload(Text::after_windows(old, &windows, text)?, work)?;
        Ok(payload.map(|payload| [describe(&windows), payload].concat()))
    }
}
