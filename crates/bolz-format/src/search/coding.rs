//! The trait that a format implements for the search: pricing phrases, fitting codes and writing.

use std::ops::Range;

use bolz_sssp::Sequence;
use bolz_sssp::beam::{Beam, Effort, Prices, Span};

use super::section::{Fit, Section};
use super::step::Round;

/// One format's codes, for one span of one text.
pub(crate) trait Coding {
    /// The entropy codes fitted to a section.
    type Model;
    /// The prices that the parser minimises.
    type Prices: Prices;
    /// Which prices to derive from a section.
    type Pricing: Copy + 'static;
    /// How hard to look for a model. The default is used for the parts of a section that was just cut.
    type Fitting: Copy + Default + 'static;
    /// The encoded sections of a span.
    type Written;

    /// The bits that a new boundary must save, beyond paying for its codes.
    const TOLL: u64 = 0;
    /// The shortest section that halving may leave.
    const SHORTEST_HALF: usize = 1;

    /// The first parse of the whole span.
    fn start(&mut self, parser: &mut SpanParser) -> Start<Self::Fitting>;

    /// The prices for the next parse of `section`, or `None` to skip a parse that cannot gain.
    fn prices(
        &mut self,
        section: &Section<Self::Model>,
        round: &Round<Self::Pricing, Self::Fitting>,
    ) -> Option<Self::Prices>;

    /// Fits codes to this parse of `range`, and measures its real size. `earlier` is the model that
    /// the parse was derived from.
    fn fit(
        &mut self,
        range: &Range<usize>,
        sequences: Vec<Sequence>,
        fitting: Self::Fitting,
        earlier: Option<&Self::Model>,
    ) -> Fit<Self::Model>;

    /// The size in bits of `len` bytes stored uncompressed, if the format allows that for a section.
    fn stored_bits(len: usize) -> Option<u64> {
        let _ = len;
        None
    }

    /// For [`Propose`](super::step::Step::Propose): other parses of `section` that are worth a fit.
    fn propose(&mut self, section: &Section<Self::Model>, span: &Span) -> Vec<Vec<Sequence>> {
        let _ = (section, span);
        Vec::new()
    }

    /// For [`Halve`](super::step::Step::Halve): where to cut `section`, if anywhere.
    fn middle(&mut self, section: &Section<Self::Model>) -> Option<usize> {
        Some(section.range.start + section.range.len() / 2)
    }

    /// For [`Divide`](super::step::Step::Divide): the positions to cut this parse of `range` at.
    fn boundaries(
        &mut self,
        range: &Range<usize>,
        sequences: &[Sequence],
        grain: usize,
    ) -> Vec<usize> {
        let _ = (range, sequences, grain);
        Vec::new()
    }

    /// Encodes `sections`, or returns the earlier result `kept` if that may be smaller.
    fn write(
        &self,
        sections: &[Section<Self::Model>],
        kept: Option<Self::Written>,
    ) -> Self::Written;
}

/// A span's first parse, and how to fit it.
pub(crate) struct Start<Fitting> {
    pub(crate) sequences: Vec<Sequence>,
    pub(crate) fitting: Fitting,
    /// If the first parse takes more bits than this, a span of literals alone is tried too.
    pub(crate) literal_floor: u64,
}

/// A span, and the workspace to parse it in.
pub(crate) struct SpanParser<'a> {
    span: &'a Span<'a>,
    beam: Beam,
}

impl<'a> SpanParser<'a> {
    pub(super) fn new(span: &'a Span<'a>) -> Self {
        Self { span, beam: Beam::new() }
    }

    pub(crate) fn positions(&self) -> Range<usize> {
        self.span.positions()
    }

    pub(crate) fn span(&self) -> &'a Span<'a> {
        self.span
    }

    pub(crate) fn parse(
        &mut self,
        range: &Range<usize>,
        prices: &impl Prices,
        effort: Effort,
    ) -> Vec<Sequence> {
        self.beam.parse(self.span, range.clone(), prices, effort)
    }
}
