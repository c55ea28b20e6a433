//! A field of literals, entropy-decoded but not yet written to the output.
//!
//! If its contexts come from the output, the first stage of decoding cannot know them. Its tokens
//! are then *sorted* by context into streams, each of which is decoded with one table. In the
//! second stage, a literal's context only picks the stream to take the next token from.

use std::ops::Range;

pub(crate) const MOST_STREAMS: usize = 64;
pub(crate) use crate::context_map::MOST_CONTEXTS;
/// The bytes after the tokens that a wide read may touch.
pub(crate) const SPARE: usize = 32;

/// The source of a context that is the byte before the literal. The four sources of a sorted field
/// have the numbers that the format gives them.
pub(crate) const BYTE_BEFORE: u8 = 0;
pub(crate) const TWO_BEFORE: u8 = 1;
/// The match byte, as in LZMA: the byte that lies the last copy's distance before the literal.
pub(crate) const MATCH_BYTE: u8 = 2;
/// The position in the block, modulo 256.
pub(crate) const POSITION: u8 = 3;

#[derive(Default)]
pub(crate) struct Literals {
    /// The field's `count` tokens, and at least [`SPARE`] bytes after them.
    pub(super) tokens: Vec<u8>,
    pub(crate) count: usize,
    /// Whether a token is the literal minus its match byte.
    pub(crate) is_relative: bool,
    /// How a literal's context is computed. Used only if there is more than one stream.
    pub(crate) lookup: ContextLookup,
    /// The context map: each context's stream. Used only if there is more than one stream.
    pub(crate) map: Vec<u8>,
    /// Where each stream's tokens lie.
    pub(crate) streams: Vec<Range<u32>>,
}

impl Literals {
    /// Makes this a field of `count` tokens in one stream, and returns the buffer for them.
    pub(crate) fn reset(&mut self, count: usize, is_relative: bool) -> &mut [u8] {
        if self.tokens.len() < count + SPARE {
            self.tokens = vec![0; count + count / 4 + SPARE];
        }
        self.count = count;
        self.is_relative = is_relative;
        self.map.clear();
        self.streams.clear();
        self.streams.push(0..count as u32);
        self.tokens_mut()
    }

    pub(crate) fn tokens_and_spare(&mut self) -> &mut [u8] {
        &mut self.tokens[..self.count + SPARE]
    }

    pub(crate) fn tokens_mut(&mut self) -> &mut [u8] {
        &mut self.tokens[..self.count]
    }
}

/// A sorted field's context function as look-up tables: by source and by that source's byte, the
/// bits that it adds to the context. Their OR is below [`MOST_CONTEXTS`].
#[derive(Clone)]
pub(crate) struct ContextLookup(pub(crate) [[u16; 256]; 4]);

impl ContextLookup {
    pub(crate) fn uses(&self, source: u8) -> bool {
        self.0[usize::from(source)] != [0; 256]
    }
}

impl Default for ContextLookup {
    fn default() -> Self {
        Self([[0; 256]; 4])
    }
}
