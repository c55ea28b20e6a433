//! The codes of a whole section.

use super::alphabet::Alphabet;
use super::field::{FieldModel, Fitter};
use super::menus::Menu;
use super::tokens::Tokens;
use crate::bolz::fitted::known::Part;
use crate::bolz::section::binning::{DISTANCE, LENGTH, RUN};
use crate::bolz::timing::{Chore, Tally};

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub(super) alphabet: Alphabet,
    pub(super) sequences: [FieldModel; 3],
    pub(super) leading: Option<FieldModel>,
    pub(super) literals: FieldModel,
}

impl Model {
    /// The best model for `tokens` with the selectors on `menu`, and those of an `earlier` one.
    pub(super) fn fit(
        fitter: &mut Fitter,
        tokens: &Tokens,
        menu: Menu,
        earlier: Option<&Self>,
    ) -> Self {
        let sequences = [DISTANCE, LENGTH, RUN].map(|field| {
            fitter.fit(tokens.field(field), menu, earlier.map(|model| &model.sequences[field]))
        });
        let mut fit = |part: Part, earlier| fitter.fit(tokens.literals(part), menu, earlier);
        let leading_before = earlier.and_then(|model| model.leading.as_ref());
        let rest_before = earlier.map(|model| &model.literals);
        let may_part =
            !tokens.sequences.is_empty() && (leading_before.is_some() || menu.is_whole());
        let parted = may_part
            .then(|| (Some(fit(Part::Leading, leading_before)), fit(Part::Trailing, rest_before)));
        let whole = (!may_part || menu.is_whole()).then(|| (None, fit(Part::All, rest_before)));
        let score = |(leading, rest): &(Option<FieldModel>, FieldModel)| {
            rest.score + leading.as_ref().map_or(0, |leading| leading.score)
        };
        let (leading, literals) =
            whole.into_iter().chain(parted).min_by_key(score).expect("one of the two is fitted");
        Self { alphabet: tokens.alphabet, sequences, leading, literals }
    }

    /// The fields of literals, in their order.
    pub(super) fn literal_fields(&self) -> impl Iterator<Item = (Part, &FieldModel)> {
        let rest = if self.leading.is_some() { Part::Trailing } else { Part::All };
        self.leading.iter().map(|leading| (Part::Leading, leading)).chain([(rest, &self.literals)])
    }

    /// The time to read the section of `tokens`, which this was fitted to.
    pub(super) fn picoseconds(&self, tokens: &Tokens) -> u64 {
        let mut tally = Tally::default();
        tally.add(Chore::Section, 1);
        tokens
            .sequences
            .iter()
            .for_each(|own| tally.add_sequence(own.run, own.length, own.distance));
        let sequences =
            self.sequences.iter().enumerate().map(|(field, model)| (tokens.field(field), model));
        let literals = self.literal_fields().map(|(part, model)| (tokens.literals(part), model));
        for (column, model) in sequences.chain(literals).filter(|(column, _)| column.len() > 0) {
            tally.add_field(&model.codes, column.len(), column.role(model.is_relative));
        }
        tally.picoseconds()
    }
}
