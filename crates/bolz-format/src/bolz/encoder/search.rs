//! Alternating parsing and fitting on one span, and keeping the smallest real encoding seen.

use std::ops::Range;

use bolz_codes::price::BIT;
use bolz_sssp::Sequence;
use bolz_sssp::beam::{Beam, Effort, Span};

use super::columns;
use super::model::{Fitter, Menu, Model};
use super::prices::ModelPrices;
use super::schedule::Step;
use super::tokens::Tokens;
use crate::bolz::fitted::MOST_SEQUENCES;
use crate::varint::push_varint;

/// A span this long has enough in a few strips to guess its prices from.
const LONG_SPAN: usize = 1 << 17;

/// A parse with the model fitted to it, written out.
struct Fit {
    sequences: Vec<Sequence>,
    model: Model,
    bytes: Vec<u8>,
}

pub(super) struct Section {
    range: Range<usize>,
    best: Fit,
    /// The model of the last parse, if that was not the best. The search goes on from there, since
    /// going back would only give the same parse again.
    latest: Option<Model>,
    /// Whether halving the best parse has been tried, and did not pay.
    is_whole: bool,
}

impl Section {
    fn new(range: Range<usize>, best: Fit) -> Self {
        Self { range, best, latest: None, is_whole: false }
    }

    /// Appends the section with its header. That of a block's last section leaves out its sizes.
    pub(super) fn write(&self, block_len: usize, payload: &mut Vec<u8>) {
        if self.range.end == block_len {
            payload.push(0);
        } else {
            push_varint(payload, self.range.len() as u64);
            push_varint(payload, self.best.bytes.len() as u64);
        }
        payload.extend(&self.best.bytes);
    }

    fn offer(&mut self, fit: Fit) {
        if fit.bytes.len() < self.best.bytes.len() && fit.sequences.len() <= MOST_SEQUENCES {
            *self = Self::new(self.range.clone(), fit);
        } else {
            self.latest = Some(fit.model);
        }
    }
}

