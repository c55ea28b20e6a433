//! Errors that an option cures.

use anyhow::anyhow;
use bolz_format::{Error, Need};

use crate::values::size_argument;

/// A block that does not fit in the memory given, with what to do about it.
#[derive(Debug)]
pub(crate) struct OverBudget(String);

impl std::fmt::Display for OverBudget {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for OverBudget {}

/// Says which option cures an error, where one does.
pub(crate) fn advise(error: Error) -> anyhow::Error {
    match error {
        Error::Io(error) => error.into(),
        Error::BlockExceedsMemory { needed, .. } => {
            OverBudget(format!("{error}; pass --memory {}", size_argument(needed))).into()
        }
        Error::BudgetTooSmall { needed, limit, fitting_block_size, .. } => {
            let (needed, limit) = (size_argument(needed), size_argument(limit));
            let smaller = fitting_block_size.map(|size| size_argument(size as u64));
            let smaller =
                smaller.map_or_else(String::new, |size| format!("--block-size {size} or "));
            OverBudget(format!(
                "the memory budget of {limit} is too small for one block; pass {smaller}--memory {needed}"
            ))
            .into()
        }
        Error::Needs { need: Need::OldFile { .. }, .. } => {
            anyhow!("{error}; name the right one with --patch-from")
        }
        Error::Needs { .. } => anyhow!("{error}; name the right one with -D"),
        other => other.into(),
    }
}
