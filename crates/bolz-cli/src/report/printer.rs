//! Lines, tables and JSON on standard output.

use std::io::{BufWriter, Write};

use anyhow::{Context, Result};
use comfy_table::{CellAlignment, Table, presets};

use crate::files::{Input, STDOUT};
use crate::history::HistoryFile;
use crate::plan::Plan;
use crate::system;

/// Buffered standard output, whose errors name "standard output".
pub(super) struct Printer(BufWriter<Box<dyn Write + Send>>);

impl Printer {
    pub(super) fn new(plan: &Plan, inputs: &[Input]) -> Result<Self> {
        Ok(Self(BufWriter::with_capacity(
            1 << 16,
            system::text_writer(HistoryFile::outputs(plan, inputs, false)?.stdout()?.file),
        )))
    }

    pub(super) fn line(&mut self, line: impl std::fmt::Display) -> Result<()> {
        writeln!(self.0, "{line}").context(STDOUT)
    }

    pub(super) fn json(&mut self, value: &impl serde::Serialize) -> Result<()> {
        self.line(serde_json::to_string(value)?)
    }

    /// Prints a table. The columns named in `words` are aligned left, and the others right.
    pub(super) fn table(
        &mut self,
        header: &[&str],
        words: &[&str],
        rows: Vec<Vec<String>>,
    ) -> Result<()> {
        let mut table = Table::new();
        table.load_preset(presets::NOTHING).set_header(header).add_rows(rows);
        for (column, title) in table.column_iter_mut().zip(header) {
            column.set_padding((0, 2));
            if !words.contains(title) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        self.line(table.trim_fmt())
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.0.flush().context(STDOUT)
    }
}

/// A file's name for JSON, which cannot hold bytes that are not UTF-8.
pub(super) fn json_name(input: &Input) -> String {
    input.path.as_ref().map_or("-".into(), |path| path.to_string_lossy()).into_owned()
}

/// Groups digits in threes: `1234567` becomes `1,234,567`.
pub(super) fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// `above / below` as `show` formats it, or a dash if `below` is 0.
pub(super) fn quotient(above: f64, below: u64, show: impl FnOnce(f64) -> String) -> String {
    if below == 0 { "-".to_owned() } else { show(above / below as f64) }
}
