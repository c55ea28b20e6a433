//! Checking an output before its source is removed or an old file is replaced. A standard format is
//! read by another project's decoder.

use std::fs::File;
use std::io::{Read, Seek};

use anyhow::{Result, ensure};

use crate::transfer::Transfer;

/// The bytes that are compared at a time.
const CHUNK: usize = 1 << 17;

/// Compares the content of the source with that of `output`, byte for byte.
pub(crate) fn verify(transfer: &Transfer, mut output: &File) -> Result<()> {
    let Transfer { conversion, mut source, resources, .. } = *transfer;
    source.rewind()?;
    output.rewind()?;
    let mut source: Box<dyn Read> = match conversion.decodes {
        true => transfer.content(source, &transfer.decoding(resources))?,
        false => Box::new(source),
    };
    let mut output: Box<dyn Read> = match conversion.encoding {
        Some(_) => conversion.format.reader(output, &transfer.decoding(resources))?,
        None => Box::new(output),
    };
    let (mut expected, mut found) = (Vec::new(), Vec::new());
    loop {
        expected.clear();
        found.clear();
        source.by_ref().take(CHUNK as u64).read_to_end(&mut expected)?;
        output.by_ref().take(CHUNK as u64).read_to_end(&mut found)?;
        ensure!(found == expected, "the contents differ");
        if expected.is_empty() {
            return Ok(());
        }
    }
}
