//! The start of a frame: its magic, version and flags, and the ID of its dictionary or old file.

use super::header::{Header, Unread, take, varint};
use crate::bolz::block::Inflated;
use crate::bolz::block::kind::Layout;
use crate::crc;
use crate::error::HistoryId;
use crate::inflate::MOST_EXPANSION;
use crate::varint::push_varint;

pub(super) const MAGIC: [u8; 4] = *b"\xb0LZ\x1a";
/// The magic of a *compact* frame: one short block that uses a dictionary, with a minimal header.
pub(super) const COMPACT_MAGIC: [u8; 2] = *b"\xb0d";
const VERSION: u8 = 1;
/// The most content in a compact frame.
pub(crate) const LONGEST_COMPACT: usize = 1 << 18;

const HAS_DICTIONARY: u8 = 1;
const IS_PATCH: u8 = 2;
const IS_SEEKABLE: u8 = 4;
const IS_LINKED: u8 = 8;
const IS_INFLATED: u8 = 16;
/// The least and the most logarithm of a linked frame's reach.
pub(crate) const REACH_LOGS: [u8; 2] = [10, 40];

/// The longest file that an inflated frame rebuilds, and the most of its old file that it uses.
const LONGEST_INFLATED: u64 = 1 << 40;

/// Whether `start` begins with the magic of a normal or a compact frame.
#[cfg(feature = "encoder")]
pub(crate) fn has_magic(start: &[u8]) -> bool {
    start.starts_with(&MAGIC) || start.starts_with(&COMPACT_MAGIC)
}

/// The fields that apply to all records of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Preamble {
    pub(crate) history_id: Option<HistoryId>,
    /// In a patch, the most bytes of the old file that one block takes as its history.
    pub(crate) most_windows: u64,
    /// Whether headers say where their content starts, and an index follows.
    pub(crate) is_seekable: bool,
    /// How far back a block may copy from earlier blocks: a power of two, or 0 unless the frame is linked.
    pub(crate) reach: u64,
    pub(crate) inflated: Option<Inflated>,
    /// The CRC-32 of the preamble's bytes, which seeds each header's CRC.
    pub(super) check: u32,
}

pub(super) enum Opening {
    Frame(Preamble),
    /// A compact frame, with the header of its one block.
    Compact(Preamble, Header),
    /// A version or flag that only a later release knows, at offset `place` in the preamble.
    Newer {
        place: u64,
        what: &'static str,
        number: u8,
    },
}

impl Opening {
    /// Parses the opening at the start of `bytes`, and returns its length too. The caller has checked
    /// the magic.
    #[inline(always)]
    pub(super) fn read(bytes: &[u8]) -> Result<(Self, usize), Unread> {
        let mut rest = bytes;
        let dictionary = |rest: &mut &[u8]| {
            Ok(Some(HistoryId::Dictionary { id: u32::from_le_bytes(take(rest)?) }))
        };
        if take(&mut rest)? == COMPACT_MAGIC {
            let preamble = Preamble { history_id: dictionary(&mut rest)?, ..Preamble::default() };
            let (content_len, payload_len) = (varint(&mut rest)?, varint(&mut rest)?);
            let kind =
                if payload_len == content_len { Layout::Stored } else { Layout::Fitted } as u8;
            let check = u32::from_le_bytes(take(&mut rest)?);
            let header = Header { kind, content_len, payload_len, check, ..Header::default() };
            let read = (Self::Compact(preamble, header), bytes.len() - rest.len());
            return (content_len <= LONGEST_COMPACT as u64).then_some(read).ok_or(Unread::Corrupt);
        }
        let [_, _, version, flags] = take(&mut rest)?;
        let newer = |place, what, number| Ok((Self::Newer { place, what, number }, 0));
        let mut preamble =
            Preamble { is_seekable: flags & IS_SEEKABLE != 0, ..Preamble::default() };
        // The flags that go with a dictionary, an old file or neither.
        let others = match flags {
            _ if preamble.is_seekable => IS_SEEKABLE,
            _ if flags & HAS_DICTIONARY != 0 => IS_LINKED,
            _ => IS_LINKED | IS_INFLATED,
        };
        match (version, flags & !others) {
            (0, _) => return Err(Unread::Corrupt),
            (VERSION, 0) => {}
            (VERSION, HAS_DICTIONARY) => preamble.history_id = dictionary(&mut rest)?,
            (VERSION, IS_PATCH) => {
                let id = u64::from_le_bytes(take(&mut rest)?);
                preamble.history_id = Some(HistoryId::OldFile { id, len: varint(&mut rest)? });
                preamble.most_windows = varint(&mut rest)?;
            }
            (VERSION, _) => return newer(5, "frame flag set", flags),
            _ => return newer(4, "format version", version),
        }
        if flags & IS_LINKED != 0 {
            match take(&mut rest)? {
                [log] if (REACH_LOGS[0]..=REACH_LOGS[1]).contains(&log) => {
                    preamble.reach = 1 << log
                }
                _ => return Err(Unread::Corrupt),
            }
        }
        if flags & IS_INFLATED != 0 {
            preamble.inflated = Some(read_inflated(&mut rest, preamble.history_id)?);
        }
        let len = bytes.len() - rest.len();
        preamble.check = crc::hash(&bytes[..len]);
        Ok((Self::Frame(preamble), len))
    }
}

/// Reads the fields of an inflated frame, which needs this history.
fn read_inflated(bytes: &mut &[u8], history_id: Option<HistoryId>) -> Result<Inflated, Unread> {
    let mut inflated = Inflated { len: varint(bytes)?, ..Inflated::default() };
    let mut is_valid = (1..=LONGEST_INFLATED).contains(&inflated.len);
    if let Some(HistoryId::OldFile { len, .. }) = history_id {
        let [own, contents] = [varint(bytes)?, varint(bytes)?];
        inflated.old_lens = [own, contents];
        is_valid &= own <= len.min(LONGEST_INFLATED) && contents <= MOST_EXPANSION * own;
    }
    is_valid.then_some(inflated).ok_or(Unread::Corrupt)
}

impl Preamble {
    /// Whether each header says where its content starts.
    pub(crate) fn has_positions(&self) -> bool {
        self.is_seekable || self.reach > 0
    }

    /// The preamble's bytes. It then has their checksum.
    pub(super) fn write(&mut self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &[VERSION, 0]].concat();
        let mut flags =
            (u8::from(self.is_seekable) * IS_SEEKABLE) | (u8::from(self.reach > 0) * IS_LINKED);
        match self.history_id {
            Some(HistoryId::Dictionary { id }) => {
                flags |= HAS_DICTIONARY;
                bytes.extend(id.to_le_bytes());
            }
            Some(HistoryId::OldFile { id, len }) => {
                flags |= IS_PATCH;
                bytes.extend(id.to_le_bytes());
                push_varint(&mut bytes, len);
                push_varint(&mut bytes, self.most_windows);
            }
            None => {}
        }
        bytes.extend(self.reach.checked_ilog2().map(|log| log as u8));
        if let Some(Inflated { len, old_lens, .. }) = self.inflated {
            flags |= IS_INFLATED;
            let old_lens = old_lens.into_iter().filter(|_| flags & IS_PATCH != 0);
            [len].into_iter().chain(old_lens).for_each(|len| push_varint(&mut bytes, len));
        }
        bytes[MAGIC.len() + 1] = flags;
        self.check = crc::hash(&bytes);
        bytes
    }
}
