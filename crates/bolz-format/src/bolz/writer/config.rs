//! The block configuration, and coding one block with it after whatever history it has.

use super::by_column;
use super::exact_mode::{Exact, Lz78};
use super::windowed::Windowed;
use crate::bolz::block::kind::Layout;
use crate::bolz::block::windows::MOST_WINDOWS;
use crate::bolz::edits;
use crate::bolz::encoder::{self, Applied, Encoder};
use crate::bolz::frame::BlockSlot;
use crate::bolz::named::exact;
use crate::error::Error;
use crate::history::windows::{self, Budget};
use crate::history::{Dictionary, History, Matches, OldFile, Sketch, Sources, windows_len};
use crate::prepare::Text;
use crate::prescan;
use crate::settings::{Favor, Level, Memory, Release, Work};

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
/// A shorter run of one byte takes no time worth saving.
const SHORTEST_RUN: usize = 1 << 10;

/// The longest script of edits that is tried at any level from 4 on. It takes no time beside the parse.
pub(super) const SHORT_SCRIPT: usize = 1 << 10;
/// A script of up to this many bytes takes no more than a fitted payload could.
const SURE_SCRIPT: usize = 32;
/// From this level on, a script is tried that takes up to one part in so many of its block.
const LONG_SCRIPTS: u8 = 7;
const SCRIPT_SHARE: usize = 4;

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
    pub(crate) compat: Option<Release>,
    /// Whether a block may be coded by column.
    pub(crate) has_columns: bool,
    /// Whether the stream is longer than one block. A block that is one byte repeated is then not searched.
    pub(crate) is_long: bool,
}

impl BlockConfig {
    pub(crate) fn memory(&self, len: u64) -> Memory {
        let a_byte = match &self.phrasing {
            &Phrasing::Fitted(level) => {
                let Some(old) = &self.history.old_file else {
                    return encoder::memory(level, len, self.history_len);
                };
                let history = self.most_windows(len as usize) as u64;
                let memory = encoder::memory(level, len, history);
                // An old file too long to be history as a whole needs a sketch, to pick its windows.
                let sketch = if old.len() > history { Sketch::memory(old.len()) } else { 0 };
                let least = prescan::memory(len, 0, 0) + sketch;
                return Memory { alone: memory.alone + sketch, least, ..memory };
            }
            Phrasing::Exact(exact) if exact.goal(self.favor).is_some() => TIMED_MEMORY_A_BYTE,
            Phrasing::Exact(_) | Phrasing::Lz78(_) => EXACT_MEMORY_A_BYTE,
        };
        Memory::fixed(a_byte * (len + self.history_len) + EXACT_TABLES, HELPER_MEMORY)
    }

    /// The level, unless the phrases are in named codes.
    pub(crate) fn level(&self) -> Option<Level> {
        if let Phrasing::Fitted(level) = self.phrasing { Some(level) } else { None }
    }

    /// The most bytes of the old file that a block of `len` bytes takes as its history.
    fn most_windows(&self, len: usize) -> usize {
        windows::useful_history(len).min(self.history_len as usize)
    }

