//! DEFLATE's two alphabets.

use bolz_sssp::Sequence;

pub(super) const SHORTEST: u32 = 3;
pub(super) const LONGEST: u32 = 258;
pub(super) const LONGEST_CODEWORD: u8 = 15;
pub(super) const END_OF_BLOCK: usize = 256;
/// The first distance symbol. Here distances are numbered after the literal/length alphabet.
pub(super) const FIRST_DISTANCE: usize = 286;
pub(super) const SYMBOLS: usize = FIRST_DISTANCE + 30;

pub(super) type Counts = [u32; SYMBOLS];

/// A literal, a length or a distance: a symbol and its extra bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) symbol: u16,
    pub(super) extra: u16,
}

impl Token {
    /// The token for `number`, where symbols start at `first` and each power of two has 2^`high` of
    /// them.
    #[inline]
    fn binned(first: usize, number: u32, high: u32) -> Self {
        let bits = (number | 1 << high).ilog2() - high;
        let symbol = first as u32 + (bits << high) + (number >> bits);
        Self { symbol: symbol as u16, extra: (number & ((1 << bits) - 1)) as u16 }
    }

    pub(super) fn length(length: u32) -> Self {
        match length {
            LONGEST => Self { symbol: FIRST_DISTANCE as u16 - 1, extra: 0 },
            _ => Self::binned(END_OF_BLOCK + 1, length - SHORTEST, 2),
        }
    }

    #[inline]
    pub(super) fn distance(distance: u32) -> Self {
        Self::binned(FIRST_DISTANCE, distance - 1, 1)
    }

    pub(super) fn is_distance(self) -> bool {
        usize::from(self.symbol) >= FIRST_DISTANCE
    }

    /// The number of bytes that this token decodes to. A copy's bytes all count for its length token.
    pub(super) fn bytes(self) -> usize {
        let symbol = usize::from(self.symbol);
        let bits = extra_bits(self.symbol.into());
        match symbol {
            ..END_OF_BLOCK => 1,
            285 => LONGEST as usize,
            FIRST_DISTANCE.. => 0,
            _ => {
                ((symbol - 257 - 4 * bits as usize) << bits)
                    + usize::from(self.extra)
                    + SHORTEST as usize
            }
        }
    }
}

pub(super) fn extra_bits(symbol: usize) -> u32 {
    match symbol {
        265..285 => (symbol as u32 - 261) / 4,
        290.. => (symbol - FIRST_DISTANCE) as u32 / 2 - 1,
        _ => 0,
    }
}

pub(super) fn tokens(mut text: &[u8], sequences: &[Sequence]) -> Vec<Token> {
    let literal = |&byte: &u8| Token { symbol: byte.into(), extra: 0 };
    let mut tokens = Vec::with_capacity(3 * sequences.len());
    for &Sequence { run, length, distance } in sequences {
        tokens.extend(text[..run as usize].iter().map(literal));
        tokens.extend([Token::length(length), Token::distance(distance)]);
        text = &text[(run + length) as usize..];
    }
    tokens.extend(text.iter().map(literal));
    tokens
}

/// The counts of `tokens`, without the end of the block.
pub(super) fn count(tokens: &[Token]) -> Counts {
    let mut counts = [0; SYMBOLS];
    tokens.iter().for_each(|token| counts[usize::from(token.symbol)] += 1);
    counts
}
