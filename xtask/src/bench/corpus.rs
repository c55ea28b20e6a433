//! The files that are measured.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

use crate::generated;

#[derive(Clone, Debug)]
pub(super) struct Sample {
    /// The path relative to the corpus folder, so that runs on different machines can be compared.
    pub(super) name: String,
    pub(super) path: PathBuf,
    pub(super) len: u64,
    /// The old file, if the sample is to be written as a patch.
    pub(super) old: Option<PathBuf>,
}

impl Sample {
    pub(super) fn write(name: &str, bytes: &[u8], folder: &Path) -> Result<Self> {
        let path = folder.join(name);
        fs::write(&path, bytes)?;
        Ok(Self { name: name.to_owned(), path, len: bytes.len() as u64, old: None })
    }

    pub(super) fn read(&self) -> Result<Vec<u8>> {
        fs::read(&self.path).with_context(|| format!("cannot read {}", self.path.display()))
    }
}

/// The files under `roots`, or the default samples if `roots` is empty.
pub(super) fn find(roots: &[PathBuf], scratch: &Path) -> Result<Vec<Sample>> {
    if roots.is_empty() {
        let mut samples = find(&[super::workspace().join("testdata/samples")], scratch)?;
        samples.push(Sample::write("generated-records", &generated::records(1 << 17), scratch)?);
        samples.push(Sample::write("generated-words", &generated::words(1 << 18), scratch)?);
        return Ok(samples);
    }
    let mut samples: Vec<Sample> = Vec::new();
    for root in roots {
        let base = if root.is_dir() { root } else { root.parent().unwrap_or(root) };
        for entry in WalkDir::new(root).follow_links(true).sort_by_file_name() {
            let entry = entry.map_err(|error| anyhow::anyhow!("{error}"))?;
            let path = entry.path().to_owned();
            let len = entry.metadata()?.len();
            if !entry.file_type().is_file() || samples.iter().any(|sample| sample.path == path) {
                continue;
            }
            let mut name = path.strip_prefix(base)?.to_string_lossy().into_owned();
            if samples.iter().any(|sample| sample.name == name) {
                name = path.to_string_lossy().into_owned();
            }
            samples.push(Sample { name, path, len, old: None });
        }
    }
    ensure!(!samples.is_empty(), "the corpus holds no files");
    Ok(samples)
}
