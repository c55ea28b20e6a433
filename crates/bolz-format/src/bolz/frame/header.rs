//! The header of a record, read from as many bytes as have come.

use super::{END_MARK, header_check};

/// The longest header: a kind, three varints and two checksums.
pub(super) const LONGEST_HEADER: usize = 1 + 3 * LONGEST_VARINT + 8;
const LONGEST_VARINT: usize = 9;

/// A header as it stands, whatever its kind. An end mark has no sizes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Header {
    pub(super) kind: u8,
    pub(super) number: u64,
    pub(super) content_len: u64,
    pub(super) payload_len: u64,
    pub(super) check: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unread {
    /// More bytes may complete it.
    Short,
    Corrupt,
}

impl Header {
    /// The header at the start of `bytes`, and its length.
    pub(super) fn read(bytes: &[u8]) -> Result<(Self, usize), Unread> {
        let mut rest = bytes;
        let [kind] = take(&mut rest)?;
        let mut header = Self { kind, number: varint(&mut rest)?, ..Self::default() };
        if kind != END_MARK {
            header.content_len = varint(&mut rest)?;
            header.payload_len = varint(&mut rest)?;
        }
        header.check = u32::from_le_bytes(take(&mut rest)?);
        let fields = &bytes[..bytes.len() - rest.len()];
        if kind != END_MARK && u32::from_le_bytes(take(&mut rest)?) != header_check(fields) {
            return Err(Unread::Corrupt);
        }
        Ok((header, bytes.len() - rest.len()))
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], Unread> {
    let (taken, rest) = bytes.split_first_chunk().ok_or(Unread::Short)?;
    *bytes = rest;
    Ok(*taken)
}

fn varint(bytes: &mut &[u8]) -> Result<u64, Unread> {
    let mut value = 0;
    for group in 0..LONGEST_VARINT {
        let [byte] = take(bytes)?;
        value |= u64::from(byte & 0x7f) << (7 * group);
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Unread::Corrupt)
}
