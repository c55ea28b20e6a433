//! DEFLATE's two alphabets.

use bolz_codes::huffman;

pub(crate) const SHORTEST: u32 = 3;
pub(crate) const LONGEST: u32 = 258;
pub(crate) const WINDOW: usize = 1 << 15;
pub(crate) const LONGEST_STORED: usize = 65_535;
pub(crate) const LONGEST_CODEWORD: u8 = 15;
pub(crate) const END_OF_BLOCK: usize = 256;
/// The first distance symbol. Here distances are numbered after the literal/length alphabet.
pub(crate) const FIRST_DISTANCE: usize = 286;
pub(crate) const SYMBOLS: usize = FIRST_DISTANCE + 30;

pub(crate) type Counts = [u32; SYMBOLS];

/// A literal, a length or a distance: a symbol and its extra bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) symbol: u16,
    pub(crate) extra: u16,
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

    pub(crate) fn length(length: u32) -> Self {
        match length {
            LONGEST => Self { symbol: FIRST_DISTANCE as u16 - 1, extra: 0 },
            _ => Self::binned(END_OF_BLOCK + 1, length - SHORTEST, 2),
        }
    }

    #[inline]
    pub(crate) fn distance(distance: u32) -> Self {
        Self::binned(FIRST_DISTANCE, distance - 1, 1)
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn is_distance(self) -> bool {
        usize::from(self.symbol) >= FIRST_DISTANCE
    }

    /// The least distance that has this `symbol`.
    pub(crate) fn first_distance(symbol: usize) -> u16 {
        let bits = extra_bits(symbol);
        (((symbol - FIRST_DISTANCE) as u16 - 2 * bits as u16) << bits) + 1
    }

    /// The number of bytes that this token decodes to. A copy's bytes all count for its length token.
    pub(crate) fn bytes(self) -> usize {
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

pub(crate) fn extra_bits(symbol: usize) -> u32 {
    match symbol {
        265..285 => (symbol as u32 - 261) / 4,
        290.. => (symbol - FIRST_DISTANCE) as u32 / 2 - 1,
        _ => 0,
    }
}

/// The codeword lengths of the fixed codes.
pub(crate) fn fixed_lengths() -> Vec<u8> {
    let length = |symbol| match symbol {
        144..256 => 9,
        256..280 => 7,
        FIRST_DISTANCE.. => 5,
        _ => 8,
    };
    (0..SYMBOLS).map(length).collect()
}

/// The codewords for the `lengths` of both alphabets.
pub(crate) fn codewords(lengths: &[u8], is_fixed: bool) -> Vec<u32> {
    let (main, distances) = lengths.split_at(FIRST_DISTANCE);
    // The fixed code has codewords for two more symbols, which never occur.
    let unused: &[u8] = if is_fixed { &[8, 8] } else { &[] };
    let mut codewords = huffman::codewords(&[main, unused].concat());
    codewords.splice(FIRST_DISTANCE.., huffman::codewords(distances));
    codewords
}
