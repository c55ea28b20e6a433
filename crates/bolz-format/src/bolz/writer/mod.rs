//! Writing a `.bolz` frame, whose blocks are coded with one [`BlockConfig`] or else stored.

mod account;
mod by_column;
pub(super) mod config;
pub(super) mod exact_mode;
mod group;
pub(super) mod train;
mod windowed;

use std::sync::{Arc, OnceLock};

use self::config::{BlockConfig, Phrasing, SHORT_SCRIPT};
use self::windowed::Windowed;
use crate::bolz::frame::index::Group;
use crate::bolz::frame::{FrameWriter, LONGEST_COMPACT};
use crate::bolz::{edits, encoder};
use crate::error::{Error, HistoryId, check_range};
use crate::history::windows::Budget;
use crate::history::{Density, Links, Matches, OldFile, most_history};
use crate::memory::MAX_BLOCK_SIZE;
use crate::settings::{
    Account, Coder, DEFAULT_BLOCK_SIZE, FormatWriter, Level, Memory, Parameters,
};

/// A patch's block has this many times its size of history, and at least `LEAST_HISTORY` bytes. At
/// `PATCH_BLOCK_SIZE`, coding a block with its history fits in 2 GiB of memory.
const HISTORY_A_BYTE: u64 = 2;
const LEAST_HISTORY: u64 = 1 << 20;
const PATCH_BLOCK_SIZE: usize = 16 << 20;
/// Shorter seekable blocks gain more from a shared dictionary than from columns, and are read sooner.
const SHORTEST_SEEKABLE_TABLE: usize = 1 << 18;

#[derive(Debug)]
pub(crate) struct Bolz {
    config: BlockConfig,
    block_len: usize,
    parameters: Parameters,
    /// From the first block on, if the frame is linked.
    links: Option<Links>,
    /// The history of the block that was cut last.
    windowed: Option<Windowed>,
    frame: FrameWriter,
    position: u64,
    /// Whether the stream is one compact frame.
    is_compact: bool,
    /// The top table's entry for each seekable group, which the group's coder fills in.
    groups: Vec<Arc<OnceLock<Group>>>,
}

/// The most history of a patch's block, if blocks have `block_len` bytes.
fn most_windows(block_len: usize) -> u64 {
    let most = MAX_BLOCK_SIZE.saturating_sub(block_len) as u64;
    (HISTORY_A_BYTE * block_len as u64).max(LEAST_HISTORY).min(most)
}

impl Bolz {
    pub(crate) fn new(phrasing: Phrasing, parameters: &Parameters) -> Self {
        let Parameters { favor, history, seekable, compat, .. } = parameters.clone();
        let usual = if history.old_file.is_some() { PATCH_BLOCK_SIZE } else { DEFAULT_BLOCK_SIZE };
        let block_len = parameters.block_len(usual);
        let most_windows = match phrasing {
            Phrasing::Fitted(_) => most_windows(block_len),
            _ => u64::MAX,
        };
        let history_len = history.dictionary_len() + history.old_len().min(most_windows);
        let frame = FrameWriter::new(
            history.id(),
            history_len,
            seekable.is_some(),
            parameters.archive.as_ref(),
        );
        let has_columns = !parameters.is_without_columns
            && compat.is_none()
            && history.id().is_none()
            && matches!(phrasing, Phrasing::Fitted(level) if !level.is_fast())
            && seekable.is_none_or(|len| len >= SHORTEST_SEEKABLE_TABLE);
        let config = BlockConfig {
            phrasing,
            favor,
            history,
            history_len,
            compat,
            has_columns,
            is_long: false,
        };
        let (links, windowed, position, is_compact, groups) = Default::default();
        let parameters = parameters.clone();
        Self { config, block_len, parameters, links, windowed, frame, position, is_compact, groups }
    }

