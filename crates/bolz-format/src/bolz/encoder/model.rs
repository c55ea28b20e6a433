//! The codes of a whole section.

use std::sync::Arc;

use super::alphabet::Alphabet;
use super::candidates::Candidates;
use super::field::{FieldModel, Fitter};
use super::field_tokens::FieldTokens;
use crate::bolz::fitted::known::Part;
use crate::bolz::section::binning::{DISTANCE, LENGTH, RUN};

/// The tokens of all fields of a section, or of many samples, that a model is fitted to.
pub(super) trait SectionTokens {
    fn alphabet(&self) -> Alphabet;
    fn field(&self, field: usize) -> FieldTokens<'_>;
    fn literals(&self, part: Part) -> FieldTokens<'_>;
}

/// The alphabet and each field's model. A field's model may be a dictionary's, and is then shared
/// by all its users.
#[derive(Clone, Debug)]
pub(super) struct Model {
    pub(super) alphabet: Alphabet,
    pub(super) sequences: [Arc<FieldModel>; 3],
    pub(super) leading: Option<Arc<FieldModel>>,
    pub(super) literals: Arc<FieldModel>,
}

impl Model {
    /// The best model for `tokens`, from the context models of `candidates` and of an `earlier`
    /// fit.
    pub(super) fn fit(
        fitter: &mut Fitter,
        tokens: &impl SectionTokens,
        candidates: Candidates,
        earlier: Option<&Self>,
    ) -> Self {
        let sequences = [DISTANCE, LENGTH, RUN].map(|field| {
            let earlier = earlier.map(|model| &*model.sequences[field]);
            Arc::new(fitter.fit(tokens.field(field), candidates, earlier))
        });
        let mut fit =
            |part: Part, earlier| Arc::new(fitter.fit(tokens.literals(part), candidates, earlier));
        let leading_before = earlier.and_then(|model| model.leading.as_deref());
        let rest_before = earlier.map(|model| &*model.literals);
        let runs = tokens.field(RUN);
        let may_part = runs.len() > 0
            && !runs.is_of_records()
            && (leading_before.is_some() || candidates.is_whole());
        let parted = may_part
            .then(|| (Some(fit(Part::Leading, leading_before)), fit(Part::Trailing, rest_before)));
        let whole =
            (!may_part || candidates.is_whole()).then(|| (None, fit(Part::All, rest_before)));
        let score = |(leading, rest): &(Option<Arc<FieldModel>>, Arc<FieldModel>)| {
            rest.score + leading.as_ref().map_or(0, |leading| leading.score)
        };
        let (leading, literals) =
            whole.into_iter().chain(parted).min_by_key(score).expect("one of the two is fitted");
        Self { alphabet: tokens.alphabet(), sequences, leading, literals }
    }

    /// The fields of literals, in the order they are stored.
    pub(super) fn literal_fields(&self) -> impl Iterator<Item = (Part, &FieldModel)> {
        let rest = if self.leading.is_some() { Part::Trailing } else { Part::All };
        self.leading
            .iter()
            .map(|leading| (Part::Leading, &**leading))
            .chain([(rest, &*self.literals)])
    }
}
