//! One seek table for all the seekable zstd that standard output holds.

use std::io::Write;

use anyhow::{Context, Result};
use bolz_format::SeekTable;

use super::stdout::{STDOUT, stdout};
use crate::console::Console;
use crate::system::{self, Blocking};

/// The seek table for standard output. When a file is appended to, the table starts with its frames.
pub(crate) fn begin_seek_table(console: &Console) -> Result<SeekTable> {
    let file = stdout()?;
    if system::regular(&file).context(STDOUT)?.is_none_or(|metadata| metadata.len() == 0) {
        return Ok(SeekTable::new());
    }
    let table = system::reopen(&file).map_err(Into::into).and_then(SeekTable::after);
    let warning = "it holds data already whose seek table cannot be read, so the new table lists only the new part";
    Ok(table.inspect_err(|_| console.warn(STDOUT, warning)).unwrap_or_default())
}

pub(crate) fn end_seek_table(table: &SeekTable) -> Result<()> {
    let mut file = Blocking(stdout()?);
    file.write_all(&table.to_bytes()?).and_then(|()| system::close(file.0)).context(STDOUT)
}
