//! The payload of a block of kind 11: a *script* of edits, as in bsdiff.
//!
//! The script copies long pieces of the old file, and then adds a difference to each byte that has changed. Where code has
//! moved, the same gaps and differences come again and again, and compressing the script finds that. Where next to nothing has
//! changed, the script is shorter than any table.

#[cfg(feature = "encoder")]
mod align;
#[cfg(feature = "encoder")]
pub(super) mod write;

use crate::error::Corrupt;
use crate::history::most_windows;
use crate::varint::{take_long, take_varint};

/// Some bytes of the content that stand at `source` of the old file, but for the differences.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Piece {
    pub(super) range: std::ops::Range<usize>,
    pub(super) source: u64,
}

/// Takes the pieces off the `script` of a block of `len` bytes.
pub(super) fn take_pieces(
    script: &mut &[u8],
    len: usize,
    old_len: u64,
) -> Result<Vec<Piece>, Corrupt> {
    let (mut end, mut source_end) = (0, 0_u64);
    let count = take_varint(script, most_windows(len))?;
    let piece = |_| {
        let (start, step) = (end + take_varint(script, len - end)?, take_long(script)?);
        let source = source_end
            .checked_add_signed((step >> 1) as i64 ^ -((step & 1) as i64))
            .ok_or(Corrupt)?;
        end = start + take_varint(script, len - start)?;
        source_end = source + (end - start) as u64;
        (source_end <= old_len).then_some(Piece { range: start..end, source }).ok_or(Corrupt)
    };
    (0..count).map(piece).collect()
}

/// Applies the rest of a `script` to `content`, which has its `pieces` already: the bytes between those, and the differences.
pub(super) fn complete(
    mut script: &[u8],
    pieces: &[Piece],
    content: &mut [u8],
) -> Result<(), Corrupt> {
    let starts = [0].into_iter().chain(pieces.iter().map(|piece| piece.range.end));
    for (start, end) in
        starts.zip(pieces.iter().map(|piece| piece.range.start).chain([content.len()]))
    {
        content[start..end].copy_from_slice(script.split_off(..end - start).ok_or(Corrupt)?);
    }
    let mut at = 0;
    while !script.is_empty() {
        at += take_varint(&mut script, content.len())?;
        let byte = content.get_mut(at).ok_or(Corrupt)?;
        *byte = byte.wrapping_add(*script.split_off_first().ok_or(Corrupt)?);
        at += 1;
    }
    Ok(())
}
