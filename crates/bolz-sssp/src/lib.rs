//! Lempel-Ziv parsers: a text and a cost model in, phrases out.
//!
//! [`optimal`] gives the LZ77 parse with the fewest bits, and [`greedy`] the one with the fewest
//! phrases. A [`Parser`] adds the choice of generator, progress, [`lz78`], [`timed`] parses, any prices in a
//! [`PriceTable`], and comparing many models over one index. Texts are slices of `u8`, `u16` or `u32`. Work runs on the current rayon pool,
//! unless the parser is given other [`Threads`].
//!
//! ```
//! use bolz_sssp::{Code, CodeLength, CostModel, Literals};
//!
//! /// A length code of your own: 3 bits up to 4, then 10 bits up to 516.
//! struct TwoSizes;
//!
//! impl CodeLength for TwoSizes {
//!     fn bits(&self, x: u64) -> u64 {
//!         if x <= 4 { 3 } else { 10 }
//!     }
//!     fn largest(&self) -> u64 {
//!         516
//!     }
//! }
//!
//! let model = CostModel::new(Code::GAMMA, TwoSizes, Literals::Flag)?;
//! let text = b"how much wood would a woodchuck chuck";
//! let best = bolz_sssp::optimal(text, &model)?;
//! assert!(best.summary().bits < bolz_sssp::greedy(text, &model)?.summary().bits);
//! for phrase in best.phrases() {
//!     println!("{}: {} from {} back", phrase.position, phrase.length, phrase.distance);
//! }
//! # Ok::<(), bolz_sssp::ParseError>(())
//! ```
#![forbid(unsafe_code)]

mod arrivals;
pub mod beam;
mod drive;
mod error;
mod greedy;
pub mod lz78;
mod model;
mod optimal;
mod parse;
mod parser;
mod price_table;
mod priced;
mod prices;
pub mod snappy;
pub mod timed;
mod times;

pub use bolz_codes::{Code, CodeError, CodeLength};
pub use bolz_fsg::Threads;
pub use bolz_index::{IndexError, Symbol};
pub use drive::Observer;
pub use error::ParseError;
pub use model::{CostModel, Literals};
pub use parse::{Breakdown, Comparison, Parse, Phrase, Sequence, Summary};
pub use parser::{GeneratorKind, Parser, Strategy};
pub use price_table::PriceTable;

/// The LZ77 parse of `text` with the fewest bits under `model`.
///
/// # Errors
/// As [`Parser::parse`].
pub fn optimal<S: Symbol>(text: &[S], model: &CostModel) -> Result<Parse, ParseError> {
    Parser::new().parse(text, model, Strategy::Optimal)
}

/// The greedy LZ77 parse of `text`, priced under `model`.
///
/// # Errors
/// As [`Parser::parse`].
pub fn greedy<S: Symbol>(text: &[S], model: &CostModel) -> Result<Parse, ParseError> {
    Parser::new().parse(text, model, Strategy::Greedy)
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
