//! Why a generator cannot be built.

use bolz_index::IndexError;

/// A text or a set of distance classes that a generator refuses.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GeneratorError {
    /// The text is too long, or memory ran out.
    #[error(transparent)]
    Index(#[from] IndexError),
    /// The block tries would scan the text too often to be of use.
    #[error(
        "{classes} distance classes would make the block tries scan the text more than {most} \
         times; the frontier generator has no such limit"
    )]
    #[non_exhaustive]
    TooManyPasses {
        /// The number of distance classes.
        classes: usize,
        /// The most scans allowed.
        most: usize,
    },
}
