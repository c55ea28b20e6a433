//! The checks that the unchecked loops of [`expand`](super) rely on.

use crate::bolz::section::Section;
use crate::bolz::section::literals::SPARE;
use crate::cpu::Cpu;
use crate::error::Corrupt;

/// A section that is safe to expand. Only [`Section::validate`] makes one, and the borrow keeps
/// these facts true while it lives:
///
/// 1. The runs and copies fill the section's range exactly.
/// 2. `literals` has a token for each literal that is not taken from `leading`.
/// 3. [`SPARE`] readable bytes follow those tokens.
///
/// Nothing else in a section is trusted. Distances, context maps and stream bounds are checked
/// where they are used.
pub(crate) struct ValidSection<'a>(&'a Section);

impl Section {
    /// Checks the facts that [`ValidSection`] lists.
    pub(crate) fn validate(&self, cpu: Cpu) -> Result<ValidSection<'_>, Corrupt> {
        let Self { sequences, is_parted, leading, literals } = self;
        let runs = if *is_parted { sequences.runs_with_literals(cpu) } else { 0 };
        let is_valid = sequences.is_valid()
            && leading.count == runs
            && sequences.literals().checked_sub(runs) == Some(literals.count)
            && literals.tokens.len().checked_sub(SPARE) >= Some(literals.count);
        if is_valid { Ok(ValidSection(self)) } else { Err(Corrupt) }
    }
}

impl<'a> ValidSection<'a> {
    pub(super) fn get(&self) -> &'a Section {
        self.0
    }
}
