//! Match finders. They generate each position's *forward star*: the LZ77 copies worth taking from it.
//!
//! Both [`Generator`]s work a batch of positions at a time, and neither holds all edges at once.
//! Take the [`Frontier`] unless you are studying the paper: it is faster, and serves every cost
//! model. [`BlockTries`] is the algorithm of Ferragina, Nitto and Venturini.
//!
//! ```
//! use bolz_fsg::{Edge, ForwardStars, Frontier, Generator};
//!
//! let mut frontier = Frontier::new(b"abcd ab abcd")?;
//! let mut stars = ForwardStars::new();
//! while frontier.fill(&mut stars, 1000) {
//!     if let Some(star) = stars.get(8) {
//!         // "ab" stands 3 back, and "abcd" 8 back.
//!         assert_eq!(star, [Edge::new(2, 3), Edge::new(4, 8)]);
//!     }
//! }
//! # Ok::<(), bolz_fsg::IndexError>(())
//! ```
#![forbid(unsafe_code)]

mod after;
mod frontier;
mod left_maximal;
mod priced;
mod short;
mod stars;
mod threads;
mod tries;

// For `bolz-sssp`, which pins this crate's version. They are not part of the API.
#[doc(hidden)]
pub use self::{
    after::After,
    priced::{LabelledEdge, PriceFrontier},
};
pub use bolz_index::{Index, IndexError, Symbol};
pub use frontier::Frontier;
pub use stars::{Edge, ForwardStars, Generator};
pub use threads::Threads;
pub use tries::BlockTries;

#[cfg(test)]
mod tests;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
