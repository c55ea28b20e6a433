//! Parse, fit, split, keep the best: the one search behind every format with fitted codes.
//!
//! # The problem
//!
//! The cheapest parse depends on the prices of phrases. With codes that are fitted to the data, the
//! prices depend on the parse, and both depend on where one set of codes ends and the next begins.
//! No method is known that settles all three at once, so the search settles one at a time and goes
//! round. **It claims no optimum.**
//!
//! # The method
//!
//! A block is cut into *spans* by its content alone ([`spans`]), so threads do not change the bytes. The
//! copies of a span are listed once, and every parse of it reuses them. A span starts as one
//! [`Section`], parsed under a guess, and then takes the [`Step`]s of its level:
//!
//! | step | keeps fixed | changes |
//! | --- | --- | --- |
//! | parse | the codes and the boundaries | the phrases, and then the codes to suit them |
//! | refit | the phrases and the boundaries | the codes, from a wider choice |
//! | propose | the boundaries | the phrases, to a parse that the prices alone would not find |
//! | halve, divide | the phrases | the boundaries |
//!
//! Prices only steer. A result is kept if its *real* size is smaller, so no step does harm, and a
//! level that takes the steps of the one below and then more cannot write more. A parse that loses
//! is not forgotten, though: the next one is priced from it, since prices from the best would only
//! give the losing parse again.
//!
//! # When it does badly
//!
//! Each round makes the common phrases cheaper, and so more common. The search therefore stays near
//! where it starts, and the guess matters more than the number of rounds. Copies are the usual trap:
//! in random letters they seem to pay at first, and the codes then adapt to them. That is why a
//! span with no copies at all competes at the start.
//!
//! A format joins in by implementing [`Coding`]. The search knows nothing of its bits.

mod alignments;
mod coding;
mod searcher;
mod section;
mod spans;
mod step;

pub(crate) use self::alignments::Alignments;
pub(crate) use self::coding::{Coding, SpanParser, Start};
pub(crate) use self::searcher::search;
pub(crate) use self::section::{Fit, Section};
pub(crate) use self::spans::{equal_parts, search_spans};
pub(crate) use self::step::{Round, Step};
