//! Adds to an error message the option that would fix the error.

use bolz_format::{Error, HistoryId};

use crate::console::name;
use crate::files::temporary_folder;
use crate::values::size_argument;

/// The error for a block that exceeds the memory budget. The message names the option to pass.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct OverBudget(String);

/// The error for a missing or wrong dictionary or old file. The message names the option to pass.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct WrongHistory(String);

/// Adds to `error` the option that fixes it, if any. The failed work had all or part of `budget` bytes.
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
        Error::TemporaryFile(_) => OverBudget(format!(
            "{error}; it is in {}: name another folder with TMPDIR, or pass a larger --memory",
            name(&temporary_folder())
        ))
        .into(),
        Error::Needs { need, .. } => {
            let option =
                if matches!(need, HistoryId::OldFile { .. }) { "--patch-from" } else { "-D" };
            WrongHistory(format!("{error}; name the right one with {option}")).into()
        }
        other => other.into(),
    }
}