    /// The most history of a block of `len` bytes in a linked patch.
    fn patch_history(&self, len: usize) -> usize {
        most_windows(self.block_len).min(most_history(len as u64)) as usize
    }

    /// The dictionary's id, if a stream that is all of `text` can be a compact frame.
    fn compact(&self, text: &[u8]) -> Option<u32> {
        let HistoryId::Dictionary { id } = self.config.history.id()? else { return None };
        let is_fitted = matches!(self.config.phrasing, Phrasing::Fitted(_));
        (is_fitted && self.position == 0 && text.len() <= LONGEST_COMPACT).then_some(id)
    }

    /// A short script of edits, if `text` is all of a patch's input and has one. It is then one block, and not two.
    fn script_for_all(&self, text: &[u8], is_last: bool) -> Result<Option<Vec<u8>>, Error> {
        let is_all = self.position == 0
            && is_last
            && text.len() > self.block_len
            && self.config.longest_script(text.len()).is_some();
        // Looking takes a pass of the matcher, so the lengths must be alike.
        let is_alike =
            |old: &&OldFile| old.len().abs_diff(text.len() as u64) < text.len() as u64 / 1000;
        let Some(old) = self.config.history.old_file.as_ref().filter(|old| is_all && is_alike(old))
        else {
            return Ok(None);
        };
        edits::write::script(
            old,
            text,
            &Matches::find(Some(old), None, text, 0, usize::MAX)?,
            SHORT_SCRIPT,
        )
    }

    fn admit_group(&mut self, text: &[u8], block_len: usize) -> Coder {
        let slots: Vec<_> = text.chunks(block_len).map(|block| self.frame.admit(block)).collect();
        let config = self.config.clone();
        let listed = Arc::new(OnceLock::new());
        self.groups.push(Arc::clone(&listed));
        Box::new(move |text, work| {
            let (shared, blocks) = match (config.history.id(), &config.phrasing) {
                (None, &Phrasing::Fitted(level)) => {
                    group::encode(&config, config.encoder(level, work), text, block_len, &slots)?
                }
                _ => (Vec::new(), config.encode_apart(text, block_len, &slots, work)?),
            };
            let (group, bytes) = Group::write(&slots, &shared, &blocks);
            listed.get_or_init(|| group);
            Ok(bytes)
        })
    }
}

impl FormatWriter for Bolz {
    fn check(&self) -> Result<(), Error> {
        let BlockConfig { phrasing, history, history_len, .. } = &self.config;
        let conflict = |option, with| Err(Error::Conflict { option, with });
        let both = history_len + self.parameters.seekable.unwrap_or(self.block_len) as u64;
        let option = "the size of a block and its history together";
        if let Phrasing::Exact(exact) = phrasing {
            exact.model()?;
        }
        match (phrasing, history.id(), self.parameters.seekable) {
            (Phrasing::Lz78(_), Some(_), _) => conflict("a dictionary or an old file", "LZ78"),
            (_, Some(HistoryId::OldFile { .. }), Some(_)) => conflict("seeking", "a patch"),
            _ => check_range(option, both, [1, MAX_BLOCK_SIZE as u64]),
        }
    }

    /// By default, no input of up to 32 MiB is linked. A patch's blocks are shorter, so it looks further ahead.
    fn block_len(&self) -> usize {
        self.reach().map_or(self.block_len, |_| self.parameters.block_len(DEFAULT_BLOCK_SIZE))
    }

    fn reach(&self) -> Option<u64> {
        let may_link =
            matches!(self.config.phrasing, Phrasing::Fitted(_)) && self.config.compat.is_none();
        self.parameters.reach().filter(|_| may_link)
    }

