//! The search loop, which applies a level's steps to the sections of a span.

use bolz_sssp::ParseError;
use bolz_sssp::beam::Span;

use super::coding::{Coding, SpanParser, Start};
use super::section::{Part, Section};
use super::step::{Round, Step};
use crate::settings::Work;

/// A proposal is parsed again while it is larger than the best by no more than one part in this many.
const PROPOSAL_MARGIN: u64 = 3;

/// The smallest way to write `span` in `coding` that these steps find.
pub(crate) fn search<C: Coding>(
    coding: C,
    span: &Span,
    steps: &[Step<C::Pricing, C::Fitting>],
    work: &Work,
) -> Result<C::Written, ParseError> {
    // The start and each step count for an equal share of the span's bytes.
    let done_after = |turns: usize| span.positions().len() * turns / (1 + steps.len());
    let mut searcher = Searcher { coding, parser: SpanParser::new(span) };
    let mut sections = vec![searcher.start()];
    let mut kept = None;
    work.report(done_after(1))?;
    for (turn, step) in (1..).zip(steps) {
        match *step {
            Step::Parse(round) => sections.iter_mut().for_each(|own| searcher.parse(own, &round)),
            Step::Refit(how) => sections.iter_mut().for_each(|own| searcher.refit(own, how)),
            Step::Propose { fitting, then } => {
                sections.iter_mut().for_each(|own| searcher.propose(own, fitting, then))
            }
            Step::Halve { times, then } => {
                for section in std::mem::take(&mut sections) {
                    searcher.halve(section, times, then, &mut sections);
                }
            }
            Step::Divide { grain } => searcher.divide(&mut sections, grain),
            Step::Keep => kept = Some(searcher.coding.write(&sections, kept)),
        }
        work.report(done_after(turn + 1) - done_after(turn))?;
    }
    Ok(searcher.coding.write(&sections, kept))
}

struct Searcher<'a, C> {
    coding: C,
    parser: SpanParser<'a>,
}

impl<C: Coding> Searcher<'_, C> {
    /// The span as one section, with the coding's first parse or all literals, whichever is smaller.
    fn start(&mut self) -> Section<C::Model> {
        let range = self.parser.positions();
        let Start { sequences, fitting, literal_floor } = self.coding.start(&mut self.parser);
        let has_copies = !sequences.is_empty();
        let mut best = self.coding.fit(&range, sequences, fitting, None);
        if has_copies && best.bits > literal_floor {
            let literals = self.coding.fit(&range, Vec::new(), fitting, None);
            best = std::cmp::min_by_key(best, literals, |fit| fit.bits);
        }
        Section::new(range, best)
    }

    fn parse(&mut self, section: &mut Section<C::Model>, round: &Round<C::Pricing, C::Fitting>) {
        let Some(prices) = self.coding.prices(section, round) else { return };
        let sequences = self.parser.parse(&section.range, &prices, round.effort);
        let fit = self.coding.fit(&section.range, sequences, round.fitting, Some(section.latest()));
        section.offer(fit);
    }

    fn refit(&mut self, section: &mut Section<C::Model>, fitting: C::Fitting) {
        let sequences = section.best.sequences.clone();
        let fit = self.coding.fit(&section.range, sequences, fitting, Some(&section.best.model));
        section.offer(fit);
    }

    /// Tries the coding's proposed parses. One that loses is dropped with its model, since the next
    /// parse should not be priced from it.
    fn propose(
        &mut self,
        section: &mut Section<C::Model>,
        fitting: C::Fitting,
        then: &[Round<C::Pricing, C::Fitting>],
    ) {
        for sequences in self.coding.propose(section, self.parser.span()) {
            let fit = self.coding.fit(&section.range, sequences, fitting, None);
            let mut rival = Section::new(section.range.clone(), fit);
            let best = section.best.bits;
            for round in then {
                if rival.best.bits < best + best / PROPOSAL_MARGIN {
                    self.parse(&mut rival, round);
                }
            }
            if rival.best.bits < best {
                *section = rival;
            }
        }
    }

    /// Appends `section` to `sections`, whole or in parts.
    fn halve(
        &mut self,
        mut section: Section<C::Model>,
        times: u32,
        then: &[Round<C::Pricing, C::Fitting>],
        sections: &mut Vec<Section<C::Model>>,
    ) {
        if times == 0 || section.is_whole {
            return sections.push(section);
        }
        match self.halves(&section, then) {
            Some(halves) if Self::pays(&halves, std::slice::from_ref(&section)) => {
                halves.into_iter().for_each(|half| self.halve(half, times - 1, then, sections));
            }
            _ => {
                section.is_whole = true;
                sections.push(section);
            }
        }
    }

    fn halves(
        &mut self,
        section: &Section<C::Model>,
        then: &[Round<C::Pricing, C::Fitting>],
    ) -> Option<Vec<Section<C::Model>>> {
        let middle = self.coding.middle(section)?;
        let parts = Part::joined(std::slice::from_ref(section)).cut(&[middle]);
        if parts.iter().any(|part| part.range.len() < C::SHORTEST_HALF) {
            return None;
        }
        let half = |part| {
            let mut half = self.section(part, Some(&section.best.model));
            then.iter().for_each(|round| self.parse(&mut half, round));
            half
        };
        Some(parts.into_iter().map(half).collect())
    }

    fn divide(&mut self, sections: &mut Vec<Section<C::Model>>, grain: usize) {
        let whole = Part::joined(sections);
        let parts = whole.cut(&self.coding.boundaries(&whole.range, &whole.sequences, grain));
        let new: Vec<_> = parts.into_iter().map(|part| self.section(part, None)).collect();
        if Self::pays(&new, sections) {
            *sections = new;
        }
    }

    fn section(&mut self, part: Part, earlier: Option<&C::Model>) -> Section<C::Model> {
        let fit = self.coding.fit(&part.range, part.sequences, C::Fitting::default(), earlier);
        Section::new(part.range, fit)
    }

    /// Whether the sections `new` should replace `old`, which cover the same text.
    fn pays(new: &[Section<C::Model>], old: &[Section<C::Model>]) -> bool {
        let bits = |section: &Section<C::Model>| {
            let stored = C::stored_bits(section.range.len()).unwrap_or(u64::MAX);
            section.best.bits.min(stored) + C::TOLL
        };
        new.iter().map(bits).sum::<u64>() < old.iter().map(bits).sum()
    }
}
