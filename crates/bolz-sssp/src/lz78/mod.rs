//! LZ78 parses, found by [`Parser::parse_lz78`].
//!
//! The dictionary at a position is the set of phrases that greedy LZ78 has completed on the text
//! before it, numbered from 1 in order of completion, with 0 for the empty string. It does not depend
//! on the parse, so a decoder can rebuild it. A phrase is an entry and one more symbol, and costs
//! |f(number + 1)| bits and the symbol in full. A code that holds only so many integers caps the
//! dictionary.
//!
//! ```
//! use bolz_sssp::{Code, Parser, Strategy};
//!
//! let parse = Parser::new().parse_lz78(b"abababa", &Code::GAMMA, Strategy::Greedy)?;
//! // a, b, ab, aba
//! assert_eq!(parse.phrases().map(|phrase| phrase.entry).collect::<Vec<_>>(), [0, 0, 1, 3]);
//! # Ok::<(), bolz_sssp::ParseError>(())
//! ```

mod costs_to_go;
mod dictionary;
mod optimal;

use bolz_codes::{CodeLength, CostClasses};
use bolz_index::{IndexError, MAX_TEXT_LEN, Symbol};

use self::dictionary::Dictionary;
use crate::drive::report;
use crate::model::check_holds;
use crate::prices::{LONGEST_IN_LITERAL, check_codeword};
use crate::{Breakdown, Comparison, ParseError, Parser, Strategy, Summary};

/// One LZ78 phrase: a dictionary entry and the symbol after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Phrase {
    /// Where the phrase starts in the text.
    pub position: usize,
    /// The phrase's length in symbols, the last one included.
    pub length: usize,
    /// The entry's number: 0 for the empty string.
    pub entry: usize,
}

impl Phrase {
    /// The bits of this phrase in a text of `S` symbols.
    pub fn bits<S: Symbol>(&self, code: &(impl CodeLength + ?Sized)) -> u64 {
        code.bits(self.entry as u64 + 1) + u64::from(S::BITS)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct StoredPhrase {
    length: u32,
    entry: u32,
}

/// A sequence of LZ78 phrases that spells a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    phrases: Vec<StoredPhrase>,
    summary: Summary,
}

impl Parse {
    /// The totals of the parse. A literal is a phrase of entry 0.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// The phrases, from left to right.
    pub fn phrases(&self) -> impl ExactSizeIterator<Item = Phrase> + '_ {
        let mut end = 0;
        self.phrases.iter().map(move |phrase| {
            let position = end;
            let length = phrase.length as usize;
            end += length;
            Phrase { position, length, entry: phrase.entry as usize }
        })
    }
}

impl Parser<'_> {
    /// The [LZ78](crate::lz78) parse of `text` with entry numbers in `code`. No generator is used.
    ///
    /// # Errors
    /// If the code is refused for this text, the text has more than 2^30 symbols, memory runs out,
    /// or the observer stops the parse.
    pub fn parse_lz78<S: Symbol>(
        &self,
        text: &[S],
        code: &dyn CodeLength,
        strategy: Strategy,
    ) -> Result<Parse, ParseError> {
        check_holds(code, 1)?;
        check_codeword(code, 1, LONGEST_IN_LITERAL)?;
        IndexError::check_length(text.len())?;
        let most_entries = (code.largest() - 1).min(MAX_TEXT_LEN as u64) as usize;
        let dictionary = Dictionary::new(text, most_entries);
        let classes = CostClasses::of(code, dictionary.entries.len() as u64)?;
        let best = match strategy {
            Strategy::Optimal => Some(optimal::search(text, &dictionary, &classes, code, self)?),
            Strategy::Greedy => None,
        };

        let mut phrases = Vec::new();
        let mut summary = Summary::default();
        let mut position = 0;
        while position < text.len() {
            let most = best.as_ref().map_or(text.len(), |best| best.lengths[position] as usize);
            let entry = dictionary.longest(text, position, most - 1);
            let length = dictionary.entries[entry as usize].length + 1;
            phrases.push(StoredPhrase { length, entry });
            summary.bits += code.bits(u64::from(entry) + 1) + u64::from(S::BITS);
            summary.literals += u64::from(entry == 0);
            position += length as usize;
        }
        summary.phrases = phrases.len() as u64;
        summary.edges = best.as_ref().map_or(summary.phrases, |best| best.edges);
        if best.is_none() {
            report(self.observer, text.len())?;
        }
        Ok(Parse { phrases, summary })
    }

    /// Optimal against greedy LZ78 under `code`. The observer follows the optimal parse.
    ///
    /// # Errors
    /// As [`parse_lz78`](Self::parse_lz78).
    pub fn compare_lz78<S: Symbol>(
        &self,
        text: &[S],
        code: &dyn CodeLength,
    ) -> Result<Comparison, ParseError> {
        let optimal = self.parse_lz78(text, code, Strategy::Optimal)?.summary;
        let greedy = Parser::new().parse_lz78(text, code, Strategy::Greedy)?.summary;
        let [optimal_breakdown, greedy_breakdown] =
            [optimal, greedy].map(|Summary { bits, phrases, .. }| {
                let literals = phrases * u64::from(S::BITS);
                Breakdown { literals, lengths: 0, distances: bits - literals }
            });
        Ok(Comparison { optimal, greedy, optimal_breakdown, greedy_breakdown })
    }
}
