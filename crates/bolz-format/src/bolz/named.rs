//! The exact mode: parses with the fewest bits under named codes.

use bolz_sssp::{Code, CostModel, GeneratorKind, Literals, ParseError, Strategy, Summary};

use super::{exact, lz78};
use crate::error::Error;
use crate::settings::Work;

/// The settings of [`Method::Exact`](crate::Method::Exact). By default each block gets the parse
/// with the fewest bits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Exact {
    codes: [Code; 2],
    literals: Literals,
    strategy: Strategy,
    generator: GeneratorKind,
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

    /// The payload of `text`, unless storing it is no larger.
    pub(super) fn encode(&self, text: &[u8], work: &Work) -> Result<Option<Vec<u8>>, Error> {
        let parser = work.parser().generator(self.generator);
        let parse = parser.parse(text, &self.model()?, self.strategy)?;
        let encode = || exact::encode(text, &parse, &self.codes, self.literals);
        Ok(may_pay(parse.summary(), text).then(encode).transpose()?)
    }
}

/// The settings of [`Method::Lz78`](crate::Method::Lz78). By default each block gets the parse
/// with the fewest bits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Lz78 {
    code: Code,
    strategy: Strategy,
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

    /// The payload of `text`, unless storing it is no larger.
    pub(super) fn encode(&self, text: &[u8], work: &Work) -> Result<Option<Vec<u8>>, Error> {
        let parse = work.parser().parse_lz78(text, &self.code, self.strategy)?;
        let encode = || lz78::encode(text, &parse, &self.code);
        Ok(may_pay(parse.summary(), text).then(encode).transpose()?)
    }
}

/// A slow code can take gigabytes for a block that will be stored, so its size is looked at first.
fn may_pay(parse: Summary, text: &[u8]) -> bool {
    parse.bits / 8 < text.len() as u64
}
