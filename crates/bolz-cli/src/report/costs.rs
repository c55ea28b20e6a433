//! The file that `--costs` names.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use bolz_sssp::PriceTable;
use serde::Deserialize;

use crate::console::name;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Costs {
    literals: Vec<Option<u32>>,
    /// Each range's first value, its last, and its price.
    lengths: Vec<(u64, u64, Option<u32>)>,
    distances: Vec<(u64, u64, Option<u32>)>,
}

pub(super) fn read(path: &Path) -> Result<PriceTable> {
    let read = || {
        let Costs { literals, lengths, distances } =
            serde_json::from_reader(BufReader::new(File::open(path)?))?;
        ensure!(
            literals.len() == 256,
            "has {} prices of literals, and must have 256",
            literals.len()
        );
        let [lengths, distances] = [lengths, distances].map(|own| {
            own.into_iter().filter_map(|(first, last, price)| Some((first..=last, price?)))
        });
        Ok(PriceTable::new(literals, lengths, distances)?)
    };
    read().with_context(|| name(path))
}
