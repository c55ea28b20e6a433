//! A field's streams: reading them, and handing out their tokens by context.

use bolz_codes::ans;
use bolz_codes::bits::BitSource;

use super::MOST_STREAMS;
use super::context::Selector;
use crate::error::{Corrupt, Refusal};

/// The bits of a stream's number in a context map.
pub(crate) fn stream_bits(streams: usize) -> u32 {
    streams.next_power_of_two().ilog2()
}

/// The order of the Exp-Golomb code for the length of a stream.
pub(crate) fn length_order(tokens: usize, streams: usize) -> u32 {
    (tokens / streams + 1).ilog2()
}

/// Whether the table that `source` starts with has at most two states for each of its `tokens`.
///
/// Every table of [`ans::encode`] has: it takes 2^(log n + 1) states at most, where n is the number
/// of tokens or of different ones, and there are never more different tokens than tokens.
fn suits_its_tokens(source: &BitSource, tokens: usize) -> bool {
    let log_of_states = { *source }.take(4);
    log_of_states <= tokens.ilog2() + 1
}

pub(super) struct Field {
    pub(super) selector: Selector,
    /// Each context's stream.
    map: [u8; 256],
    /// All streams, one after another, and room for a wide read after them.
    pub(super) tokens: Vec<u8>,
    /// By stream. There is one for every byte, so that a look-up needs no check.
    cursors: [Cursor; 256],
    ends: [u32; MOST_STREAMS],
}

/// A place in the tokens, above the token that stands there. When one token picks the stream of the
/// next, holding it here takes one load of three out of that chain.
#[derive(Clone, Copy, Default)]
struct Cursor(u32);

impl Cursor {
    #[inline(always)]
    fn new(tokens: &[u8], place: usize) -> Self {
        Self((place as u32) << 8 | u32::from(tokens.get(place).copied().unwrap_or(0)))
    }

    #[inline(always)]
    fn place(self) -> usize {
        self.0 as usize >> 8
    }
}

impl Field {
    pub(super) const SPARE: usize = 32;

    pub(super) fn new() -> Self {
        let (cursors, ends) = ([Cursor::default(); 256], [0; MOST_STREAMS]);
        Self { selector: Selector::None, map: [0; 256], tokens: Vec::new(), cursors, ends }
    }

    /// Reads a field of `count` tokens. One of none takes no bits.
    pub(super) fn read(
        &mut self,
        source: &mut BitSource,
        count: usize,
        decoder: &mut ans::Decoder,
    ) -> Result<(), Refusal> {
        self.selector = if count == 0 { Selector::None } else { Selector::read(source)? };
        let streams = if self.selector == Selector::None { 1 } else { source.take(6) as usize + 1 };
        (self.map, self.ends) = ([0; 256], [0; MOST_STREAMS]);
        self.cursors[..MOST_STREAMS].fill(Cursor::default());
        let mut unmapped = &mut self.map[..if self.selector == Selector::None { 0 } else { 256 }];
        while !unmapped.is_empty() {
            let (stream, more) = (source.take(stream_bits(streams)), source.take_golomb(0));
            let run =
                unmapped.split_off_mut(..=more as usize).filter(|_| (stream as usize) < streams);
            run.ok_or(Corrupt)?.fill(stream as u8);
        }

        if self.tokens.len() < count + Self::SPARE {
            self.tokens.resize(count + Self::SPARE, 0);
        }
        let mut start = 0;
        for stream in 0..streams {
            let is_last = stream + 1 == streams;
            let len = if is_last {
                count - start
            } else {
                source.take_golomb(length_order(count, streams)) as usize
            };
            let tokens = self.tokens[start..count].get_mut(..len).ok_or(Corrupt)?;
            if len > 0 && !suits_its_tokens(source, len) {
                return Err(Refusal::CostlyTables);
            }
            decoder.decode(source, tokens).map_err(|_| Corrupt)?;
            (self.cursors[stream], self.ends[stream]) =
                (Cursor::new(&self.tokens, start), (start + len) as u32);
            start += len;
        }
        Ok(())
    }

    /// The next token in `context`. A stream that is overdrawn gives rubbish, and fails
    /// [`finish`](Self::finish).
    #[inline(always)]
    pub(super) fn next(&mut self, context: u8) -> u8 {
        let cursor = &mut self.cursors[usize::from(self.map[usize::from(context)])];
        std::mem::replace(cursor, Cursor::new(&self.tokens, cursor.place() + 1)).0 as u8
    }

    /// Counts `count` tokens of the first stream as used.
    pub(super) fn skip(&mut self, count: usize) {
        self.cursors[0] = Cursor::new(&self.tokens, self.cursors[0].place() + count);
    }

    /// Fails unless every stream was used up exactly.
    pub(super) fn finish(&self) -> Result<(), Corrupt> {
        let mut streams = self.cursors.iter().zip(self.ends);
        if streams.all(|(cursor, end)| cursor.place() == end as usize) {
            Ok(())
        } else {
            Err(Corrupt)
        }
    }
}
