//! The steps of the search, of which each level is a list.

use bolz_sssp::beam::Effort;

/// One parse of a section, and the fit that follows it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Round<Pricing, Fitting> {
    pub(crate) pricing: Pricing,
    pub(crate) effort: Effort,
    pub(crate) fitting: Fitting,
}

/// Something to try on every section of a span. `P` and `F` are a coding's own
/// [`Pricing`](super::coding::Coding::Pricing) and [`Fitting`](super::coding::Coding::Fitting).
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step<P: 'static, F: 'static> {
    /// Parse each section again, and fit codes to the result.
    Parse(Round<P, F>),
    /// Fit new codes to the best parse.
    Refit(F),
    /// Start over from a parse that the coding proposes, and refine it with the rounds `then`.
    Propose { fitting: F, then: &'static [Round<P, F>] },
    /// Cut each section in two, recursively up to `times` deep, wherever that is smaller once each
    /// half has had the rounds `then`.
    Halve { times: u32, then: &'static [Round<P, F>] },
    /// Choose all boundaries anew, to within `grain` tokens.
    Divide { grain: usize },
    /// Write the sections out as they stand, and keep that if it is the smallest yet.
    Keep,
}
