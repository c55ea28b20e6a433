//! Progress through a search that takes many steps over the same bytes.

use bolz_sssp::ParseError;

use crate::settings::Work;

/// Reports a span's bytes as done in equal parts, one for each step of its search.
pub(crate) struct Share<'a> {
    work: &'a Work<'a>,
    bytes: usize,
    steps: usize,
}

impl<'a> Share<'a> {
    pub(crate) fn new(work: &'a Work<'a>, bytes: usize, steps: usize) -> Self {
        Self { work, bytes, steps }
    }

    pub(crate) fn advance(&mut self) -> Result<(), ParseError> {
        let part = self.bytes / self.steps.max(1);
        (self.bytes, self.steps) = (self.bytes - part, self.steps.saturating_sub(1));
        self.work.report(part)
    }
}
