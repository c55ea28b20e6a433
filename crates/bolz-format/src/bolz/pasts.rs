//! The histories that a decoder has at hand.

use std::sync::Arc;

use super::block::{Block, Past};
use super::dictionary::Dictionary;
use super::primer::Primer;
use crate::error::{Damage, Error, Need};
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
    pub(crate) fn check(&self, need: Option<Need>) -> Result<(), Error> {
        let Some(need) = need else { return Ok(()) };
        let given = match need {
            Need::Dictionary { .. } => self.dictionary.as_ref().map(Dictionary::as_need),
            Need::OldFile { .. } => self.old_file.as_ref().map(OldFile::as_need),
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
    pub(super) fn primer(&self, block: &Block) -> Result<&Primer, Error> {
        self.check(block.need)?;
        let primer = match block.past {
            Past::Shared(_) => self.shared.as_deref(),
            _ => self.dictionary.as_ref().map(Dictionary::primer),
        };
        primer.ok_or_else(|| Damage::Header.at(block.offset))
    }

    pub(super) fn old_file(&self, block: &Block) -> Result<&OldFile, Error> {
        self.check(block.need)?;
        self.old_file.as_ref().ok_or_else(|| Damage::Header.at(block.offset))
    }
}
