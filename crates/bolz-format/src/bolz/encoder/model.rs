//! The codes of a whole section.

use std::sync::Arc;

use super::alphabet::Alphabet;
use super::candidates::Candidates;
use super::column::Column;
use super::field::{FieldModel, Fitter};
use crate::bolz::fitted::known::Part;
use crate::bolz::section::binning::{DISTANCE, LENGTH, RUN};

/// What a model is fitted to.
pub(super) trait Columns {
    fn alphabet(&self) -> Alphabet;
    fn field(&self, field: usize) -> Column<'_>;
    fn literals(&self, part: Part) -> Column<'_>;
}

/// A field's model may be a dictionary's, and is then shared with all who use that.
#[derive(Clone, Debug)]
pub(super) struct Model {
    pub(super) alphabet: Alphabet,
    pub(super) sequences: [Arc<FieldModel>; 3],
    pub(super) leading: Option<Arc<FieldModel>>,
    pub(super) literals: Arc<FieldModel>,
}

impl Model {
    /// The best model for `columns` with the selectors on `candidates`, and those of an `earlier` one.
    pub(super) fn fit(
        fitter: &mut Fitter,
        columns: &impl Columns,
        candidates: Candidates,
        earlier: Option<&Self>,
    ) -> Self {
        let sequences = [DISTANCE, LENGTH, RUN].map(|field| {
            Arc::new(fitter.fit(
                columns.field(field),
                candidates,
                earlier.map(|model| &*model.sequences[field]),
            ))
        });
        let mut fit =
            |part: Part, earlier| Arc::new(fitter.fit(columns.literals(part), candidates, earlier));
        let leading_before = earlier.and_then(|model| model.leading.as_deref());
        let rest_before = earlier.map(|model| &*model.literals);
        let runs = columns.field(RUN);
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
        Self { alphabet: columns.alphabet(), sequences, leading, literals }
    }

    /// The fields of literals, in their order.
    pub(super) fn literal_fields(&self) -> impl Iterator<Item = (Part, &FieldModel)> {
        let rest = if self.leading.is_some() { Part::Trailing } else { Part::All };
        self.leading
            .iter()
            .map(|leading| (Part::Leading, &**leading))
            .chain([(rest, &*self.literals)])
    }
}
