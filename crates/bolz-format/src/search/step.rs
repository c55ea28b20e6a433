//! What a level is made of.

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
    /// Parse again.
    Parse(Round<P, F>),
    /// Fit new codes to the best parse.
    Refit(F),
    /// Start over from a parse that the coding comes up with, and give that the rounds `then`.
    Propose { fitting: F, then: &'static [Round<P, F>] },
    /// Cut in two, up to `times` over, wherever that pays once each half has had the rounds `then`.
    Halve { times: u32, then: &'static [Round<P, F>] },
    /// Choose all boundaries anew, to within this many tokens.
    Divide { grain: usize },
    /// Write the sections out as they stand, and keep that if it is the smallest yet.
    Keep,
}
