//! The header of a record, read from as many bytes as have come.

use super::END_MARK;
use crate::bolz::block::kind::Layout;
use crate::crc;
use crate::varint::{LONGEST_VARINT, take_long};

/// The longest header: a kind, four varints, two checksums, and two varints more. No preamble is longer.
pub(crate) const LONGEST_HEADER: usize = 1 + 6 * LONGEST_VARINT + 8;

/// The unvalidated fields of any record's header. An end mark has no sizes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Header {
    pub(super) kind: u8,
    pub(super) number: u64,
    /// In a seekable or a linked frame, the length of the content before this record.
    pub(super) position: Option<u64>,
    pub(super) content_len: u64,
    pub(super) payload_len: u64,
    pub(super) check: u32,
    /// The length of its windows and how far back they start, in a block of kind 8. These two varints open
    /// its payload, but are read with the header, and `payload_len` then leaves them out.
    pub(super) windows: [u64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unread {
    /// The input is too short, and more bytes may complete the header.
    Short,
    Corrupt,
}

/// The CRC-32 that ends a header. It is seeded with the preamble's CRC, and so covers the preamble too.
fn header_check(preamble: u32, fields: &[u8]) -> u32 {
    let mut crc = crc::Hasher::new_with_initial(preamble);
    crc.update(fields);
    crc.finalize()
}

/// Whether the `stated` checksum equals the `found` one. Always true under fuzzing, which cannot forge one.
pub(super) fn holds(stated: u32, found: u32) -> bool {
    stated == found || cfg!(fuzzing)
}

impl Header {
    /// The header at the start of `bytes`, and its length.
    pub(super) fn read(
        bytes: &[u8],
        has_position: bool,
        preamble: u32,
    ) -> Result<(Self, usize), Unread> {
        let mut rest = bytes;
        let [kind] = take(&mut rest)?;
        let mut header = Self { kind, number: varint(&mut rest)?, ..Self::default() };
        if kind != END_MARK {
            header.position = has_position.then(|| varint(&mut rest)).transpose()?;
            header.content_len = varint(&mut rest)?;
            header.payload_len = varint(&mut rest)?;
        }
        header.check = u32::from_le_bytes(take(&mut rest)?);
        let fields = &bytes[..bytes.len() - rest.len()];
        if kind != END_MARK
            && !holds(u32::from_le_bytes(take(&mut rest)?), header_check(preamble, fields))
        {
            return Err(Unread::Corrupt);
        }
        if Layout::from_byte(kind).is_some_and(Layout::has_list) {
            let before = rest.len();
            header.windows = [varint(&mut rest)?, varint(&mut rest)?];
            header.payload_len = header.payload_len.saturating_sub((before - rest.len()) as u64);
        }
        Ok((header, bytes.len() - rest.len()))
    }

    #[cfg(feature = "encoder")]
    pub(super) fn write(&self, preamble: u32) -> Vec<u8> {
        let mut bytes = vec![self.kind];
        let sizes = self.position.into_iter().chain([self.content_len, self.payload_len]);
        for field in [self.number].into_iter().chain(sizes.filter(|_| self.kind != END_MARK)) {
            crate::varint::push_varint(&mut bytes, field);
        }
        bytes.extend(self.check.to_le_bytes());
        if self.kind != END_MARK {
            bytes.extend(header_check(preamble, &bytes).to_le_bytes());
        }
        bytes
    }
}

#[inline]
pub(super) fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], Unread> {
    let (taken, rest) = bytes.split_first_chunk().ok_or(Unread::Short)?;
    *bytes = rest;
    Ok(*taken)
}

#[inline]
pub(super) fn varint(bytes: &mut &[u8]) -> Result<u64, Unread> {
    let why = if bytes.len() < LONGEST_VARINT { Unread::Short } else { Unread::Corrupt };
    take_long(bytes).map_err(|_| why)
}
