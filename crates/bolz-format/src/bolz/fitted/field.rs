//! A field's codes: its context function, its context map and the weights of its tANS tables.

use bolz_codes::bits::BitSource;

use super::context::{ContextFunction, Grouping, Term, View};
use super::weights::Weights;
use crate::bolz::section::binning::Bins;
use crate::bolz::section::literals::MOST_STREAMS;
use crate::context_map::runs;
use crate::error::Refusal;

/// A table has at most 2^12 states, so one 16-byte load holds the bits for eight lanes.
pub(crate) const MOST_LOG: u32 = 12;
/// In place of a table's log, this says that the tokens are stored uncoded.
const RAW: u32 = 15;

/// The most states that the tables of a field of `tokens` may have together. A state takes about as
/// long to build as two tokens to decode, so this bounds the work on tables by the content.
pub(crate) fn most_states(tokens: usize) -> usize {
    tokens.saturating_mul(8)
}

/// The order of the Exp-Golomb code for the length of a sorted field's stream.
pub(crate) fn length_order(tokens: usize, streams: usize) -> u32 {
    (tokens / streams + 1).ilog2()
}

/// How many interleaved tANS states a field has. Each costs about five bits, and more decode
/// faster.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Lanes {
    #[default]
    One,
    Few,
    Many,
}

impl Lanes {
    pub(crate) const ALL: [Self; 3] = [Self::One, Self::Few, Self::Many];

    #[inline(always)]
    pub(super) fn read(source: &mut BitSource) -> Result<Self, Refusal> {
        Self::ALL.get(source.take_golomb(0) as usize).copied().ok_or(Refusal::Corrupt)
    }

    pub(crate) const fn count(self) -> usize {
        [1, 8, 32][self as usize]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Codes {
    pub(crate) context_fn: ContextFunction,
    pub(crate) groupings: Vec<Grouping>,
    /// The context map: each context's table. Tables are numbered in order of first appearance.
    pub(crate) map: Vec<u8>,
    /// Each table's weights. Empty if the tokens are stored uncoded.
    pub(crate) tables: Vec<Weights>,
    /// Each table has 2^`log` states.
    pub(crate) log: u32,
    pub(crate) lanes: Lanes,
}

impl Codes {
    /// Reads the codes for `tokens` tokens of the sequence field `of_sequences`, or of literals if
    /// that is `None`.
    #[inline(always)]
    pub(crate) fn read(
        &mut self,
        source: &mut BitSource,
        tokens: usize,
        of_sequences: Option<usize>,
    ) -> Result<(), Refusal> {
        self.context_fn = ContextFunction::default();
        self.groupings.clear();
        self.map.clear();
        self.tables.clear();
        self.log = source.take(4);
        match self.log {
            RAW => return Ok(()),
            ..=MOST_LOG => self.context_fn = ContextFunction::read(source, of_sequences)?,
            _ => return Err(Refusal::Corrupt),
        }
        self.lanes = Lanes::read(source)?;
        for term in self.context_fn.terms().filter(|term| term.view == View::Grouped) {
            let mut grouping = [0; 256];
            runs::read(source, &mut grouping, 1 << term.width)?;
            self.groupings.push(grouping);
        }
        self.map.resize(1 << self.context_fn.width(), 0);
        let tables = runs::read(source, &mut self.map, MOST_STREAMS)?;
        if tables << self.log > most_states(tokens) {
            return Err(Refusal::CostlyTables);
        }
        for _ in 0..tables {
            self.tables.push(Weights::read(source)?);
        }
        let fits = |weights: &Weights| weights.present() <= 1 << self.log;
        if self.tables.iter().all(fits) { Ok(()) } else { Err(Refusal::Corrupt) }
    }

    /// Each term with its value for each byte, shifted into place. If there is only one term, the
    /// values are table numbers, which spares each token the context map. Empty for a sorted field.
    pub(crate) fn terms(
        &self,
        of_sequences: Option<(usize, &[Bins; 3])>,
    ) -> impl Iterator<Item = (Term, [u8; 256])> {
        let terms = self.context_fn.values(&self.groupings, of_sequences);
        terms.filter(|_| !self.context_fn.is_sorted()).map(move |(term, shift, values)| {
            // The known terms and the own terms are kept in separate bytes.
            let shift =
                shift - if term.own_lag().is_some() { 0 } else { self.context_fn.own_width() };
            let place = |value: u8| {
                if self.is_mapped() { value << shift } else { self.map[usize::from(value)] }
            };
            (term, values.map(place))
        })
    }

    /// Whether [`terms`](Self::terms) give a context that must still be mapped to a table.
    pub(crate) fn is_mapped(&self) -> bool {
        self.context_fn.terms().count() > 1
    }

    pub(crate) fn is_raw(&self) -> bool {
        self.tables.is_empty()
    }
}

#[cfg(feature = "encoder")]
impl Codes {
    pub(crate) fn write(&self, sink: &mut bolz_codes::bits::BitSink) {
        if self.is_raw() {
            return sink.put(RAW.into(), 4);
        }
        sink.put(self.log.into(), 4);
        self.context_fn.write(sink);
        sink.put_golomb(self.lanes as u32, 0);
        self.groupings.iter().for_each(|grouping| runs::write(grouping, sink));
        runs::write(&self.map, sink);
        self.tables.iter().for_each(|weights| weights.write(sink));
    }
}
