//! The payload of a block of kind 11: a *script* of edits, as in bsdiff.
//!
//! The script copies long pieces of the old file, and then adds a difference to each byte that has changed. Where code has
//! moved, the same gaps and differences come again and again, and compressing the script finds that. Where next to nothing has
//! changed, the script is shorter than any table.

#[cfg(feature = "encoder")]
mod align;
#[cfg(feature = "encoder")]
pub(super) mod write;

use std::io;

use crate::error::Corrupt;
use crate::history::{OldFile, ReadAt, most_windows};
use crate::varint::{take_long, take_varint};

/// Some bytes of the content that stand at `source` of the old file, but for the differences.
struct Piece {
    range: std::ops::Range<usize>,
    source: u64,
}

/// Takes the pieces off the `script` of a block of `len` bytes, and gives each to `visit`.
fn take_pieces<E: From<Corrupt>>(
    script: &mut &[u8],
    len: usize,
    old_len: u64,
    mut visit: impl FnMut(Piece) -> Result<(), E>,
) -> Result<(), E> {
    let (mut end, mut source_end) = (0, 0_u64);
    for _ in 0..take_varint(script, most_windows(len))? {
        let (start, step) = (end + take_varint(script, len - end)?, take_long(script)?);
        let source = source_end
            .checked_add_signed((step >> 1) as i64 ^ -((step & 1) as i64))
            .ok_or(Corrupt)?;
        end = start + take_varint(script, len - start)?;
        source_end = source
            .checked_add((end - start) as u64)
            .filter(|&end| end <= old_len)
            .ok_or(Corrupt)?;
        visit(Piece { range: start..end, source })?;
    }
    Ok(())
}

/// Why a script cannot be applied.
pub(super) enum Failure {
    Corrupt,
    OldFile(io::Error),
}

impl From<Corrupt> for Failure {
    fn from(_: Corrupt) -> Self {
        Self::Corrupt
    }
}

/// Fills `content` as `script` says.
pub(super) fn apply(mut script: &[u8], old: &OldFile, content: &mut [u8]) -> Result<(), Failure> {
    let (mut pieces, len, mut at) = (script, content.len(), 0);
    take_pieces::<Corrupt>(&mut script, len, old.len(), |_| Ok(()))?;
    let mut fill_gap = |gap: &mut [u8]| {
        script.split_off(..gap.len()).map(|bytes| gap.copy_from_slice(bytes)).ok_or(Corrupt)
    };
    take_pieces(&mut pieces, len, old.len(), |Piece { range, source }| {
        fill_gap(&mut content[std::mem::replace(&mut at, range.end)..range.start])?;
        old.read_at(source, &mut content[range]).map_err(Failure::OldFile)
    })?;
    fill_gap(&mut content[at..])?;
    let mut rest = content;
    while !script.is_empty() {
        let skipped = take_varint(&mut script, len)?;
        let byte = rest.split_off_mut(..=skipped).and_then(<[u8]>::last_mut).ok_or(Corrupt)?;
        *byte = byte.wrapping_add(*script.split_off_first().ok_or(Corrupt)?);
    }
    Ok(())
}
