//! Context functions: how a token's context is computed from bytes that the decoder already has.

use bolz_codes::bits::BitSource;

use crate::bolz::section::binning::{Bins, DISTANCE, LENGTH};
use crate::bolz::section::literals::{
    BYTE_BEFORE, MATCH_BYTE, MOST_CONTEXTS, POSITION, TWO_BEFORE,
};
use crate::error::Corrupt;

pub(crate) const MOST_TERMS: usize = 3;
pub(crate) const MOST_OWN_TERMS: usize = 2;
/// How many sequences back a context may look in an earlier field.
pub(crate) const MOST_LAG: usize = 2;
/// The largest value of [`Source::Place`]. Later literals of a run get it too.
pub(crate) const LAST_PLACE: usize = 15;

/// A byte that the decoder knows before it decodes a token, and that a context may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// For literals: a byte of the output, by its number in
    /// [`literals`](crate::bolz::section::literals).
    Output(u8),
    /// For literals: the position in the block, modulo 256.
    Position,
    /// For literals: how many literals of the same run come before, up to [`LAST_PLACE`].
    Place,
    /// The token this many places before, in the same field.
    Own(usize),
    /// For sequences: the token of an earlier field, `lag` sequences ago.
    Earlier { field: usize, lag: usize },
}

/// The sources, by their numbers in the format.
const SOURCES: [Source; 15] = [
    Source::Output(BYTE_BEFORE),
    Source::Output(TWO_BEFORE),
    Source::Output(MATCH_BYTE),
    Source::Position,
    Source::Place,
    Source::Own(1),
    Source::Own(2),
    Source::Own(3),
    Source::Own(4),
    Source::Earlier { field: DISTANCE, lag: 0 },
    Source::Earlier { field: DISTANCE, lag: 1 },
    Source::Earlier { field: DISTANCE, lag: 2 },
    Source::Earlier { field: LENGTH, lag: 0 },
    Source::Earlier { field: LENGTH, lag: 1 },
    Source::Earlier { field: LENGTH, lag: 2 },
];

/// How a source's byte is narrowed to the width of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    High,
    Low,
    /// The high bits of the byte's four-bit class.
    Class,
    /// The byte itself, capped at the largest value that the width holds.
    Capped,
    /// The byte's group, in a [`Grouping`] that is stored with the field.
    Grouped,
}

const VIEWS: [View; 5] = [View::High, View::Low, View::Class, View::Capped, View::Grouped];

/// Each byte value's group. Groups are numbered in order of first appearance.
pub(crate) type Grouping = [u8; 256];

/// One part of a context: a source's byte, narrowed to `width` bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    pub(crate) source: Source,
    pub(crate) view: View,
    /// From 1 to 8 bits.
    pub(crate) width: u32,
}

impl Term {
    /// The term's value for each byte of its source. `of_sequences` is the field's index and the
    /// bins of all three sequence fields, or `None` for literals.
    fn values<'a>(
        self,
        groupings: &mut impl Iterator<Item = &'a Grouping>,
        of_sequences: Option<(usize, &[Bins; 3])>,
    ) -> [u8; 256] {
        let most = u8::MAX >> (8 - self.width);
        let class = |byte: u8| match (of_sequences, self.source) {
            (Some((_, bins)), Source::Earlier { field, .. }) | (Some((field, bins)), _) => {
                bins[field][usize::from(byte)].class
            }
            (None, _) => signed_class(byte),
        };
        match self.view {
            View::High => std::array::from_fn(|byte| byte as u8 >> (8 - self.width)),
            View::Low => std::array::from_fn(|byte| byte as u8 & most),
            View::Class => std::array::from_fn(|byte| class(byte as u8) << 4 >> (8 - self.width)),
            View::Capped => std::array::from_fn(|byte| most.min(byte as u8)),
            View::Grouped => groupings.next().copied().unwrap_or([0; 256]),
        }
    }

    pub(crate) fn own_lag(self) -> Option<usize> {
        if let Source::Own(lag) = self.source { Some(lag) } else { None }
    }

    /// The source's number in [`literals`](crate::bolz::section::literals), if a sorted field may
    /// use it.
    pub(crate) fn in_output(self) -> Option<u8> {
        match self.source {
            Source::Output(source) => Some(source),
            Source::Position => Some(POSITION),
            _ => None,
        }
    }
}

