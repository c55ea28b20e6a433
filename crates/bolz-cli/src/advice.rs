//! Errors that an option cures.

use bolz_format::{Error, HistoryId};

use crate::values::size_argument;

/// A block that does not fit in the memory given, with what to do about it.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct OverBudget(String);

/// A dictionary or an old file that is missing or wrong, with the option that gives it.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Lacking(String);

/// Says which option cures an error, where one does. The work that failed had all or a part of `budget`.
pub(crate) fn advise(error: Error, budget: u64) -> anyhow::Error {
    let enough = |needed: u64, limit: u64| {
        let scaled = u128::from(needed) * u128::from(budget.max(limit)) / u128::from(limit.max(1));
        size_argument(scaled.max(needed.into()).try_into().unwrap_or(u64::MAX))
    };
    match error {
        Error::Io(error)
            if error.kind() == std::io::ErrorKind::OutOfMemory && error.get_ref().is_some() =>
        {
            OverBudget(format!("{error}; pass a larger --memory")).into()
        }
        Error::Io(error) => error.into(),
        Error::BlockExceedsMemory { needed, limit, .. } => {
            OverBudget(format!("{error}; pass --memory {}", enough(needed, limit))).into()
        }
        Error::BudgetTooSmall { needed, limit, fitting_block_size, .. } => {
            let (needed, limit) = (enough(needed, limit), size_argument(budget));
            let smaller = fitting_block_size.map(|size| size_argument(size as u64));
            let smaller =
                smaller.map_or_else(String::new, |size| format!("--block-size {size} or "));
            OverBudget(format!(
                "the memory budget of {limit} is too small for one block; pass {smaller}--memory {needed}"
            ))
            .into()
        }
        Error::Needs { need, .. } => {
            let option =
                if matches!(need, HistoryId::OldFile { .. }) { "--patch-from" } else { "-D" };
            Lacking(format!("{error}; name the right one with {option}")).into()
        }
        other => other.into(),
    }
}
