//! Preparing a block for a format whose copies state their true distance, as zstd's and Brotli's do. All of its
//! window is laid before it, and only the useful part is indexed.

use super::{MatchFinder, PreparedBlock, Text};
use crate::error::Error;
use crate::history::windows::{Budget, useful_history};
use crate::history::{History, Matches, Walk};

/// A block looks its copies up in a dictionary's tree if the dictionary is this many times as long.
const TREE_IF_LONGER: usize = 2;

impl<'a> PreparedBlock<'a> {
    /// Prepares `block` after the bytes `earlier`, of which at most `most_indexed` are indexed. If those are just
    /// the caller's dictionary or old file, `history` holds that. `is_revision` says whether they start with one.
    pub(crate) fn after_window(
        history: &'a History,
        earlier: &[u8],
        block: &[u8],
        most_indexed: usize,
        is_revision: bool,
    ) -> Result<Self, Error> {
        let start = earlier.len();
        if let Some(dictionary) =
            history.dictionary.as_ref().filter(|_| start > TREE_IF_LONGER * block.len())
        {
            let text = Text::after_dictionary(dictionary, block)?;
            return Ok(Self::new(text, MatchFinder::Tree(dictionary, Walk::Thorough)));
        }
        let mut text = Text::after(earlier, block)?;
        text.is_revision = is_revision;
        let most = most_indexed.min(useful_history(block.len()));
        text.indexed[0].start = start.saturating_sub(most);
        if let Some(old) = history.old_file.as_ref().filter(|_| start > most) {
            let matches = Matches::find(Some(old), None, block, 0, usize::MAX)?;
            let selection = matches.select(Budget::listed(block.len(), most));
            text.narrow(&Vec::from_iter(Some(0..old.len())), &matches, &selection);
            text.is_revision = true;
        }
        Self::searched_throughout(text)
    }

    /// Prepares `text` so that all of it is searched, even where the pre-scan finds that copies hardly pay.
    pub(crate) fn searched_throughout(text: Text<'a>) -> Result<Self, Error> {
        let mut prescan = text.prescan()?;
        prescan.gains.fill(u32::MAX);
        Ok(Self::new(text, MatchFinder::Excerpt(prescan)))
    }
}