    fn memory(&self, len: u64, is_only: bool) -> Memory {
        let len = len.min(self.block_len as u64);
        if let Some(block_len) = self.parameters.seekable {
            return group::memory(len, self.config.memory(len.min(block_len as u64)));
        }
        let mut memory = self.config.memory(len);
        let Some((reach, level)) = self.reach().filter(|_| !is_only).zip(self.config.level())
        else {
            return memory;
        };
        memory.stream = self.parameters.link_memory(reach, self.block_len());
        if self.config.history.old_file.is_some() {
            let linked = encoder::memory(level, len, self.patch_history(len as usize) as u64);
            memory.least += 4 * self.patch_history(len as usize) as u64;
            memory.alone = memory.alone.max(linked.alone).max(memory.least);
        } else {
            let both = (len + most_history(len)).min(self.block_len as u64);
            let linked = encoder::memory(level, both / 2, both - both / 2);
            memory.alone = memory.alone.max(linked.alone);
            (memory.least, memory.helper) = (memory.alone, memory.helper.max(linked.helper));
        }
        memory
    }

    fn cut(&mut self, text: &[u8], is_last: bool) -> Result<usize, Error> {
        if let Some(script) = self.script_for_all(text, is_last)? {
            self.windowed = Some(Windowed::edited(script));
            return Ok(text.len());
        }
        if self.position == 0 && !is_last {
            self.config.is_long = true;
            if let Some(reach) = self.reach() {
                let is_fast = self.config.level().is_some_and(Level::is_fast);
                let density = if is_fast { Density::Sparse } else { Density::Dense };
                let files = self.parameters.temporary_files.clone();
                self.links = Some(Links::new(reach, self.block_len(), density, files)?);
                self.frame.link(reach);
            }
        }
        let (text, old) =
            (&text[..text.len().min(self.block_len)], self.config.history.old_file.as_ref());
        let budget = Budget::listed(text.len(), self.patch_history(text.len()));
        let Some(links) = self.links.as_mut().filter(|_| !self.config.is_run(text)) else {
            return Ok(text.len());
        };
        let (matches, selection) = match old {
            Some(_) => {
                let matches = links.find(old, text, usize::MAX)?;
                let selection = matches.select(budget);
                (matches, selection)
            }
            None => links.cut(text)?,
        };
        let block = &text[..matches.len];
        if (old.is_some() || !selection.windows.is_empty()) && !self.config.is_run(block) {
            let selected =
                || Windowed::selected(links.sources(old), (&matches, &selection), block, true);
            self.windowed = Some(match old.filter(|_| !selection.is_content) {
                Some(old) => self.config.with_script((old, block, &matches), selected)?,
                None => selected()?,
            });
        }
        Ok(block.len())
    }

    fn links(&mut self) -> Option<&mut Links> {
        self.links.as_mut()
    }

    fn header(&self) -> &[u8] {
        if self.is_compact { &[] } else { self.frame.opening() }
    }

    fn admit(&mut self, text: &[u8], is_last: bool) -> Coder {
        let compact = self.compact(text).filter(|_| is_last);
        self.position += text.len() as u64;
        if let Some(block_len) = self.parameters.seekable {
            return self.admit_group(text, block_len);
        }
        let slot = self.frame.admit(text);
        let config = self.config.clone();
        let (position, windowed) = (self.position - text.len() as u64, self.windowed.take());
        self.is_compact = compact.is_some();
        Box::new(move |text, work| {
            let (layout, payload) = config.encode(text, position, windowed, work)?;
            Ok(compact
                .map_or_else(|| slot.block(layout, &payload), |id| slot.compact(id, &payload)))
        })
    }

    fn account(&self, output: &[u8]) -> Result<Account, Error> {
        account::of(output, &self.config.history)
    }

    fn trailer(&self) -> Result<Vec<u8>, Error> {
        let groups =
            self.groups.iter().map(|group| group.get().expect("every group has been written"));
        Ok(match self.parameters.seekable {
            _ if self.is_compact => Vec::new(),
            Some(_) => [self.frame.top_table(groups), self.frame.end_mark()].concat(),
            None => self.frame.end_mark(),
        })
    }
}
