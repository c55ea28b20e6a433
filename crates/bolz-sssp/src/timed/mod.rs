//! Parses that weigh decoding time against size, after Farruggia, Ferragina, Frangioni and
//! Venturini, *Bicriteria data compression* (arXiv:1307.3872).
//!
//! A [`TimeModel`] gives each phrase a time that never falls as a copy gets longer or farther. Any
//! weighted sum of bits and time then has the increasing cost property, and maximal edges suffice.
//!
//! ```
//! use bolz_sssp::timed::{Goal, TimeModel};
//! use bolz_sssp::{Code, CostModel, Literals, Parser};
//!
//! // A literal takes 1 ns, a copy 5 ns, and one from more than 4 back 20 ns more.
//! let times = TimeModel::new(0, 1000, 5000).farther_than(4, 20_000);
//! let model = CostModel::new(Code::GAMMA, Code::GAMMA, Literals::Flag)?.with_times(times);
//! let text = b"how much wood would a woodchuck chuck";
//! let smallest = bolz_sssp::optimal(text, &model)?.summary();
//! let quick = Parser::new().parse_timed(text, &model, Goal::Rate(100 << 20))?.summary();
//! assert!(quick.picoseconds < smallest.picoseconds && quick.bits > smallest.bits);
//! # Ok::<(), bolz_sssp::ParseError>(())
//! ```

mod budget;
mod weighted;

use std::ops::ControlFlow;

use bolz_index::Symbol;

use self::weighted::Weights;
pub use crate::times::TimeModel;
use crate::{CostModel, Parse, ParseError, Parser};

/// How decoding time is traded against size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// The least time to fetch the bits at this many bytes a second, and then decode them. This is
    /// bits + λ · time, and the parse is optimal.
    Rate(u64),
    /// The fewest bits within a budget: this percentage of the time of the smallest parse, or of the
    /// quickest of them if there are several.
    ///
    /// The guarantee is additive. No parse within the budget is smaller by more than the bits of
    /// one phrase, and the result is over the budget by no more than the time of two. It is over
    /// only if the bound on size cannot be shown otherwise. If no parse is quick enough, the result
    /// is the quickest. It takes about a dozen times as long as one parse.
    Budget(u32),
}

impl Parser<'_> {
    /// The LZ77 parse of `text` that meets `goal`, by the times of `model`.
    ///
    /// # Errors
    /// As [`parse`](Self::parse).
    pub fn parse_timed<S: Symbol>(
        &self,
        text: &[S],
        model: &CostModel,
        goal: Goal,
    ) -> Result<Parse, ParseError> {
        match goal {
            Goal::Rate(rate) => weighted::lightest(self, text, model, Weights::at_rate(rate)),
            Goal::Budget(percent) => {
                // The number of parses is not known, so only the first reports progress. The others
                // only check for a request to stop.
                let listener = |_| -> ControlFlow<()> { (self.observer)(0) };
                let smallest = weighted::lightest(self, text, model, Weights::BITS_FIRST)?;
                let parser = self.observer(&listener);
                let lightest = |weights| weighted::lightest(&parser, text, model, weights);
                budget::within(
                    text.get(self.history..).unwrap_or_default(),
                    model,
                    smallest,
                    percent,
                    lightest,
                )
            }
        }
    }
}
