//! Brotli's alphabets: lengths, commands and distances, and the contexts of literals (RFC 7932, 4 to 7).

use bolz_codes::bits::BitSink;

pub(super) const LITERALS: usize = 256;
pub(super) const COMMANDS: usize = 704;
pub(super) const SHORTEST_COPY: u32 = 2;
/// The distance codes that stand for a recent distance, or one near it.
pub(super) const SHORT_CODES: usize = 16;

/// A symbol, and the extra bits that follow it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Coded {
    pub(super) symbol: u16,
    pub(super) bits: u8,
    pub(super) extra: u32,
}

impl Coded {
    pub(super) fn plain(symbol: usize) -> Self {
        Self { symbol: symbol as u16, ..Self::default() }
    }

    pub(super) fn put_extra(self, sink: &mut BitSink) {
        sink.put(self.extra.into(), self.bits.into());
    }
}

/// A code for lengths, whose symbols stand for consecutive ranges.
pub(super) struct Ranges<const N: usize> {
    pub(super) firsts: [u32; N],
    pub(super) bits: [u8; N],
}

pub(super) static INSERT: Ranges<24> =
    Ranges::new(0, [0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 12, 14, 24]);
pub(super) static COPY: Ranges<24> =
    Ranges::new(2, [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 24]);
pub(super) static BLOCK_COUNT: Ranges<26> = Ranges::new(
    1,
    [2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 7, 8, 9, 10, 11, 12, 13, 24],
);

impl<const N: usize> Ranges<N> {
    const fn new(least: u32, bits: [u8; N]) -> Self {
        let (mut firsts, mut symbol) = ([least; N], 1);
        while symbol < N {
            firsts[symbol] = firsts[symbol - 1] + (1 << bits[symbol - 1]);
            symbol += 1;
        }
        Self { firsts, bits }
    }

    #[inline]
    pub(super) fn code(&self, length: u32) -> Coded {
        let symbol = self.firsts.partition_point(|&first| first <= length) - 1;
        Coded {
            symbol: symbol as u16,
            bits: self.bits[symbol],
            extra: length - self.firsts[symbol],
        }
    }
}

/// Whether a command with these two codes can leave out its distance, if that is the last one.
pub(super) fn may_be_implicit(insert: u16, copy: u16) -> bool {
    insert < 8 && copy < 16
}

/// The joint symbol for an insert code and a copy code.
pub(super) fn command(insert: u16, copy: u16, is_implicit: bool) -> usize {
    const CELLS: [[u16; 3]; 3] = [[2, 3, 6], [4, 5, 8], [7, 9, 10]];
    let cell =
        if is_implicit { copy / 8 } else { CELLS[usize::from(insert / 8)][usize::from(copy / 8)] };
    usize::from(cell << 6 | (insert % 8) << 3 | (copy % 8))
}

/// The context of the distance of a copy of `length`.
pub(super) fn distance_context(length: u32) -> u8 {
    (length.min(5) - SHORTEST_COPY) as u8
}

/// The last four distances, newest first. 0 is one that is not known.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LastDistances(pub(super) [u32; 4]);

impl LastDistances {
    pub(super) const START: Self = Self([4, 11, 15, 16]);
    /// How far from the last two distances a short code reaches.
    pub(super) const RADIUS: u32 = 3;

    /// The lowest short code for `distance`, if it has one.
    #[inline(always)]
    pub(super) fn code(&self, distance: u32) -> Option<usize> {
        let near = |recent: u32, first: usize| {
            let step = distance.abs_diff(recent);
            (step <= Self::RADIUS && recent > 0)
                .then(|| first + 2 * (step as usize - 1) + usize::from(distance > recent))
        };
        let same = self.0.iter().position(|&recent| recent == distance);
        same.or_else(|| near(self.0[0], 4)).or_else(|| near(self.0[1], 10))
    }

