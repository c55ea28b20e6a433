//! Writing a script of edits.

use bolz_index::common_prefix;

use super::{Piece, align};
use crate::error::Error;
use crate::history::{Matches, OldFile, ReadAt, most_windows};
use crate::varint::push_varint;

/// The fewest bytes that a piece takes in a script.
const PIECE_BYTES: usize = 3;

/// The script for `text`, which has these `matches`, unless it takes more than `most` bytes.
pub(crate) fn script(
    old: &OldFile,
    text: &[u8],
    matches: &Matches,
    most: usize,
) -> Result<Option<Vec<u8>>, Error> {
    // Changes that lie close together hide the equal bytes between them from the matcher, but hardly more than this many.
    let unmatched = text.len()
        - matches
            .all
            .iter()
            .filter(|own| own.source < old.len())
            .map(|own| own.range.len())
            .sum::<usize>();
    if unmatched / 32 > most {
        return Ok(None);
    }
    let Some(pieces) =
        align::pieces(old, text, matches, most_windows(text.len()).min(most / PIECE_BYTES))?
    else {
        return Ok(None);
    };
    let (mut script, mut literals, mut end, mut source_end) = (Vec::new(), Vec::new(), 0, 0);
    push_varint(&mut script, pieces.len() as u64);
    for Piece { range, source } in &pieces {
        let step = source.wrapping_sub(source_end) as i64;
        for number in
            [(range.start - end) as u64, (step << 1 ^ step >> 63) as u64, range.len() as u64]
        {
            push_varint(&mut script, number);
        }
        literals.push(&text[end..range.start]);
        (end, source_end) = (range.end, source + range.len() as u64);
    }
    literals.push(&text[end..]);
    if script.len() + literals.iter().map(|own| own.len()).sum::<usize>() > most {
        return Ok(None);
    }
    script.extend(literals.concat());
    let mut next = 0;
    for Piece { range, source } in pieces {
        let mut at = range.start;
        old.read_pieces(source..source + range.len() as u64, &mut |mut old| {
            while script.len() <= most {
                let same = common_prefix(old, &text[at..]) as usize;
                at += same;
                let Some((&byte, rest)) = old[same..].split_first() else { break };
                push_varint(&mut script, (at - next) as u64);
                script.push(text[at].wrapping_sub(byte));
                (at, next, old) = (at + 1, at + 1, rest);
            }
            Ok(())
        })?;
    }
    Ok(Some(script).filter(|script| script.len() <= most))
}

/// The payload of a `script`, which is stored unless it has been `coded` in fewer bytes.
pub(crate) fn payload(script: &[u8], coded: Option<&[u8]>) -> Vec<u8> {
    let mut payload = Vec::new();
    push_varint(&mut payload, script.len() as u64);
    [&payload, coded.unwrap_or(script)].concat()
}
