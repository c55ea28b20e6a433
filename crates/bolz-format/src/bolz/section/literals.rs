//! A field of literals, unpacked.
//!
//! If its contexts come from the output, the first stage cannot know them. Its tokens are then
//! *sorted* by context into streams, each of which is unpacked with one table. In the second stage a
//! context only picks the stream whose next token is due.

use std::ops::Range;

pub(crate) const MOST_STREAMS: usize = 64;
pub(crate) const MOST_CONTEXTS: usize = 1 << 10;
/// The bytes after the tokens that a wide read may touch.
pub(crate) const SPARE: usize = 32;

/// The bytes that a sorted field's contexts are made of, by their numbers in the format.
pub(crate) const BYTE_BEFORE: u8 = 0;
pub(crate) const TWO_BEFORE: u8 = 1;
/// The byte at the distance of the last copy.
pub(crate) const MATCH_BYTE: u8 = 2;
/// The position in the block, modulo 256.
pub(crate) const POSITION: u8 = 3;

#[derive(Default)]
pub(crate) struct Literals {
    /// At least `count` and [`SPARE`].
    pub(super) tokens: Vec<u8>,
    pub(crate) count: usize,
    /// Whether a token is the literal less its echo.
    pub(crate) is_relative: bool,
    /// How contexts are made, if there is more than one stream.
    pub(crate) picker: Picker,
    /// Each context's stream, likewise.
    pub(crate) map: Vec<u8>,
    /// Where each stream's tokens lie.
    pub(crate) streams: Vec<Range<u32>>,
}

impl Literals {
    /// Makes this a field of `count` tokens in order, and returns the room for them.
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

/// What each value of each source adds to a context. The sum is below [`MOST_CONTEXTS`].
#[derive(Clone)]
pub(crate) struct Picker(pub(crate) [[u16; 256]; 4]);

impl Picker {
    pub(crate) fn uses(&self, source: u8) -> bool {
        self.0[usize::from(source)] != [0; 256]
    }
}

impl Default for Picker {
    fn default() -> Self {
        Self([[0; 256]; 4])
    }
}
