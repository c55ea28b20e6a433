//! The project's automation, run as `cargo xtask`. The criterion benchmarks share its inputs.
#![forbid(unsafe_code)]

pub mod bench;
pub mod generated;
pub mod stopwatch;

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;
