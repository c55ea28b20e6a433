//! The codes of a dictionary: a section's, with no tokens, and with their tables built once for all.

use bolz_codes::bits::BitSource;

use super::field::Codes;
use super::prepared::Prepared;
use crate::bolz::section::binning::{Bin, Binning, Bins};
use crate::cpu::Cpu;
use crate::error::Refusal;

/// A shorter field in preset codes has one lane, and does not say so.
pub(crate) const FEWEST_TO_STATE_LANES: usize = 128;

#[derive(Default)]
pub(crate) struct PresetField {
    pub(crate) is_relative: bool,
    pub(crate) codes: Codes,
    pub(super) prepared: Prepared,
}

pub(crate) struct Preset {
    pub(crate) binnings: [Binning; 3],
    pub(super) bins: Box<[Bins; 3]>,
    pub(crate) sequences: Box<[PresetField; 3]>,
    pub(crate) leading: Option<Box<PresetField>>,
    pub(crate) literals: Box<PresetField>,
    /// Whether a block in these codes can be read as a [`record`](super::record).
    pub(super) suits_records: bool,
}

impl PresetField {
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
}

impl Preset {
    /// Reads all of `source`.
    pub(crate) fn read(source: &mut BitSource) -> Result<Self, Refusal> {
        let mut binnings = [Binning { direct: 0, high: 0, low: 0 }; 3];
        let mut bins = Box::new([[Bin::default(); 256]; 3]);
        let mut sequences = Box::<[PresetField; 3]>::default();
        for (field, own) in sequences.iter_mut().enumerate() {
            binnings[field] = Binning::read(source)?;
            bins[field] = binnings[field].bins_with_steps(field);
            *own = PresetField::read(source, Some((field, &bins)))?;
        }
        let is_parted = source.take(1) == 1;
        let mut literal_field = || PresetField::read(source, None).map(Box::new);
        let leading = is_parted.then(&mut literal_field).transpose()?;
        let literals = literal_field()?;
        let is_plain = |field: &PresetField| {
            !field.is_relative && !field.codes.is_raw() && field.codes.selector.suits_records()
        };
        let suits_records = leading.is_none() && sequences.iter().chain([&*literals]).all(is_plain);
        let preset = Self { binnings, bins, sequences, leading, literals, suits_records };
        if source.is_at_end() { Ok(preset) } else { Err(Refusal::Corrupt) }
    }
}