/// The class of a byte taken as signed: the bit length of its magnitude, and its sign as the lowest
/// bit.
fn signed_class(byte: u8) -> u8 {
    let bit_length = 8 - (byte as i8).unsigned_abs().leading_zeros() as u8;
    bit_length.min(7) << 1 | byte >> 7
}

/// How a field's contexts are computed: the values of up to three terms are concatenated, the first
/// one highest. *Own* terms, which look at the field's own earlier tokens, come last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ContextFunction(pub(crate) [Option<Term>; MOST_TERMS]);

impl ContextFunction {
    /// Reads the context function of the sequence field `of_sequences`, or of literals if that is
    /// `None`.
    pub(crate) fn read(
        source: &mut BitSource,
        of_sequences: Option<usize>,
    ) -> Result<Self, Corrupt> {
        let mut context_fn = Self::default();
        for term in &mut context_fn.0[..source.take(2) as usize] {
            *term = Some(Term {
                source: *SOURCES.get(source.take(4) as usize).ok_or(Corrupt)?,
                view: *VIEWS.get(source.take(3) as usize).ok_or(Corrupt)?,
                width: source.take(3) + 1,
            });
        }
        if context_fn.suits(of_sequences) { Ok(context_fn) } else { Err(Corrupt) }
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn write(self, sink: &mut bolz_codes::bits::BitSink) {
        sink.put(self.terms().count() as u64, 2);
        for Term { source, view, width } in self.terms() {
            let source = SOURCES.iter().position(|&known| known == source);
            sink.put(source.expect("every source in use has a number") as u64, 4);
            sink.put(view as u64, 3);
            sink.put((width - 1).into(), 3);
        }
    }

    /// Whether the format allows this function for the sequence field `of_sequences`, or for
    /// literals if that is `None`.
    pub(crate) fn suits(self, of_sequences: Option<usize>) -> bool {
        let is_there = |term: Term| match (term.source, of_sequences) {
            (Source::Own(_), _) => true,
            (Source::Earlier { field, .. }, own) => own.is_some_and(|own| field < own),
            (_, own) => own.is_none(),
        };
        let fits_its_stage = match self.is_sorted() {
            true => self.terms().all(|term| term.in_output().is_some()),
            false => self.own_width().max(self.width() - self.own_width()) <= u8::BITS,
        };
        self.terms().all(is_there)
            && fits_its_stage
            && self.width() <= MOST_CONTEXTS.ilog2()
            && self.terms().is_sorted_by_key(|term| term.own_lag().is_some())
            && self.terms().filter_map(Term::own_lag).count() <= MOST_OWN_TERMS
    }

    pub(crate) fn terms(self) -> impl Iterator<Item = Term> + Clone {
        self.0.into_iter().flatten()
    }

    /// Each term, with its shift within the context.
    pub(crate) fn shifted_terms(self) -> impl Iterator<Item = (Term, u32)> {
        self.terms().scan(self.width(), |below, term| {
            *below -= term.width;
            Some((term, *below))
        })
    }

    /// Each term, with its shift and its value for each byte. The grouped terms take `groupings` in
    /// turn.
    pub(crate) fn values(
        self,
        groupings: &[Grouping],
        of_sequences: Option<(usize, &[Bins; 3])>,
    ) -> impl Iterator<Item = (Term, u32, [u8; 256])> {
        let mut groupings = groupings.iter();
        self.shifted_terms()
            .map(move |(term, shift)| (term, shift, term.values(&mut groupings, of_sequences)))
    }

    /// How many bits a context has.
    pub(crate) fn width(self) -> u32 {
        self.terms().map(|term| term.width).sum()
    }

    /// How many bits of a context come from the field's own tokens.
    pub(crate) fn own_width(self) -> u32 {
        self.terms().filter(|term| term.own_lag().is_some()).map(|term| term.width).sum()
    }

    /// Whether the decoder of [records](super::record) supports this function.
    pub(crate) fn suits_records(self) -> bool {
        match self.0 {
            [first, None, None] => first
                .is_none_or(|term| matches!(term.source, Source::Own(1) | Source::Earlier { .. })),
            _ => false,
        }
    }

    /// Whether a context depends on the output, so that the field's tokens are sorted into streams.
    pub(crate) fn is_sorted(self) -> bool {
        self.terms().any(|term| matches!(term.source, Source::Output(_)))
    }
}
