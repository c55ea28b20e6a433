//! The parse of Go's fastest level. It depends on the content alone, so a batch is parsed at once.

use super::chains::{Heads, MULTIPLIER, common_len, word_at};
use crate::inflate::syntax::{LONGEST_STORED, Phrase, WINDOW};

/// No position this near the end of a piece is looked up.
const MARGIN: usize = 15;
/// The step from one position to the next grows by one for so many bytes without a copy.
const PATIENCE: usize = 32;

/// The copies in `text` from `start` on, each with its position. The hashes have `bits` bits.
pub(super) fn parse(
    heads: &mut Heads,
    bits: usize,
    text: &[u8],
    start: usize,
) -> Vec<(u32, Phrase)> {
    let mut copies = Vec::new();
    let mut look_up = |at: usize| {
        let word = word_at(text, at);
        let distance = heads.replace(word.wrapping_mul(MULTIPLIER) >> (32 - bits), at) as usize;
        (distance <= WINDOW && word_at(text, at - distance) == word).then_some(distance)
    };
    for mut at in (start..text.len()).step_by(LONGEST_STORED) {
        let (piece, mut passed) = (&text[..text.len().min(at + LONGEST_STORED)], 0);
        while at + 1 + passed / PATIENCE + MARGIN <= piece.len() {
            let (step, mut found) = (1 + passed / PATIENCE, look_up(at));
            if found.is_none() {
                (at, passed) = (at + step, passed + step);
            }
            while let Some(distance) = found.take() {
                let len = common_len(piece, at, distance);
                copies.push((at as u32, Phrase::copy(len, distance)));
                (at, passed) = (at + len, 0);
                if at + MARGIN < piece.len() {
                    look_up(at - 1);
                    found = look_up(at);
                    at += usize::from(found.is_none());
                }
            }
        }
    }
    copies
}
