//! The start of a frame: its magic, version and flags, and the ID of its dictionary or old file.

use super::header::{Header, Unread, take, varint};
use crate::bolz::block::kind::Layout;
use crate::bolz::checksum::crc;
use crate::error::HistoryId;

pub(super) const MAGIC: [u8; 4] = *b"\xb0LZ\x1a";
/// The magic of a *compact* frame: one short block that uses a dictionary, with a minimal header.
pub(super) const COMPACT_MAGIC: [u8; 2] = *b"\xb0d";
const VERSION: u8 = 1;
/// The most content in a compact frame.
pub(crate) const LONGEST_COMPACT: usize = 1 << 18;

const HAS_DICTIONARY: u8 = 1;
const IS_PATCH: u8 = 2;
const IS_SEEKABLE: u8 = 4;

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
        match (version, flags & !IS_SEEKABLE) {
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
        let len = bytes.len() - rest.len();
        preamble.check = crc::hash(&bytes[..len]);
        Ok((Self::Frame(preamble), len))
    }
}

#[cfg(feature = "encoder")]
impl Preamble {
    /// The preamble with these fields, and its bytes.
    pub(crate) fn write(
        history_id: Option<HistoryId>,
        most_windows: u64,
        is_seekable: bool,
    ) -> (Self, Vec<u8>) {
        let flags = history_id.map_or(0, |history_id| {
            if let HistoryId::Dictionary { .. } = history_id { HAS_DICTIONARY } else { IS_PATCH }
        });
        let mut bytes =
            [&MAGIC[..], &[VERSION, flags | if is_seekable { IS_SEEKABLE } else { 0 }]].concat();
        match history_id {
            Some(HistoryId::Dictionary { id }) => bytes.extend(id.to_le_bytes()),
            Some(HistoryId::OldFile { id, len }) => {
                bytes.extend(id.to_le_bytes());
                [len, most_windows]
                    .into_iter()
                    .for_each(|number| crate::varint::push_varint(&mut bytes, number));
            }
            None => {}
        }
        (Self { history_id, most_windows, is_seekable, check: crc::hash(&bytes) }, bytes)
    }
}
