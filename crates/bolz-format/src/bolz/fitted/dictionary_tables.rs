//! A dictionary's tables: codes for each field of a section, whose tANS tables are built only once.

use bolz_codes::bits::BitSource;

use super::field::Codes;
use super::lanes::SingleLaneTables;
use super::prepared::Prepared;
use crate::bolz::section::binning::{Bin, Binning, Bins};
use crate::cpu::{Cpu, IS_LEAN};
use crate::error::Refusal;

/// A field in a dictionary's codes stores its number of lanes only if it has this many tokens. A
/// shorter one has one lane.
pub(crate) const FEWEST_FOR_LANES: usize = 128;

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
    /// Single-lane tables for the three sequence fields and the literals, if a block in these codes
    /// can be read as a [`record`](super::record).
    pub(super) single: Option<Box<[SingleLaneTables; 4]>>,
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

    fn single(&self) -> Option<SingleLaneTables> {
        let is_plain =
            !self.is_relative && !self.codes.is_raw() && self.codes.context_fn.suits_records();
        (is_plain && !IS_LEAN).then(|| SingleLaneTables::new(&self.prepared.tables))?
    }
}

impl DictionaryTables {
    /// Reads the tables, which must take up all of `source`.
    pub(crate) fn read(source: &mut BitSource) -> Result<Self, Refusal> {
        let mut binnings = [Binning::default(); 3];
        let mut bins = Box::new([[Bin::default(); 256]; 3]);
        let mut sequences = Box::<[DictionaryField; 3]>::default();
        for (field, own) in sequences.iter_mut().enumerate() {
            binnings[field] = Binning::read(source)?;
            bins[field] = binnings[field].bins_with_deltas(field);
            *own = DictionaryField::read(source, Some((field, &bins)))?;
        }
        let is_parted = source.take(1) == 1;
        let mut literal_field = || DictionaryField::read(source, None).map(Box::new);
        let leading = is_parted.then(&mut literal_field).transpose()?;
        let literals = literal_field()?;
        let single = sequences.iter().chain([&*literals]).map(DictionaryField::single);
        let single = single.collect::<Option<Vec<_>>>().filter(|_| leading.is_none());
        let single = single.and_then(|single| single.try_into().ok());
        let tables = Self { binnings, bins, sequences, leading, literals, single };
        if source.is_at_end() { Ok(tables) } else { Err(Refusal::Corrupt) }
    }
}
