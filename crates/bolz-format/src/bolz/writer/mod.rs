//! Writing a `.bolz` frame, whose blocks are coded with one [`BlockConfig`] or else stored.

pub(super) mod config;
pub(super) mod exact_mode;
mod group;
pub(super) mod train;

use std::sync::{Arc, OnceLock};

use self::config::{BlockConfig, Phrasing};
use crate::bolz::frame::index::Group;
use crate::bolz::frame::{FrameWriter, LONGEST_COMPACT};
use crate::error::{Error, HistoryId, check_range};
use crate::memory::MAX_BLOCK_SIZE;
use crate::settings::{Coder, DEFAULT_BLOCK_SIZE, FormatWriter, Memory, Parameters, Work};

/// A patch's block has this many times its size of history, and at least `LEAST_WINDOWS` bytes. At
/// `PATCH_BLOCK_SIZE`, coding a block with its history fits in 2 GiB of memory.
const WINDOWS_A_BYTE: u64 = 2;
const LEAST_WINDOWS: u64 = 1 << 20;
const PATCH_BLOCK_SIZE: usize = 16 << 20;

#[derive(Debug)]
pub(crate) struct Bolz {
    config: BlockConfig,
    block_len: usize,
    seekable: Option<usize>,
    frame: FrameWriter,
    position: u64,
    /// Whether the stream is one compact frame.
    is_compact: bool,
    /// The top table's entry for each seekable group, which the group's coder fills in.
    groups: Vec<Arc<OnceLock<Group>>>,
}

impl Bolz {
    pub(crate) fn new(phrasing: Phrasing, parameters: &Parameters) -> Self {
        let Parameters { favor, history, seekable, .. } = parameters.clone();
        let usual = if history.old_file.is_some() { PATCH_BLOCK_SIZE } else { DEFAULT_BLOCK_SIZE };
        let block_len = parameters.block_len(usual);
        let most_windows = match phrasing {
            Phrasing::Fitted(_) => (WINDOWS_A_BYTE * block_len as u64)
                .max(LEAST_WINDOWS)
                .min(MAX_BLOCK_SIZE.saturating_sub(block_len) as u64),
            _ => u64::MAX,
        };
        let history_len = history.dictionary_len() + history.old_len().min(most_windows);
        let frame = FrameWriter::new(history.id(), history_len, seekable.is_some());
        let config = BlockConfig { phrasing, favor, history, history_len };
        let (position, is_compact, groups) = Default::default();
        Self { config, block_len, seekable, frame, position, is_compact, groups }
    }

    /// The dictionary's id, if a stream that is all of `text` can be a compact frame.
    fn compact(&self, text: &[u8]) -> Option<u32> {
        let HistoryId::Dictionary { id } = self.config.history.id()? else { return None };
        let is_fitted = matches!(self.config.phrasing, Phrasing::Fitted(_));
        (is_fitted && self.position == 0 && text.len() <= LONGEST_COMPACT).then_some(id)
    }

    fn admit_group(&mut self, text: &[u8], block_len: usize) -> Coder {
        let slots: Vec<_> = text.chunks(block_len).map(|block| self.frame.admit(block)).collect();
        let config = self.config.clone();
        let listed = Arc::new(OnceLock::new());
        self.groups.push(Arc::clone(&listed));
        Box::new(move |text, work| {
            let (shared, blocks) = match (config.history.id(), &config.phrasing) {
                (None, &Phrasing::Fitted(level)) => {
                    group::encode(config.encoder(level, work), text, block_len, &slots)?
                }
                _ => {
                    let apart = |start: usize, text: &[u8], work: &Work| {
                        let (layout, payload) = config.encode(text, 0, work)?;
                        Ok(slots[start / block_len].block(layout, &payload))
                    };
                    (Vec::new(), work.map_chunks(text, block_len, apart)?)
                }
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
        let both = history_len + self.seekable.unwrap_or(self.block_len) as u64;
        let option = "the size of a block and its history together";
        if let Phrasing::Exact(exact) = phrasing {
            exact.model()?;
        }
        match (phrasing, history.id(), self.seekable) {
            (Phrasing::Lz78(_), Some(_), _) => conflict("a dictionary or an old file", "LZ78"),
            (_, Some(HistoryId::OldFile { .. }), Some(_)) => conflict("seeking", "a patch"),
            _ => check_range(option, both, [1, MAX_BLOCK_SIZE as u64]),
        }
    }

    fn block_len(&self) -> usize {
        self.block_len
    }

    fn memory(&self, len: u64, _: bool) -> Memory {
        match self.seekable {
            Some(block_len) => group::memory(len, self.config.memory(len.min(block_len as u64))),
            None => self.config.memory(len),
        }
    }

    fn header(&self) -> &[u8] {
        if self.is_compact { &[] } else { self.frame.preamble() }
    }

    fn admit(&mut self, text: &[u8], is_last: bool) -> Coder {
        if let Some(block_len) = self.seekable {
            return self.admit_group(text, block_len);
        }
        let compact = self.compact(text).filter(|_| is_last);
        let slot = self.frame.admit(text);
        let config = self.config.clone();
        let position = self.position;
        self.position += text.len() as u64;
        self.is_compact = compact.is_some();
        Box::new(move |text, work| {
            let (layout, payload) = config.encode(text, position, work)?;
            Ok(compact
                .map_or_else(|| slot.block(layout, &payload), |id| slot.compact(id, &payload)))
        })
    }

    fn trailer(&self) -> Result<Vec<u8>, Error> {
        let groups =
            self.groups.iter().map(|group| group.get().expect("every group has been written"));
        Ok(match self.seekable {
            _ if self.is_compact => Vec::new(),
            Some(_) => [self.frame.top_table(groups), self.frame.end_mark()].concat(),
            None => self.frame.end_mark(),
        })
    }
}
