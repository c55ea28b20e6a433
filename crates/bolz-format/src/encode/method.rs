//! What is written: the format, and how its phrases are chosen.

use bolz_sssp::{Code, CostModel, GeneratorKind, Literals, ParseError, Strategy};

use crate::Error;

/// A format and a way to fill it. With the block size, it alone decides the bytes written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// `.bolz` with codes fitted to the data: the smallest, though not proven optimal. The default.
    Fitted(Level),
    /// `.bolz` with LZ77 phrases in two named codes: the paper's compressor.
    Exact(Exact),
    /// `.bolz` with LZ78 phrases in one named code.
    Lz78(Lz78),
    /// One gzip member (RFC 1952), with no name and no time stamp. Not proven optimal.
    Gzip(Level),
    /// A zlib stream (RFC 1950). Not proven optimal.
    Zlib(Level),
    /// Raw DEFLATE (RFC 1951). Not proven optimal.
    Deflate(Level),
    /// Framed Snappy, as small as chunks of 65,536 bytes allow. The block size has no effect.
    Snappy,
}

impl Default for Method {
    fn default() -> Self {
        Self::Fitted(Level::DEFAULT)
    }
}

/// How hard to search, from 1 to 9. A higher level never writes more bytes than a lower one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

impl Level {
    /// Level 1.
    pub const FASTEST: Self = Self(1);
    /// Level 6.
    pub const DEFAULT: Self = Self(6);
    /// Level 9.
    pub const SMALLEST: Self = Self(9);

    /// The level of this number.
    ///
    /// # Errors
    /// If it is not from 1 to 9.
    pub fn new(level: u8) -> Result<Self, Error> {
        match level {
            1..=9 => Ok(Self(level)),
            _ => Err(Error::OutOfRange {
                option: "the level",
                value: level.into(),
                least: 1,
                most: 9,
            }),
        }
    }

    /// Its number.
    pub fn get(self) -> u8 {
        self.0
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// The settings of [`Method::Exact`]. By default each block gets the parse with the fewest bits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Exact {
    pub(super) codes: [Code; 2],
    pub(super) literals: Literals,
    pub(super) strategy: Strategy,
    pub(super) generator: GeneratorKind,
    window: usize,
}

impl Exact {
    /// The optimal parse under these codes, with flagged literals and no window.
    pub fn new(distance: Code, length: Code) -> Self {
        let (literals, strategy, generator) = Default::default();
        Self { codes: [distance, length], literals, strategy, generator, window: usize::MAX }
    }

    /// Sets the literal convention.
    pub fn literals(self, literals: Literals) -> Self {
        Self { literals, ..self }
    }

    /// Allows no copy from more than `window` bytes back.
    pub fn window(self, window: usize) -> Self {
        Self { window, ..self }
    }

    /// Sets the parser.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Sets the generator. Both give the same size, though not always the same bytes.
    pub fn generator(self, generator: GeneratorKind) -> Self {
        Self { generator, ..self }
    }

    pub(super) fn model(&self) -> Result<CostModel, ParseError> {
        let [distance, length] = self.codes.clone();
        Ok(CostModel::new(distance, length, self.literals)?.with_window(self.window))
    }
}

/// The settings of [`Method::Lz78`]. By default each block gets the parse with the fewest bits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Lz78 {
    pub(super) code: Code,
    pub(super) strategy: Strategy,
}

impl Lz78 {
    /// The optimal parse with entry numbers in this code.
    pub fn new(code: Code) -> Self {
        Self { code, strategy: Strategy::default() }
    }

    /// Sets the parser.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }
}