    pub(crate) fn encoder<'a>(&self, level: Level, work: &'a Work) -> Encoder<'a> {
        Encoder { level, time: self.favor.into(), keeps_smallest: false, work }
    }

    /// Whether `text` is one byte repeated, and is written as that with no search.
    pub(crate) fn is_run(&self, text: &[u8]) -> bool {
        let is_plain = self.history.old_file.is_none() && self.level().is_some();
        self.is_long
            && is_plain
            && text.len() >= SHORTEST_RUN
            && text[1..] == text[..text.len() - 1]
    }

    /// The layout and the payload of `text`, which starts at `position` of the stream. In a linked frame it
    /// may come `windowed` already. The block is stored unless coding makes it smaller.
    pub(crate) fn encode(
        &self,
        text: &[u8],
        position: u64,
        windowed: Option<Windowed>,
        work: &Work,
    ) -> Result<(Layout, Vec<u8>), Error> {
        if self.is_run(text) {
            work.report(text.len())?;
            return Ok((Layout::Exact, exact::encode_run(text[0], text.len())?));
        }
        let patch =
            || self.history.old_file.as_ref().map(|old| self.patch(old, text, position, work));
        let windowed = windowed.map(Ok).or_else(patch).transpose()?;
        let edits = windowed
            .as_ref()
            .and_then(|own| own.script.as_deref())
            .map(|script| self.edits(script, work))
            .transpose()?;
        if let Some(edits) = edits {
            if windowed.as_ref().is_some_and(|own| own.list.is_empty()) {
                return Ok(work.report(text.len()).map(|()| (Layout::Edits, edits))?);
            }
            let plain = self.encode_plainly(text, windowed, work)?;
            return Ok(if edits.len() < plain.1.len() { (Layout::Edits, edits) } else { plain });
        }
        let mut columned = None;
        if let (true, Some(level)) = (self.has_columns, self.level()) {
            let (alone, own) = (Text::alone(text), windowed.as_ref());
            let after_windows = own.map_or(Some(&alone), |own| own.text.as_ref());
            columned = after_windows
                .map(|text| by_column::encode(text, self.encoder(level, work)))
                .transpose()?
                .flatten();
            columned
                .iter_mut()
                .for_each(|columned| columned.put_list(own.map(|own| &own.list[..])));
        }
        match columned {
            Some(own) if own.is_sure && own.payload.len() < text.len() => {
                Ok((Layout::Columns, own.payload))
            }
            columned => {
                let plain = self.encode_plainly(text, windowed, work)?;
                Ok(columned
                    .filter(|own| own.cost < plain.1.len())
                    .map_or(plain, |own| (Layout::Columns, own.payload)))
            }
        }
    }

    /// The most bytes of a script of edits that is worth trying for a block of `len` bytes, if any is.
    pub(super) fn longest_script(&self, len: usize) -> Option<usize> {
        let level = self.level().filter(|level| !level.is_fast() && self.compat.is_none())?;
        let share = len / SCRIPT_SHARE;
        Some(if level.get() < LONG_SCRIPTS { share.min(SHORT_SCRIPT) } else { share })
    }

    /// The block `text` after the `windows` that this makes, or as a script of edits to `old`, or both for the coder to choose from.
    pub(super) fn with_script(
        &self,
        (old, text, matches): (&OldFile, &[u8], &Matches),
        windows: impl FnOnce() -> Result<Windowed, Error>,
    ) -> Result<Windowed, Error> {
        let script = self
            .longest_script(text.len())
            .map(|most| edits::write::script(old, text, matches, most));
        match script.transpose()?.flatten() {
            Some(script) if script.len() <= SURE_SCRIPT => Ok(Windowed::edited(script)),
            script => Ok(Windowed { script, ..windows()? }),
        }
    }

    /// The payload of a `script` of edits.
    fn edits(&self, script: &[u8], work: &Work) -> Result<Vec<u8>, Error> {
        let coded = work.aside(|work| self.payload(Text::alone(script), None, work))?;
        Ok(edits::write::payload(
            script,
            coded.as_deref().filter(|coded| coded.len() < script.len()),
        ))
    }

    /// The records of `text` as blocks of `block_len` bytes in `slots`, each coded by itself.
    pub(super) fn encode_apart(
        &self,
        text: &[u8],
        block_len: usize,
        slots: &[BlockSlot],
        work: &Work,
    ) -> Result<Vec<Vec<u8>>, Error> {
        work.map_chunks(text, block_len, |start, block, work| {
            let (layout, payload) = self.encode(block, 0, None, work)?;
            Ok(slots[start / block_len].block(layout, &payload))
        })
    }

    /// Like [`encode`](Self::encode), but never by column.
    fn encode_plainly(
        &self,
        text: &[u8],
        windowed: Option<Windowed>,
        work: &Work,
    ) -> Result<(Layout, Vec<u8>), Error> {
        let layout = windowed.as_ref().and_then(|own| own.layout).unwrap_or(match self.phrasing {
            Phrasing::Fitted(_) => Layout::Fitted,
            Phrasing::Exact(_) => Layout::Exact,
            Phrasing::Lz78(_) => Layout::Lz78,
        });
        let payload = match (windowed, &self.history.dictionary, &self.phrasing) {
            (Some(Windowed { list, text: Some(text), .. }), ..) => {
                self.payload(text, None, work)?.map(|payload| [list, payload].concat())
            }
            (Some(Windowed { list, .. }), ..) => work.report(text.len()).map(|()| Some(list))?,
            (_, Some(dictionary), &Phrasing::Fitted(level))
                if encoder::is_short(text.len(), dictionary.history().len()) =>
            {
                self.encoder(level, work).encode_with_tree(text, Applied::default(), dictionary)?
            }
            (_, Some(dictionary), _) => {
                self.payload(Text::after_dictionary(dictionary, text)?, Some(dictionary), work)?
            }
            _ => self.payload(Text::alone(text), None, work)?,
        };
        let smaller = payload.filter(|payload| payload.len() < text.len());
        Ok(smaller.map_or_else(|| (Layout::Stored, text.to_vec()), |payload| (layout, payload)))
    }

    /// The payload of the block in `text`, unless it is clear that storing it is no larger.
    fn payload(
        &self,
        text: Text,
        dictionary: Option<&Dictionary>,
        work: &Work,
    ) -> Result<Option<Vec<u8>>, Error> {
        match &self.phrasing {
            Phrasing::Fitted(_) if text.len() < SHORTEST_FITTED => {
                Ok(work.report(text.block().len()).map(|()| None)?)
            }
            &Phrasing::Fitted(level) => self.encoder(level, work).encode_indexed(text, dictionary),
            Phrasing::Exact(exact) => exact.encode(&text, text.start, self.favor, work),
            Phrasing::Lz78(lz78) => lz78.encode(&text, work),
        }
    }

    /// A block of a patch that is not linked.
    fn patch(
        &self,
        old: &OldFile,
        text: &[u8],
        position: u64,
        work: &Work,
    ) -> Result<Windowed, Error> {
        let (sources, most) =
            (Sources { old: Some(old), earlier: None }, self.most_windows(text.len()));
        let reserve =
            |history: usize| work.reserve(prescan::memory((history + text.len()) as u64, 0, 0));
        let is_fitted = self.level().is_some();
        let find = || Matches::find(Some(old), None, text, position, usize::MAX);
        // The exact mode needs the whole old file for its parse to be optimal.
        if !is_fitted || (old.len() <= most as u64 && !old.has_at(position, text)?) {
            reserve(old.len() as usize)?;
            let whole = || Windowed::after(sources, &Vec::from_iter(Some(0..old.len())), text);
            return if self.longest_script(text.len()).is_some() {
                self.with_script((old, text, &find()?), whole)
            } else {
                whole()
            };
        }
        let matches = find()?;
        let selection = matches.select(match self.compat {
            Some(_) => Budget { bytes: most, pages: most, windows: MOST_WINDOWS },
            None => Budget::listed(text.len(), most),
        });
        reserve(if selection.is_content { 0 } else { windows_len(&selection.windows) })?;
        let selected =
            || Windowed::selected(sources, (&matches, &selection), text, self.compat.is_none());
        if selection.is_content {
            selected()
        } else {
            self.with_script((old, text, &matches), selected)
        }
    }
}