/// One thread's memory for searching spans.
pub(super) struct Searcher<'a> {
    text: &'a [u8],
    beam: Beam,
    fitter: Fitter,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, beam: Beam::new(), fitter: Fitter::new() }
    }

    /// The span as one section, parsed under a guess or else all literals. Where copies only seem to
    /// pay, as in random letters, a search that started from them would never give them up.
    pub(super) fn start(&mut self, span: &Span) -> Vec<Section> {
        let range = span.positions();
        let guess = Model::guess(&self.text[range.clone()], range.end);
        let informed = (range.len() >= LONG_SPAN).then(|| self.try_on_strips(span, &guess));
        let sequences =
            self.parse(span, &range, informed.as_ref().unwrap_or(&guess), Effort::QUICK);
        let first = (sequences.len() <= MOST_SEQUENCES)
            .then(|| self.fit(&range, sequences, Menu::First(1)));
        let all_literals = guess.literals.clusters.price / u64::from(8 * BIT);
        let is_close = first
            .as_ref()
            .is_none_or(|fit| fit.bytes.len() as u64 > all_literals - all_literals / 8);
        let literal = is_close.then(|| self.fit(&range, Vec::new(), Menu::First(1)));
        let best = first.into_iter().chain(literal).min_by_key(|fit| fit.bytes.len());
        vec![Section::new(range, best.expect("one of the two was fitted"))]
    }

    /// A better guess, from parsing a small part of a long span. The bytes that are left as literals
    /// can be quite unlike the whole, as in records with long padding.
    fn try_on_strips(&mut self, span: &Span, guess: &Model) -> Model {
        const STRIPS: usize = 8;
        let (range, mut informed) = (span.positions(), guess.clone());
        let (spacing, len) = (range.len() / STRIPS, range.len() / STRIPS / 32);
        for round in 1..=2 {
            let prices = ModelPrices::new(self.text, &informed);
            let strips: [_; STRIPS] = std::array::from_fn(|strip| {
                let start = range.start + strip * spacing + round * spacing / 3;
                (
                    start..start + len,
                    self.beam.parse(span, start..start + len, &prices, Effort::QUICK),
                )
            });
            let tokens = strips.each_ref().map(|(strip, sequences)| {
                Tokens::new(self.text, strip.clone(), sequences, Some(guess.binnings))
            });
            informed = guess.informed_by(&tokens);
        }
        informed
    }

    /// Takes one step, which never makes the sections larger.
    pub(super) fn step(&mut self, span: &Span, sections: &mut Vec<Section>, step: Step) {
        match step {
            Step::Parse(effort, choices) => {
                // Where literals alone beat a well-informed parse, only a wide search finds more.
                let is_hopeless = |section: &Section| {
                    effort.arrivals <= 2
                        && section.best.sequences.is_empty()
                        && section.range.len() >= LONG_SPAN
                };
                for section in sections.iter_mut().filter(|section| !is_hopeless(section)) {
                    let model = section.latest.as_ref().unwrap_or(&section.best.model);
                    let sequences = self.parse(span, &section.range, model, effort);
                    let menu = if choices > 0 { Menu::First(choices) } else { Menu::As(model) };
                    let fit = self.fit(&section.range, sequences, menu);
                    section.offer(fit);
                }
            }
            Step::Refit(choices) => {
                for section in sections {
                    let fit = self.fit(
                        &section.range,
                        section.best.sequences.clone(),
                        Menu::First(choices),
                    );
                    section.offer(fit);
                }
            }
            Step::Columns => sections.iter_mut().for_each(|section| self.try_columns(section)),
            Step::Split(depth) => {
                for section in std::mem::take(sections) {
                    self.split(section, depth, sections);
                }
            }
        }
    }

    fn parse(
        &mut self,
        span: &Span,
        range: &Range<usize>,
        model: &Model,
        effort: Effort,
    ) -> Vec<Sequence> {
        self.beam.parse(span, range.clone(), &ModelPrices::new(self.text, model), effort)
    }

    fn fit(&mut self, range: &Range<usize>, sequences: Vec<Sequence>, menu: Menu) -> Fit {
        let binnings = if let Menu::As(model) = menu { Some(model.binnings) } else { None };
        let tokens = Tokens::new(self.text, range.clone(), &sequences, binnings);
        let model = self.fitter.fit(&tokens, menu);
        Fit { bytes: model.write(&tokens, range.len()), sequences, model }
    }

    fn try_columns(&mut self, section: &mut Section) {
        let (range, size) = (section.range.clone(), section.best.bytes.len());
        if let Some(sequences) = columns::parse(self.text, range.clone(), size + size / 2) {
            let fit = self.fit(&range, sequences, Menu::First(usize::MAX));
            if fit.bytes.len() < size {
                section.offer(fit);
            }
        }
    }

    /// Halves a section, up to `depth` times, wherever two sets of tables beat one.
    fn split(&mut self, section: Section, depth: u32, sections: &mut Vec<Section>) {
        const SHORTEST: usize = 1 << 12;
        /// A section's header, and then some for the time its tables take to build.
        const TOLL: usize = 48;
        let Section { range, best, .. } = &section;
        if depth == 0 || section.is_whole || range.len() < 2 * SHORTEST {
            return sections.push(section);
        }
        let (before, middle, after) = cut(&best.sequences, range);
        let halves = [(range.start..middle, before), (middle..range.end, after)];
        if halves.iter().any(|(range, _)| range.len() < SHORTEST) {
            return sections.push(section);
        }
        let halves = halves.map(|(range, sequences)| {
            Section::new(range.clone(), self.fit(&range, sequences, Menu::As(&best.model)))
        });
        if halves.iter().map(|half| half.best.bytes.len()).sum::<usize>() + TOLL >= best.bytes.len()
        {
            return sections.push(Section { is_whole: true, ..section });
        }
        halves.into_iter().for_each(|half| self.split(half, depth - 1, sections));
    }
}

/// Cuts a parse of `range` at its middle, or at the start of the copy that holds the middle.
fn cut(sequences: &[Sequence], range: &Range<usize>) -> (Vec<Sequence>, usize, Vec<Sequence>) {
    let (mut middle, mut position) = (range.start + range.len() / 2, range.start);
    let before = sequences.iter().take_while(|sequence| {
        let end = position + (sequence.run + sequence.length) as usize;
        (end <= middle).then(|| position = end).is_some()
    });
    let (before, after) = sequences.split_at(before.count());
    let mut after = after.to_vec();
    if let Some(first) = after.first_mut() {
        middle = middle.min(position + first.run as usize);
        first.run -= (middle - position) as u32;
    }
    (before.to_vec(), middle, after)
}
