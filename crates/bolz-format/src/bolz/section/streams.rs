//! Taking tokens from the streams of a sorted field, where each token may pick the stream of the
//! next.
//!
//! That makes a chain of dependent loads: context, stream, read position, token, and what the token
//! adds to the next context. The last three are done when a stream's previous token is taken, and
//! kept as its *head*. So the chain only waits for the load of a head.

use std::ops::Range;

/// A stream's next token, and what that adds to the context after it.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
pub(crate) struct Head {
    pub(crate) token: u8,
    pub(crate) value: u32,
}

/// A read position in each stream of a sorted field.
///
/// The unsafe code of [`expand`](super::expand) relies on every [`Head::value`] being 0 or a result
/// of the `value` function given to [`new`](Self::new).
pub(crate) struct Streams<'a> {
    tokens: &'a [u8],
    ranges: &'a [Range<u32>],
    /// The head that each token value makes.
    all_heads: [Head; 256],
    /// Each stream's current head. There are 256, so that indexing by a byte needs no check.
    heads: [Head; 256],
    places: [u32; 256],
}

impl<'a> Streams<'a> {
    pub(crate) fn new(
        tokens: &'a [u8],
        ranges: &'a [Range<u32>],
        value: impl Fn(usize) -> u16,
    ) -> Self {
        let all_heads =
            std::array::from_fn(|token| Head { token: token as u8, value: value(token).into() });
        let mut streams =
            Self { tokens, ranges, all_heads, heads: [Head::default(); 256], places: [0; 256] };
        for (stream, range) in (0..=u8::MAX).zip(ranges) {
            streams.take(stream, range.start as usize);
        }
        streams
    }

    /// Returns the head of `stream`, and advances the stream by `count` tokens. Reading past a
    /// stream's end gives arbitrary tokens, which [`are_used_up`](Self::are_used_up) then reports.
    #[inline(always)]
    pub(crate) fn take(&mut self, stream: u8, count: usize) -> Head {
        let stream = usize::from(stream);
        self.places[stream] += count as u32;
        let token = self.tokens.get(self.places[stream] as usize).copied().unwrap_or(0);
        // Copied field by field, each is a load of its own, which keeps a shift out of the chain.
        let due = Head { token: self.heads[stream].token, value: self.heads[stream].value };
        self.heads[stream] = self.all_heads[usize::from(token)];
        due
    }

    /// Takes the next token of `stream`, for a caller that never needs [`Head::value`].
    #[inline(always)]
    pub(crate) fn take_token(&mut self, stream: u8) -> u8 {
        let stream = usize::from(stream);
        self.places[stream] += 1;
        let token = self.tokens.get(self.places[stream] as usize).copied().unwrap_or(0);
        std::mem::replace(&mut self.heads[stream].token, token)
    }

    /// Returns the next token of `stream` and advances by `count`, for a caller whose next context
    /// does not depend on the token. It does not update the heads, so it must not be mixed with
    /// [`take`](Self::take) or [`take_token`](Self::take_token).
    #[inline(always)]
    pub(crate) fn take_plainly(&mut self, stream: u8, count: usize) -> u8 {
        let place = &mut self.places[usize::from(stream)];
        let token = self.tokens.get(*place as usize).copied().unwrap_or(0);
        *place += count as u32;
        token
    }

    /// Whether every stream was used up exactly.
    pub(crate) fn are_used_up(&self) -> bool {
        self.places.iter().zip(self.ranges).all(|(&place, range)| place == range.end)
    }
}
