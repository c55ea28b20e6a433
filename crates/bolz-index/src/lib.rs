//! Suffix array, LCP array, ranks, and the longest common prefix of any two suffixes.
//!
//! Use an [`Index`] for LCP and rank queries. Use a [`SuffixArray`] to scan the suffixes once in
//! sorted order: it is the first step of an index and holds less. Both take bytes, `u16` or `u32`
//! symbols.
//!
//! ```
//! use bolz_index::Index;
//!
//! let index = Index::new(b"banana")?;
//! assert_eq!(index.suffixes(), [5, 3, 1, 0, 4, 2]);
//! assert_eq!(index.lcps(), [0, 1, 3, 0, 0, 2]);
//! assert_eq!(index.lcp(1, 3), 3); // "anana" and "ana"
//! # Ok::<(), bolz_index::IndexError>(())
//! ```

mod compare;
mod cpu;
mod error;
mod index;
mod memory;
mod range_min;
mod suffix_array;
mod symbol;

pub use error::{IndexError, MAX_TEXT_LEN};
pub use index::Index;
pub use suffix_array::SuffixArray;
pub use symbol::Symbol;

// For the other bolz crates, which pin this one's version. These are not part of the API.
#[doc(hidden)]
pub use self::{
    compare::common_prefix,
    cpu::with_best_instructions,
    memory::{Buffer, prefetch, share},
    range_min::RangeMin,
    suffix_array::sorted_suffixes,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
