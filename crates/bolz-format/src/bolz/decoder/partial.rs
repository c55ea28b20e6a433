//! The start of a block that is cut short or cannot be decoded to its end.

use super::BlockDecoder;
use crate::bolz::block::kind::Layout;
use crate::bolz::block::{Block, Reference, window_list, windows};
use crate::bolz::fitted;
use crate::copy::SLACK;
use crate::history::{History, ReadAt, Sources, windows_len};
use crate::memory::zeroed_vec;

impl BlockDecoder {
    /// The content of the whole sections or tables at the start of `payload`, if there are any. No checksum covers it.
    pub(crate) fn decode_start(
        &mut self,
        (block, mut payload): (&Block, &[u8]),
        (history, earlier): (&History, &dyn ReadAt),
    ) -> Option<Vec<u8>> {
        let is_cut = payload.len() < block.payload_len;
        match block.layout {
            Layout::Stored => return Some(payload.to_vec()),
            Layout::Fitted | Layout::Windowed | Layout::Columns => {}
            _ => return None,
        }
        let old = history.old_file.as_ref().filter(|old| Some(old.id()) == block.history_id);
        let sources = Sources { old, earlier: Some(earlier) };
        let (dictionary, windows) = match block.reference {
            Reference::Dictionary | Reference::Shared(_) => {
                (history.dictionary.as_ref(), Vec::new())
            }
            Reference::OldFile(most) => {
                (None, windows::take(&mut payload, sources.old_len(), most).ok()?)
            }
            _ => (None, window_list::take(block, &mut payload).ok()?),
        };
        let before = dictionary.map_or(&[][..], |dictionary| dictionary.history());
        let start = before.len() + windows_len(&windows);
        let end =
            Some(start + block.content_len).filter(|&end| end <= crate::memory::MAX_BLOCK_SIZE)?;
        let mut buffer = zeroed_vec((end + SLACK) as u64).ok()?;
        buffer[..before.len()].copy_from_slice(before);
        sources.gather(windows, &mut buffer).ok()?;
        let mut len = 0;
        if block.layout == Layout::Columns {
            _ = self.tables(false).decode(payload, &mut buffer, start..end, &mut len);
        } else {
            let opened =
                fitted::open(payload, start..end, dictionary.and_then(|own| own.tables())).ok()?;
            len = opened.decode_start(
                &mut buffer,
                self.fitted.get_or_insert_default(),
                is_cut,
                self.cpu,
            );
        }
        buffer.truncate(start + len);
        buffer.drain(..start);
        Some(buffer)
    }
}
