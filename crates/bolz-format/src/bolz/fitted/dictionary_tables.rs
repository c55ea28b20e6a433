//! The codes of a dictionary: a section's, with no tokens, and with their tables built once for all.

use bolz_codes::bits::BitSource;

use super::field::Codes;
use super::lanes::Links;
use super::prepared::Prepared;
use crate::bolz::section::binning::{Bin, Binning, Bins};
use crate::cpu::{Cpu, IS_LEAN};
use crate::error::Refusal;

/// A shorter field in preset codes has one lane, and does not say so.
pub(crate) const FEWEST_TO_STATE_LANES: usize = 128;

#[derive(Default)]
pub(crate) struct DictionaryField {
    pub(crate) is_relative: bool,
    pub(crate) codes: Codes,
    pub(super) prepared: Prepared,
}

pub(crate) struct DictionaryTables {
    pub(crate) binnings: [Binning; 3],
    pub(super) bins: Box<[Bins; 3]>,
    pub(crate) sequences: Box<[DictionaryField; 3]>,
    pub(crate) leading: Option<Box<DictionaryField>>,
    pub(crate) literals: Box<DictionaryField>,
    /// For the three sequence fields and the literals, if a block in these codes can be read as a
    /// [`record`](super::record).
    pub(super) links: Option<Box<[Links; 4]>>,
}

impl DictionaryField {
    fn read(
        source: &mut BitSource,
        of_sequences: Option<(usize, &[Bins; 3])>,
    ) -> Result<Self, Refusal> {
        let mut field =
            Self { is_relative: of_sequences.is_none() && source.take(1) == 1, ..Self::default() };
        field.codes.read(source, usize::MAX, of_sequences.map(|(field, _)| field))?;
        field.prepared.prepare(&field.codes, of_sequences, Cpu::detect());
        Ok(field)
    }

    fn links(&self) -> Option<Links> {
        let is_plain =
            !self.is_relative && !self.codes.is_raw() && self.codes.selector.suits_records();
        (is_plain && !IS_LEAN).then(|| Links::new(&self.prepared.tables))?
    }
}

impl DictionaryTables {
    /// Reads all of `source`.
    pub(crate) fn read(source: &mut BitSource) -> Result<Self, Refusal> {
        let mut binnings = [Binning::default(); 3];
        let mut bins = Box::new([[Bin::default(); 256]; 3]);
        let mut sequences = Box::<[DictionaryField; 3]>::default();
        for (field, own) in sequences.iter_mut().enumerate() {
            binnings[field] = Binning::read(source)?;
            bins[field] = binnings[field].bins_with_steps(field);
            *own = DictionaryField::read(source, Some((field, &bins)))?;
        }
        let is_parted = source.take(1) == 1;
        let mut literal_field = || DictionaryField::read(source, None).map(Box::new);
        let leading = is_parted.then(&mut literal_field).transpose()?;
        let literals = literal_field()?;
        let links = sequences.iter().chain([&*literals]).map(DictionaryField::links);
        let links = links.collect::<Option<Vec<_>>>().filter(|_| leading.is_none());
        let links = links.and_then(|links| links.try_into().ok());
        let preset = Self { binnings, bins, sequences, leading, literals, links };
        if source.is_at_end() { Ok(preset) } else { Err(Refusal::Corrupt) }
    }
}
