//! A dictionary's tables as a [`Model`], for the encoder to price and write with.

use std::sync::{Arc, OnceLock};

use super::alphabet::Alphabet;
use super::field::FieldModel;
use super::model::Model;
use super::prices::PriceList;
use crate::bolz::fitted::dictionary_tables::{DictionaryField, DictionaryTables};
use crate::bolz::fitted::lanes::EncodeTables;
use crate::bolz::section::binning::{DISTANCE, FIRST_DELTA, REPEATS};
use crate::settings::TimePrice;

pub(crate) struct DictionaryModel {
    pub(super) model: Model,
    /// The price list for the first price of time that was asked for, cached.
    prices: OnceLock<(TimePrice, Arc<PriceList>)>,
}

impl DictionaryModel {
    pub(crate) fn new(tables: &DictionaryTables) -> Self {
        let field = |DictionaryField { is_relative, codes, .. }: &DictionaryField| {
            let mut counts: Vec<_> =
                codes.tables.iter().map(|weights| weights.counts(codes.log)).collect();
            counts.resize(counts.len().max(1), [1; 256]);
            let mut codes = codes.clone();
            codes.map.resize(codes.map.len().max(1), 0);
            Arc::new(FieldModel {
                is_relative: *is_relative,
                ruled_out: 0,
                prebuilt: Some(EncodeTables::new(&codes)),
                codes,
                counts,
                score: 0,
            })
        };
        let sequences = tables.sequences.each_ref().map(field);
        let last_delta = sequences[DISTANCE]
            .counts
            .iter()
            .filter_map(|counts| counts[FIRST_DELTA..].iter().rposition(|&count| count > 0))
            .max();
        let alphabet = Alphabet {
            binnings: tables.binnings,
            delta_octaves: last_delta.map_or(0, |delta| delta / REPEATS + 1) as u32,
        };
        let leading = tables.leading.as_deref().map(field);
        let literals = field(&tables.literals);
        Self { model: Model { alphabet, sequences, leading, literals }, prices: OnceLock::new() }
    }

    pub(super) fn prices(&self, time: TimePrice) -> Arc<PriceList> {
        let new = || Arc::new(PriceList::new(&self.model, time));
        let (first, prices) = self.prices.get_or_init(|| (time, new()));
        if *first == time { Arc::clone(prices) } else { new() }
    }
}
