//! Reversible filters that make a block easier to compress: BCJ for machine code, and delta for
//! numbers.
//!
//! Each file is one filter, and [`choice`] picks them by the content. A new one is a file, a variant
//! of [`Filter`], and a line there.

mod arm64;
#[cfg(feature = "encoder")]
pub(crate) mod choice;
mod filter;
mod numbers;
mod riscv;
mod x86;

pub(crate) use self::filter::{Filter, Filtered, undo_all};
