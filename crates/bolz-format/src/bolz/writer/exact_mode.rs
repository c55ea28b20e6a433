//! The exact mode: parses with the fewest bits under named codes.

use bolz_sssp::timed::{Goal, TimeModel};
use bolz_sssp::{Code, CostModel, GeneratorKind, Literals, ParseError, Strategy, Summary};

use crate::bolz::named::exact;
use crate::bolz::named::lz78;
use crate::bolz::timing::exact_times;
use crate::error::Error;
use crate::settings::{Favor, Work};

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
    time_budget: Option<u32>,
}

impl Exact {
    /// The optimal parse under these codes, with flagged literals and no window.
    pub fn new(distance: Code, length: Code) -> Self {
        let (literals, strategy, generator) = Default::default();
        Self {
            codes: [distance, length],
            literals,
            strategy,
            generator,
            window: usize::MAX,
            time_budget: None,
        }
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

    /// Sets the match finder. All give the same size, though not always the same bytes.
    pub fn generator(self, generator: GeneratorKind) -> Self {
        Self { generator, ..self }
    }

    /// Takes the smallest parse whose reading time is at most `percent` of the bit-optimal parse's, as
    /// [`Goal::Budget`] says. This overrides the strategy and the [favour](crate::Options::favor).
    pub fn time_budget(self, percent: u32) -> Self {
        Self { time_budget: Some(percent), ..self }
    }

    /// The time that this crate's decoder takes for each phrase of an exact block, as
    /// [`reading_time`](crate::reading_time) counts it. `reading_time` also adds a little for each byte
    /// past the first 16 MiB, whatever the parse.
    pub fn times() -> TimeModel {
        exact_times()
    }

    pub(crate) fn model(&self) -> Result<CostModel, ParseError> {
        let [distance, length] = self.codes.clone();
        Ok(CostModel::new(distance, length, self.literals)?.with_window(self.window))
    }

    /// The goal of a timed parse, or `None` if reading time is ignored.
    pub(crate) fn goal(&self, favor: Favor) -> Option<Goal> {
        let is_weighed = favor.rate() > 0 && self.strategy == Strategy::Optimal;
        self.time_budget.map(Goal::Budget).or(is_weighed.then(|| Goal::Rate(favor.rate())))
    }

    /// The payload of `whole[start..]`, unless storing it is no larger.
    pub(crate) fn encode(
        &self,
        whole: &[u8],
        start: usize,
        favor: Favor,
        work: &Work,
    ) -> Result<Option<Vec<u8>>, Error> {
        let parser = work.parser().generator(self.generator).history(start);
        let text = &whole[start..];
        let parse = match self.goal(favor) {
            Some(goal) => {
                parser.parse_timed(whole, &self.model()?.with_times(exact_times()), goal)?
            }
            None => parser.parse(whole, &self.model()?, self.strategy)?,
        };
        let encode = || exact::encode(text, &parse, &self.codes, self.literals, work);
        may_pay(parse.summary(), text).then(encode).transpose()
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
    pub(crate) fn encode(&self, text: &[u8], work: &Work) -> Result<Option<Vec<u8>>, Error> {
        let parse = work.parser().parse_lz78(text, &self.code, self.strategy)?;
        let encode = || lz78::encode(text, &parse, &self.code);
        Ok(may_pay(parse.summary(), text).then(encode).transpose()?)
    }
}

/// Whether `parse` may be smaller than `text`. This is tested before encoding, since a code with long
/// codewords can take gigabytes for a block that will be stored.
fn may_pay(parse: Summary, text: &[u8]) -> bool {
    parse.bits / 8 < text.len() as u64
}
