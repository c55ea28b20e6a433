//! Taking tokens from sorted streams, when each may pick the stream of the next.
//!
//! That is a chain of loads: context, stream, place, token, and what the token adds to the next
//! context. The last three are looked up when a stream is left, not when it is next needed, so the
//! chain has only its *head* to wait for.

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
    /// By token.
    all_heads: [Head; 256],
    /// By stream. There is one for every byte, so that a look-up needs no check.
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

    /// The head of `stream`, which then moves on by `count` tokens. A stream that is overdrawn gives
    /// rubbish.
    #[inline(always)]
    pub(crate) fn take(&mut self, stream: u8, count: usize) -> Head {
        let stream = usize::from(stream);
        self.places[stream] += count as u32;
        let token = self.tokens.get(self.places[stream] as usize).copied().unwrap_or(0);
        // Field by field, each part is a load of its own, with no shift after it in the chain.
        let due = Head { token: self.heads[stream].token, value: self.heads[stream].value };
        self.heads[stream] = self.all_heads[usize::from(token)];
        due
    }

    /// The token of the head of `stream`, for a caller that wants no head's value.
    #[inline(always)]
    pub(crate) fn take_token(&mut self, stream: u8) -> u8 {
        let stream = usize::from(stream);
        self.places[stream] += 1;
        let token = self.tokens.get(self.places[stream] as usize).copied().unwrap_or(0);
        std::mem::replace(&mut self.heads[stream].token, token)
    }

    /// The next token of `stream`, where no context waits for it. It leaves the heads behind, so it
    /// must not be mixed with the other two.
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
