//! Why a code is refused.

/// A code that cannot be named, built or used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    /// No code has this name.
    #[error(
        "unknown code '{name}'; the codes are gamma, delta, omega, fibonacci, vbyte, fixed:W, \
         rice:K, expgolomb:K and steps:W1/W2/..."
    )]
    #[non_exhaustive]
    Unknown {
        /// The name as given.
        name: String,
    },
    /// The part after the colon is missing, not a number or out of range.
    #[error("bad code '{name}': {expected}")]
    #[non_exhaustive]
    BadParameter {
        /// The name as given.
        name: String,
        /// What would be accepted.
        expected: &'static str,
    },
    /// The code lacks the increasing cost property.
    #[error(
        "the cost of code '{name}' falls from {bits_before} bits at {before} to {bits} bits at \
         {at}; an optimal parse needs costs that never fall",
        before = at - 1
    )]
    #[non_exhaustive]
    CostFalls {
        /// The code's name.
        name: String,
        /// The first integer that costs less than the one before it.
        at: u64,
        /// The cost of `at - 1`.
        bits_before: u64,
        /// The cost of `at`.
        bits: u64,
    },
    /// The code has more than [`CostClasses::MOST`](crate::CostClasses::MOST) classes.
    #[error(
        "code '{name}' has more than {most} cost classes among the integers up to {limit}; \
         choose a code that grows more slowly, or a smaller window or block"
    )]
    #[non_exhaustive]
    TooManyClasses {
        /// The code's name.
        name: String,
        /// The largest integer that had to be priced.
        limit: u64,
        /// The most classes allowed.
        most: usize,
    },
}