    /// The distances after a copy from `distance` back. The last distance is never entered twice.
    #[inline(always)]
    pub(super) fn after(self, distance: u32) -> Self {
        let [a, b, c, _] = self.0;
        if distance == a { self } else { Self([distance, a, b, c]) }
    }
}

/// NPOSTFIX and NDIRECT: how many low bits of a distance go into its symbol, and how many of the least
/// distances have a symbol each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct DistanceParameters {
    pub(super) postfix: u32,
    pub(super) direct: u32,
}

impl DistanceParameters {
    /// The largest distance that every such code has.
    pub(super) const FARTHEST: u32 = (1 << 26) - 4;

    pub(super) fn alphabet(self) -> usize {
        SHORT_CODES + (self.direct + (48 << self.postfix)) as usize
    }

    #[inline(always)]
    pub(super) fn code(self, distance: u32) -> Coded {
        let Self { postfix, direct } = self;
        if distance <= direct {
            return Coded::plain(SHORT_CODES + distance as usize - 1);
        }
        let number = distance - direct - 1 + (4 << postfix);
        let bits = number.ilog2() - 1 - postfix;
        let high = 2 * (bits - 1) + (number >> (bits + postfix) & 1);
        let symbol =
            SHORT_CODES as u32 + direct + (high << postfix | number & ((1 << postfix) - 1));
        Coded {
            symbol: symbol as u16,
            bits: bits as u8,
            extra: number >> postfix & ((1 << bits) - 1),
        }
    }
}

/// The context modes: the low and the high six bits of the last byte, UTF-8, and signed numbers.
pub(super) const MODES: usize = 4;

/// What the last byte adds to the context in the UTF-8 mode.
const fn last_in_utf8(byte: u8) -> u8 {
    let is_vowel = matches!(byte | 0x20, b'a' | b'e' | b'i' | b'o' | b'u');
    match byte {
        b'\t' | b'\n' | b'\r' => 4,
        ..b' ' | 0x7f => 0,
        b' ' => 8,
        b'"' | b'\'' => 16,
        b'%' => 20,
        b'(' | b'<' | b'[' | b'{' => 24,
        b')' | b'>' | b']' | b'}' => 28,
        b',' | b':' | b';' => 32,
        b'.' => 36,
        b'=' => 40,
        b'0'..=b'9' => 44,
        b'A'..=b'Z' => 52 - 4 * is_vowel as u8,
        b'a'..=b'z' => 60 - 4 * is_vowel as u8,
        0x80.. => 2 * (byte >= 0xc0) as u8 + byte % 2,
        _ => 12,
    }
}

/// What the byte before the last adds to the context in the UTF-8 mode.
const fn second_last_in_utf8(byte: u8) -> u8 {
    match byte {
        ..=b' ' | 0x7f..0xe0 => 0,
        b'0'..=b'9' | b'A'..=b'Z' | 0xe0.. => 2,
        b'a'..=b'z' => 3,
        _ => 1,
    }
}

const fn signed_class(byte: u8) -> u8 {
    match byte {
        0 => 0,
        1..16 => 1,
        16..64 => 2,
        64..128 => 3,
        128..192 => 4,
        192..240 => 5,
        240..255 => 6,
        255 => 7,
    }
}

/// For the last byte and the one before it, what each value adds to the context of each mode.
static CONTEXTS: [[u32; 256]; 2] = {
    let (mut table, mut at) = ([[0; 256]; 2], 0);
    while at < 256 {
        let byte = at as u8;
        table[0][at] =
            u32::from_le_bytes([byte % 64, byte / 4, last_in_utf8(byte), signed_class(byte) << 3]);
        table[1][at] = u32::from_le_bytes([0, 0, second_last_in_utf8(byte), signed_class(byte)]);
        at += 1;
    }
    table
};

/// The context in each mode of a literal that follows `second_last` and `last`.
#[inline(always)]
pub(super) fn literal_contexts(second_last: u8, last: u8) -> [u8; MODES] {
    (CONTEXTS[0][usize::from(last)] | CONTEXTS[1][usize::from(second_last)]).to_le_bytes()
}
