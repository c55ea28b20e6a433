//! The model that a search starts from.

use super::cluster::{Clusters, Counts};
use super::model::{FieldModel, Model};
use crate::block::fitted::binning::Binning;
use crate::block::fitted::context::Selector;
use crate::block::fitted::{DISTANCE, REPEATS};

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
        Self {
            binnings,
            sequences: [distances, lengths, runs].map(FieldModel::plain),
            leading: None,
            literals: FieldModel::plain(bytes),
        }
    }
}

impl FieldModel {
    fn plain(counts: Counts) -> Self {
        Self {
            selector: Selector::None,
            is_relative: false,
            clusters: Clusters::single(counts),
            score: 0,
        }
    }
}
