//! The BCJ filter for ARM64: makes the targets of calls and page addresses absolute.
//!
//! The offset of each `BL` becomes its target's position in the block, in words. The offset of each
//! `ADRP` within ±2^17 pages becomes the target's page. A wider one is more likely data than code.

use std::hint::select_unpredictable as select;

/// `word` with `words` added to its offset if it is a `BL`, or `pages` if it is a near `ADRP`.
#[inline(always)]
fn shifted(word: u32, words: u32, pages: u32) -> u32 {
    let call = word & 0xfc00_0000 | word.wrapping_add(words) & 0x03ff_ffff;

    // `ADRP` stores the offset's two lowest bits above all its others.
    let offset = word >> 29 & 3 | word >> 3 & 0x001f_fffc;
    let is_near = (offset + (1 << 17)) & 0x001c_0000 == 0;
    let page = ((offset.wrapping_add(pages) << 14) as i32 >> 14) as u32;
    let address = word & 0x9f00_001f | (page & 3) << 29 | (page & 0x001f_fffc) << 3;

    let is_address = (word & 0x9f00_0000 == 0x9000_0000) & is_near;
    select(word >> 26 == 0x25, call, select(is_address, address, word))
}

#[inline(always)]
pub(super) fn undo(bytes: &mut [u8], start: u32) {
    for (at, word) in (0..).zip(bytes.as_chunks_mut().0) {
        let words: u32 = start / 4 + at;
        *word =
            shifted(u32::from_le_bytes(*word), words.wrapping_neg(), (words >> 10).wrapping_neg())
                .to_le_bytes();
    }
}

#[cfg(feature = "encoder")]
pub(super) fn apply(bytes: &mut [u8], start: u32, mut on_address: impl FnMut(u32, u32)) {
    for (words, word) in (start / 4..).zip(bytes.as_chunks_mut().0) {
        let before = u32::from_le_bytes(*word);
        let after = shifted(before, words, words >> 10);
        if after != before {
            on_address(before, after);
        }
        *word = after.to_le_bytes();
    }
}
