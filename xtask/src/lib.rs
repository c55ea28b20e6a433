//! The project's automation, run as `cargo xtask`. The criterion benchmarks share its inputs.
#![forbid(unsafe_code)]

pub mod bench;
pub mod dist;
pub mod generated;
pub mod stopwatch;

use std::path::Path;

/// The root of the checkout.
fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;
