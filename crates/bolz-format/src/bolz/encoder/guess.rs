//! The model that a search starts from.

use super::cluster::{Clusters, Counts};
use super::model::{FieldModel, Model};
use super::tokens::{Part, Tokens};
use crate::bolz::fitted::binning::Binning;
use crate::bolz::fitted::context::Selector;
use crate::bolz::fitted::literals::Picker;
use crate::bolz::fitted::{DISTANCE, REPEATS};

impl Model {
    /// A first guess, from the bytes alone: literals by their frequency in `section`, any octave of
    /// distance as likely as another, and short runs and copies likelier than long ones.
    pub(super) fn guess(section: &[u8], reach: usize) -> Self {
        let binnings = [Binning::new(1, 0, 0), Binning::new(4, 2, 0), Binning::new(4, 2, 0)];
        let mut bytes = [0; 256];
        section.iter().for_each(|&byte| bytes[usize::from(byte)] += 1);
        let distances = std::array::from_fn(|token| match token.checked_sub(REPEATS) {
            None => 1600 >> token.min(2),
            Some(binned) => {
                400 * u32::from((1..=binnings[DISTANCE].token(reach as u32)).contains(&binned))
            }
        });
        let lengths = std::array::from_fn(
            |token| if token < 2 { 300 } else { 8000 / (token as u32 + 2) } * u32::from(token < 60),
        );
        let runs = std::array::from_fn(|token| {
            8000 / (token as u32 + 1).pow(2) + 40 * u32::from(token < 60)
        });
        Self::plain(binnings, [distances, lengths, runs], bytes)
    }

    /// A second guess, with no contexts either: the counts of some parses in this one's binnings.
    pub(super) fn informed_by(&self, parses: &[Tokens]) -> Self {
        let mut sequences: [_; 3] = std::array::from_fn(|field| {
            let pairs = parses.iter().flat_map(|tokens| tokens.pairs(field, Selector::None));
            self.sequences[field].recounted(pairs)
        });
        // Contexts will make literals cheaper, and a search seldom gives up copies that it began with.
        // So 7/8 of the chance goes to a distance that no block has, and each copy costs 3 bits more.
        sequences[DISTANCE][255] = 7 * sequences[DISTANCE].iter().sum::<u32>();
        let plain = Picker::new(Selector::None, false);
        let pairs = parses.iter().flat_map(|tokens| tokens.literals(Part::All).pairs(plain));
        Self::plain(self.binnings, sequences, self.literals.recounted(pairs))
    }

    fn plain(binnings: [Binning; 3], sequences: [Counts; 3], literals: Counts) -> Self {
        let field = |counts| FieldModel {
            selector: Selector::None,
            is_relative: false,
            clusters: Clusters::single(counts),
            score: 0,
        };
        Self { binnings, sequences: sequences.map(field), leading: None, literals: field(literals) }
    }
}

impl FieldModel {
    /// The counts of `pairs`. A token that they lack keeps a little of its chance in this model.
    fn recounted(&self, pairs: impl Iterator<Item = (u8, u8)>) -> Counts {
        let before = self.clusters.streams[0].map(u64::from);
        let all: u64 = before.iter().sum();
        let mut counts = before.map(|count| (256 * count).div_ceil(all) as u32);
        pairs.for_each(|(_, token)| counts[usize::from(token)] += 4);
        counts
    }
}
