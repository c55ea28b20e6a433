//! A DEFLATE block, and writing it.

use bolz_codes::bits::BitSink;

use super::alphabet::{
    Counts, END_OF_BLOCK, LONGEST, SHORTEST, SYMBOLS, Token, codewords, extra_bits,
};
use super::header::Header;

/// A literal or a copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Phrase {
    /// The literal's byte, or the copy's length after `FIRST_LENGTH`.
    value: u16,
    /// 0 for a literal.
    distance: u16,
}

/// The `value` that a copy of no bytes would have. The shortest copy follows the last literal.
const FIRST_LENGTH: usize = 256 - SHORTEST as usize;
const VALUES: usize = FIRST_LENGTH + LONGEST as usize + 1;

impl Phrase {
    pub(crate) fn literal(byte: u8) -> Self {
        Self { value: byte.into(), distance: 0 }
    }

    pub(crate) fn copy(len: usize, distance: usize) -> Self {
        Self { value: (FIRST_LENGTH + len) as u16, distance: distance as u16 }
    }

    /// The bytes that it stands for.
    pub(crate) fn len(self) -> usize {
        if self.distance == 0 { 1 } else { usize::from(self.value) - FIRST_LENGTH }
    }

    /// A copy's distance, or 0.
    pub(crate) fn distance(self) -> usize {
        self.distance.into()
    }

    /// Its literal/length token.
    #[cfg(feature = "encoder")]
    pub(crate) fn main_token(self) -> Token {
        main_token(self.value.into())
    }

    /// The token of its distance. A literal has that of distance 1, so that no branch need tell the two apart.
    #[inline(always)]
    fn distance_token(self) -> Token {
        Token::distance(self.distance.max(1).into())
    }
}

/// The literal/length token of a phrase's `value`.
fn main_token(value: usize) -> Token {
    match value {
        ..256 => Token { symbol: value as u16, extra: 0 },
        _ => Token::length((value - FIRST_LENGTH) as u32),
    }
}

/// A block's BTYPE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    Stored = 0,
    Fixed = 1,
    #[default]
    Dynamic = 2,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) kind: Kind,
    /// The bytes of content.
    pub(crate) len: usize,
    /// Unless it is stored: its phrases, and the codeword lengths of both alphabets.
    pub(crate) phrases: Vec<Phrase>,
    pub(crate) lengths: Vec<u8>,
    /// Only if it is dynamic.
    pub(crate) header: Header,
}

impl Block {
    /// How often each symbol occurs, with the end of the block.
    pub(crate) fn counts(&self) -> Counts {
        let (mut of_values, mut counts) = ([0; VALUES], [0; SYMBOLS]);
        for phrase in &self.phrases {
            of_values[usize::from(phrase.value) % VALUES] += 1;
            counts[usize::from(phrase.distance_token().symbol)] += u32::from(phrase.distance > 0);
        }
        for (value, count) in of_values.into_iter().enumerate() {
            counts[usize::from(main_token(value).symbol)] += count;
        }
        counts[END_OF_BLOCK] = 1;
        counts
    }

    /// Writes the block, which has this `content`.
    pub(crate) fn write(&self, content: &[u8], is_last: bool, sink: &mut BitSink) {
        sink.put(u64::from(is_last) | (self.kind as u64) << 1, 3);
        match self.kind {
            Kind::Stored => return write_stored(content, sink),
            Kind::Fixed => {}
            Kind::Dynamic => self.header.write(sink),
        }
        let codewords = codewords(&self.lengths, self.kind == Kind::Fixed);
        let of_symbols = Vec::from_iter((0..SYMBOLS).map(|symbol| {
            let length = u32::from(self.lengths[symbol]);
            (u64::from(codewords[symbol]), length, length + extra_bits(symbol))
        }));
        let bits = |token: Token| {
            let (codeword, length, count) = of_symbols[usize::from(token.symbol)];
            (codeword | u64::from(token.extra) << length, count)
        };
        let of_values: [_; VALUES] = std::array::from_fn(|value| bits(main_token(value)));
        sink.put_each(self.phrases.len(), |index| {
            let phrase = self.phrases[index];
            let (first, count) = of_values[usize::from(phrase.value) % VALUES];
            let (second, more) = std::hint::select_unpredictable(
                phrase.distance > 0,
                bits(phrase.distance_token()),
                (0, 0),
            );
            (first | second << count, count + more)
        });
        sink.put(codewords[END_OF_BLOCK].into(), self.lengths[END_OF_BLOCK].into());
    }
}

/// Writes a stored block, after its first three bits.
pub(crate) fn write_stored(content: &[u8], sink: &mut BitSink) {
    sink.put(0, sink.bits().wrapping_neg() as u32 % 8);
    let len = content.len() as u16;
    [len, !len].into_iter().for_each(|field| sink.put(field.into(), 16));
    sink.put_bytes(content);
}
