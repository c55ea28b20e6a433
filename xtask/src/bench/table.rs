//! Results as rows of named cells, which every output and the baseline read alike.

use serde_json::{Map, Value};

/// A column's name in JSON and CSV, its title for people, and how it is shown.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) name: &'static str,
    pub(super) title: &'static str,
    pub(super) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A column that identifies its row, and matches it with the baseline's.
    Key,
    Text,
    /// A figure that is the same on every run.
    Exact,
    /// A time or a memory peak, which varies between runs.
    Measured,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    pub(super) columns: Vec<Column>,
    pub(super) cells: Map<String, Value>,
}

impl Row {
    pub(super) fn with(
        mut self,
        role: Role,
        name: &'static str,
        title: &'static str,
        value: impl Into<Value>,
    ) -> Self {
        self.columns.push(Column { name, title, role });
        self.cells.insert(name.to_owned(), value.into());
        self
    }

    pub(super) fn key(self, name: &'static str, value: impl Into<Value>) -> Self {
        self.with(Role::Key, name, name, value)
    }

    pub(super) fn exact(
        self,
        name: &'static str,
        title: &'static str,
        value: impl Into<Value>,
    ) -> Self {
        self.with(Role::Exact, name, title, value)
    }

    pub(super) fn measured(self, name: &'static str, title: &'static str, value: f64) -> Self {
        self.with(Role::Measured, name, title, value)
    }

    pub(super) fn number(&self, name: &str) -> f64 {
        self.cells[name].as_f64().unwrap_or(f64::NAN)
    }

    pub(super) fn text(&self, name: &str) -> String {
        shown(&self.cells[name])
    }
}

/// Rows that all have the same columns.
#[derive(Debug)]
pub(super) struct Table {
    pub(super) name: String,
    pub(super) title: String,
    pub(super) rows: Vec<Row>,
}

impl Table {
    pub(super) fn new(name: &str, title: &str, rows: Vec<Row>) -> Self {
        Self { name: name.to_owned(), title: title.to_owned(), rows }
    }

    pub(super) fn columns(&self) -> &[Column] {
        self.rows.first().map_or(&[], |row| &row.columns)
    }

    pub(super) fn is_text(&self, column: &Column) -> bool {
        self.rows.iter().any(|row| row.cells[column.name].is_string())
    }
}

/// Formats a cell for people: whole numbers grouped, other numbers to three digits, and null as a dash.
pub(super) fn shown(value: &Value) -> String {
    match (value, value.as_u64(), value.as_f64()) {
        (Value::String(text), ..) => printable(text),
        (_, Some(whole), _) => indicatif::HumanCount(whole).to_string(),
        (_, _, Some(real)) => {
            let decimals = [100.0, 10.0, 1.0].iter().filter(|&&bound| real.abs() < bound).count();
            format!("{real:.decimals$}")
        }
        _ => "-".to_owned(),
    }
}

/// `text` with its control characters spelled out.
pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}
