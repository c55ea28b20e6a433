//! The text as a Brotli decoder sees it: which copies it allows, and the distance that each is written with.
//!
//! A distance beyond the window, or beyond the content so far, leads into the prefix dictionary from its
//! end. One beyond that too names a word of the built-in dictionary.

use super::symbols::{MODES, literal_contexts};

#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    /// The prefix dictionary, and then the content from some point on.
    pub(super) text: &'a [u8],
    pub(super) dictionary_len: usize,
    /// The length of the content that lies between those two and is not in `text`, or any number above
    /// `max_distance` if it is longer.
    pub(super) left_out: usize,
    /// The longest distance within the content.
    pub(super) max_distance: usize,
}

impl Window<'_> {
    /// The length of the content before `position` of the text.
    #[inline(always)]
    pub(super) fn content_before(&self, position: usize) -> usize {
        position - self.dictionary_len + self.left_out
    }

    /// The distance at `position` of the prefix dictionary's first byte.
    #[inline(always)]
    fn farthest(&self, position: usize) -> u32 {
        (self.content_before(position).min(self.max_distance) + self.dictionary_len) as u32
    }

    /// The written distance and the greatest length of a copy from `distance` back in the text. The length is 0
    /// if no such copy can be written.
    #[inline(always)]
    pub(super) fn copy(&self, position: usize, distance: u32) -> (u32, u32) {
        match position - distance as usize {
            source if source < self.dictionary_len => {
                (self.farthest(position) - source as u32, (self.dictionary_len - source) as u32)
            }
            _ if distance as usize <= self.max_distance => (distance, u32::MAX),
            _ => (1, 0),
        }
    }

    /// The written distance of the word `id` at `position`.
    #[inline(always)]
    pub(super) fn word(&self, position: usize, id: u32) -> u32 {
        self.farthest(position) + 1 + id
    }

    /// The contexts of the literal at `position`. A prefix dictionary does not count as earlier bytes.
    #[inline(always)]
    pub(super) fn contexts(&self, position: usize) -> [u8; MODES] {
        let before = |back| {
            if position >= self.dictionary_len + back { self.text[position - back] } else { 0 }
        };
        literal_contexts(before(2), before(1))
    }
}
