//! What each phrase costs.

use std::fmt;
use std::sync::Arc;

use bolz_codes::{CodeLength, CostClasses};
use bolz_fsg::Edge;
use bolz_index::Symbol;

use crate::times::TimeModel;
use crate::{Breakdown, Parse, ParseError, Phrase};

/// How a literal is told from a copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Literals {
    /// One bit before each phrase. A literal is then its symbol in full, and a copy f(d) g(ℓ).
    #[default]
    Flag,
    /// The paper's pair ⟨0, c⟩: a literal is f(1) g(c + 1), and a copy f(d + 1) g(ℓ).
    Paper,
}

impl Literals {
    /// The number of flag bits before every phrase.
    pub(crate) fn flag_bits(self) -> u64 {
        u64::from(self == Self::Flag)
    }

    /// What is added to a distance before it is coded.
    pub(crate) fn distance_shift(self) -> u64 {
        u64::from(self == Self::Paper)
    }
}

/// The distance code f, the length code g, the literal convention and the window.
///
/// A copy may be as short as 1 and may overlap itself. A code that holds only so many integers caps
/// the distance or the length.
#[derive(Clone)]
pub struct CostModel {
    pub(crate) distance: Arc<dyn CodeLength>,
    pub(crate) length: Arc<dyn CodeLength>,
    pub(crate) literals: Literals,
    pub(crate) times: TimeModel,
    window: usize,
}

impl CostModel {
    /// A model with no window.
    ///
    /// # Errors
    /// If some byte could not be written as a literal, or a code's cost falls among the first 2^16
    /// integers. Each parse checks the rest, as far as its text needs.
    pub fn new(
        distance: impl CodeLength + 'static,
        length: impl CodeLength + 'static,
        literals: Literals,
    ) -> Result<Self, ParseError> {
        const CHECKED_AT_ONCE: u64 = 1 << 16;
        CostClasses::of(&distance, CHECKED_AT_ONCE)?;
        CostClasses::of(&length, CHECKED_AT_ONCE)?;
        let (distance, length) = (Arc::new(distance), Arc::new(length));
        let model =
            Self { distance, length, literals, times: TimeModel::default(), window: usize::MAX };
        model.check_alphabet::<u8>()?;
        Ok(model)
    }

    /// Allows no copy from more than `window` symbols back.
    #[must_use]
    pub fn with_window(mut self, window: usize) -> Self {
        self.window = window;
        self
    }

    /// Gives phrases a time as well, which parses report and [`timed`](crate::timed) ones weigh.
    #[must_use]
    pub fn with_times(self, times: TimeModel) -> Self {
        Self { times, ..self }
    }

    /// The largest distance that the window and the distance code allow.
    pub fn reach(&self) -> usize {
        let coded = self.distance.largest().saturating_sub(self.literals.distance_shift());
        self.window.min(coded.try_into().unwrap_or(usize::MAX))
    }

    /// The bits of `symbol` as a literal.
    #[inline]
    pub fn literal_bits<S: Symbol>(&self, symbol: S) -> u64 {
        match self.literals {
            Literals::Flag => 1 + u64::from(S::BITS),
            Literals::Paper => {
                self.distance.bits(1).saturating_add(self.length.bits(u64::from(symbol.into()) + 1))
            }
        }
    }

    /// The bits of a copy that the model allows.
    pub fn copy_bits(&self, length: usize, distance: usize) -> u64 {
        let distance_bits = self.distance.bits(distance as u64 + self.literals.distance_shift());
        self.literals.flag_bits() + distance_bits + self.length.bits(length as u64)
    }

    /// The bits of one phrase of a parse of `text`.
    ///
    /// # Panics
    /// If the phrase is a literal past the end of `text`.
    pub fn phrase_bits<S: Symbol>(&self, text: &[S], phrase: Phrase) -> u64 {
        if phrase.is_literal() {
            self.literal_bits(text[phrase.position])
        } else {
            self.copy_bits(phrase.length, phrase.distance)
        }
    }

    /// Where the bits of `parse` go, which is a parse of `text` under this model.
    ///
    /// # Panics
    /// As [`phrase_bits`](Self::phrase_bits).
    pub fn breakdown<S: Symbol>(&self, text: &[S], parse: &Parse) -> Breakdown {
        let parts = |phrase: Phrase| match phrase.is_literal() {
            true => Breakdown {
                literals: self.literal_bits(text[phrase.position]),
                ..Breakdown::default()
            },
            false => Breakdown {
                literals: 0,
                lengths: self.literals.flag_bits() + self.length.bits(phrase.length as u64),
                distances: self
                    .distance
                    .bits(phrase.distance as u64 + self.literals.distance_shift()),
            },
        };
        parse.phrases().map(parts).sum()
    }

    pub(crate) fn edge_bits<S: Symbol>(&self, text: &[S], position: usize, edge: Edge) -> u64 {
        let (length, distance) = (edge.length as usize, edge.distance as usize);
        self.phrase_bits(text, Phrase { position, length, distance })
    }

    pub(crate) fn check_alphabet<S: Symbol>(&self) -> Result<(), ParseError> {
        if self.literals == Literals::Paper {
            check_holds(&*self.distance, 1)?;
            check_holds(&*self.length, 1 << S::BITS)?;
        }
        Ok(())
    }
}

pub(crate) fn check_holds(code: &dyn CodeLength, needed: u64) -> Result<(), ParseError> {
    match code.largest() {
        largest if largest >= needed => Ok(()),
        largest => Err(ParseError::CannotSpell { code: code.name(), largest, needed }),
    }
}

/// The two codes' names, as `F,G`.
impl fmt::Display for CostModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.distance.name(), self.length.name())
    }
}

impl fmt::Debug for CostModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CostModel")
            .field("codes", &self.to_string())
            .field("literals", &self.literals)
            .field("reach", &self.reach())
            .finish()
    }
}
