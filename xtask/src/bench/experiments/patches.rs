//! `--patch-from` against other delta compressors, on the same pairs of files.

use anyhow::Result;
use fastrand::Rng;

use super::{Findings, largest, peers};
use crate::bench::corpus::Sample;
use crate::bench::runner::Runner;
use crate::bench::tools;

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    let pair = |new: &Sample| {
        let name = new.name.strip_suffix(".new")?;
        let old = runner.samples.iter().find(|old| old.name.strip_suffix(".old") == Some(name))?;
        Some(Sample { name: name.to_owned(), old: Some(old.path.clone()), ..new.clone() })
    };
    let mut pairs: Vec<_> = runner.samples.iter().filter_map(pair).collect();
    if pairs.is_empty() {
        let old = largest(runner);
        runner.note(format!(
            "the corpus has no NAME.old and NAME.new, so {} is edited at random",
            old.name
        ));
        let new = Sample::write("edited", &edited(&old.read()?), runner.scratch.path())?;
        pairs.push(Sample { old: Some(old.path.clone()), ..new });
    }
    Ok(peers::run_on(runner, &pairs, "patches", "Patches", tools::patchers(runner.args)))
}

/// `text` with a few bytes replaced by others about every kilobyte.
fn edited(mut text: &[u8]) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let mut new = Vec::new();
    while let Some(kept) = text.split_off(..rng.usize(20..2000)) {
        new.extend(&kept[rng.usize(..10)..]);
        new.extend((0..rng.u8(..10)).map(|_| rng.u8(b'a'..=b'z')));
    }
    [&new, text].concat()
}
