//! Finding records again in a damaged file, where no record says truly where the next one starts.
//!
//! A header is known anywhere by its checksum, and a frame by its magic. An end mark has neither, so it is
//! believed only where a record is due.

use super::header::Header;
use super::preamble::{COMPACT_MAGIC, MAGIC, Opening, Preamble};
use super::{END_MARK, FIRST_SKIPPABLE, GROUP_TABLE, Record, Scanner, TOP_TABLE};
use crate::bolz::block::kind::Layout;
use crate::bolz::block::{Block, Role};
use crate::error::HistoryId;

/// The frames that a lost preamble is guessed to have opened: whether each is seekable, and its reach.
const USUAL_FRAMES: [(bool, u64); 4] = [(false, 0), (true, 0), (false, 1 << 27), (false, 1 << 31)];

pub(crate) enum Found {
    Frame,
    /// The preamble of an inflated frame, whose content has this length. Its blocks are of no use one by one.
    InflatedFrame(u64),
    /// A block, and whether its position in its frame is known.
    Block(Block, bool),
    /// A record with no content, and the length of its payload.
    Skippable(u64),
    End {
        blocks: u64,
        digest: u32,
    },
}

pub(crate) struct RecordFinder {
    /// The preambles that the next header may belong to, the likeliest first.
    preambles: Vec<Preamble>,
    /// The caller's dictionary. It makes the short magic of a compact frame long enough to search for.
    dictionary: Option<HistoryId>,
    /// The length of the last shared dictionary.
    shared: Option<u64>,
}

fn guesses() -> impl Iterator<Item = Preamble> {
    USUAL_FRAMES.into_iter().map(|(is_seekable, reach)| {
        let mut preamble = Preamble { is_seekable, reach, ..Preamble::default() };
        preamble.write();
        preamble
    })
}

impl RecordFinder {
    pub(crate) fn new(dictionary: Option<HistoryId>) -> Self {
        Self { preambles: guesses().collect(), dictionary, shared: None }
    }

    /// What `bytes` at `offset` start with, and the length of its header. `is_due` says that a record
    /// of the current frame should start here.
    pub(crate) fn find(&self, bytes: &[u8], offset: u64, is_due: bool) -> Option<(Found, usize)> {
        let scan = |mut scanner: Scanner, has_position| {
            let mut rest = bytes;
            let Record::Block(block) = scanner.next(&mut rest).ok()?? else { return None };
            Some((Found::Block(block, has_position), bytes.len() - rest.len()))
        };
        if bytes.starts_with(&MAGIC) || bytes.starts_with(&COMPACT_MAGIC) {
            return match Opening::read(bytes).ok()? {
                (Opening::Frame(Preamble { inflated: Some(own), .. }), _) => {
                    Some((Found::InflatedFrame(own.len), 0))
                }
                (Opening::Frame(_), len) => Some((Found::Frame, len)),
                (Opening::Compact(own, _), _) if own.history_id == self.dictionary => {
                    scan(Scanner::at(offset), true)
                }
                _ => None,
            };
        }
        let (preamble, header, len) = self.header(bytes, is_due)?;
        match header.kind {
            END_MARK => Some((Found::End { blocks: header.number, digest: header.check }, len)),
            FIRST_SKIPPABLE.. => Some((Found::Skippable(header.payload_len), len)),
            _ => {
                let position = header.position.unwrap_or(0);
                let scanner =
                    Scanner::resume(preamble, offset, header.number, position, self.shared);
                scan(scanner, header.position.is_some())
            }
        }
    }

    fn header(&self, bytes: &[u8], is_due: bool) -> Option<(Preamble, Header, usize)> {
        const LAST_KIND: u8 = Layout::Edits as u8;
        (is_due || matches!(bytes.first()?, 1..=LAST_KIND | &GROUP_TABLE | &TOP_TABLE))
            .then_some(())?;
        self.preambles.iter().find_map(|&preamble| {
            let (header, len) =
                Header::read(bytes, preamble.has_positions(), preamble.check).ok()?;
            Some((preamble, header, len))
        })
    }

    /// Takes note of `found`, which [`find`](Self::find) has made of `bytes`.
    pub(crate) fn accept(&mut self, found: &Found, bytes: &[u8]) {
        match (found, Opening::read(bytes)) {
            (Found::Frame, Ok((Opening::Frame(preamble), _))) => {
                self.preambles = [preamble].into_iter().chain(guesses()).collect();
                self.shared = None;
            }
            (Found::End { .. }, _) => self.preambles = guesses().collect(),
            (Found::Skippable(_), _) if bytes[0] == GROUP_TABLE => self.shared = None,
            (Found::Block(block, _), _) => {
                self.preambles =
                    Vec::from_iter(self.header(bytes, true).map(|(preamble, ..)| preamble));
                self.shared = (block.role == Role::Shared)
                    .then_some(block.content_len as u64)
                    .or(self.shared);
            }
            _ => {}
        }
    }
}
