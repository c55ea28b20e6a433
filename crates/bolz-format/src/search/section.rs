//! A stretch of text with codes of its own.

use std::ops::Range;

use bolz_sssp::Sequence;

/// A parse, with the codes that were fitted to it.
pub(crate) struct Fit<Model> {
    pub(crate) sequences: Vec<Sequence>,
    pub(crate) model: Model,
    /// The real encoded size, or [`Fit::UNWRITABLE`].
    pub(crate) bits: u64,
}

impl<Model> Fit<Model> {
    /// The size of a parse that the format cannot hold. Any other beats it, and sums do not overflow.
    pub(crate) const UNWRITABLE: u64 = 1 << 48;
}

/// The positions `range`, and the best way found to write them.
pub(crate) struct Section<Model> {
    pub(crate) range: Range<usize>,
    pub(crate) best: Fit<Model>,
    /// The model of the last parse, if that was not the best.
    latest: Option<Model>,
    /// Whether halving the best parse has been tried, and did not pay.
    pub(super) is_whole: bool,
}

impl<Model> Section<Model> {
    pub(crate) fn new(range: Range<usize>, best: Fit<Model>) -> Self {
        Self { range, best, latest: None, is_whole: false }
    }

    /// The model of the last parse, whether or not that was the best.
    pub(crate) fn latest(&self) -> &Model {
        self.latest.as_ref().unwrap_or(&self.best.model)
    }

    /// Keeps `fit` if it is smaller, and its model in any case.
    pub(super) fn offer(&mut self, fit: Fit<Model>) {
        if fit.bits < self.best.bits {
            *self = Self::new(self.range.clone(), fit);
        } else {
            self.latest = Some(fit.model);
        }
    }
}

/// Some positions and their parse, before codes are fitted to them.
pub(super) struct Part {
    pub(super) range: Range<usize>,
    pub(super) sequences: Vec<Sequence>,
}

impl Part {
    /// The parses of consecutive `sections` as one.
    pub(super) fn joined<Model>(sections: &[Section<Model>]) -> Self {
        let start = sections.first().map_or(0, |first| first.range.start);
        let mut joined = Self { range: start..start, sequences: Vec::new() };
        let mut copied = start;
        for Section { range, best, .. } in sections {
            let mut position = range.start;
            for &sequence in &best.sequences {
                position += sequence.run as usize;
                joined.sequences.push(Sequence { run: (position - copied) as u32, ..sequence });
                position += sequence.length as usize;
                copied = position;
            }
            joined.range.end = range.end;
        }
        joined
    }

    /// The parts between `cuts`, which ascend. A cut inside a copy moves to that copy's start.
    pub(super) fn cut(&self, cuts: &[usize]) -> Vec<Self> {
        let mut sequences = self.sequences.iter().peekable();
        let mut start = self.range.start;
        let mut copied = start;
        let part = |&cut: &usize| {
            let mut part = Self { range: start..cut, sequences: Vec::new() };
            while let Some(&&sequence) = sequences.peek() {
                let copy = copied + sequence.run as usize;
                if copy + sequence.length as usize > cut {
                    part.range.end = cut.min(copy);
                    break;
                }
                let run = (copy - copied.max(start)) as u32;
                part.sequences.push(Sequence { run, ..sequence });
                copied = copy + sequence.length as usize;
                sequences.next();
            }
            start = part.range.end;
            part
        };
        cuts.iter().chain([&self.range.end]).map(part).collect()
    }
}
