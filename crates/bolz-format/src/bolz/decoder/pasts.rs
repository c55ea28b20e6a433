//! The histories that a decoder has at hand.

use std::sync::Arc;

use crate::bolz::block::{Block, Past};
use crate::bolz::dictionary::Dictionary;
use crate::bolz::dictionary::primer::Primer;
use crate::error::{Damage, Error, HistoryId};
use crate::history::OldFile;

#[derive(Clone, Debug, Default)]
pub(crate) struct Pasts {
    pub(crate) dictionary: Option<Dictionary>,
    pub(crate) old_file: Option<OldFile>,
    /// The last shared dictionary of the stream.
    pub(crate) shared: Option<Arc<Primer>>,
}

impl Pasts {
    /// Fails unless what a frame needs is here.
    #[inline]
    pub(crate) fn check(&self, need: Option<HistoryId>) -> Result<(), Error> {
        let Some(need) = need else { return Ok(()) };
        let given = match need {
            HistoryId::Dictionary { .. } => self.dictionary.as_ref().map(Dictionary::id),
            HistoryId::OldFile { .. } => self.old_file.as_ref().map(OldFile::id),
        };
        if given == Some(need) { Ok(()) } else { Err(Error::Needs { need, given }) }
    }

    /// The bytes of the caller's dictionary that decoding `block` may take a copy of.
    pub(crate) fn copy_len(&self, block: &Block) -> u64 {
        let dictionary = self.dictionary.as_ref().filter(|_| block.past == Past::Dictionary);
        dictionary.map_or(0, |dictionary| dictionary.history().len() as u64)
    }

    /// That of a block whose past is a dictionary of either kind.
    #[inline]
    pub(crate) fn primer(&self, block: &Block) -> Result<&Primer, Error> {
        self.check(block.need)?;
        let primer = match block.past {
            Past::Shared(_) => self.shared.as_deref(),
            _ => self.dictionary.as_ref().map(Dictionary::primer),
        };
        primer.ok_or_else(|| Damage::Header.at(block.offset))
    }

    pub(crate) fn old_file(&self, block: &Block) -> Result<&OldFile, Error> {
        self.check(block.need)?;
        self.old_file.as_ref().ok_or_else(|| Damage::Header.at(block.offset))
    }
}
