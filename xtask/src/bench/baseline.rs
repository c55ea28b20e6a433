//! What has changed since an earlier run.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::table::{Role, Row, Table};

/// Times and memory peaks that differ by less than this share are taken for noise.
const NOISE: f64 = 0.1;

#[derive(Deserialize)]
pub(super) struct Baseline {
    tables: BTreeMap<String, Vec<Map<String, Value>>>,
}

impl Baseline {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let read = || -> Result<Self> { Ok(serde_json::from_slice(&std::fs::read(path)?)?) };
        read().with_context(|| {
            format!("{} is not the results.json of an earlier run", path.display())
        })
    }

    pub(super) fn compare(&self, tables: &[Table]) -> Table {
        let mut changes = Vec::new();
        let mut matched = 0;
        let mut new = 0;
        for table in tables {
            let keys: Vec<_> =
                table.columns().iter().filter(|column| column.role == Role::Key).collect();
            for row in &table.rows {
                let mut earlier = self.tables.get(&table.name).into_iter().flatten();
                let same = |old: &&Map<_, _>| {
                    keys.iter().all(|key| old.get(key.name) == row.cells.get(key.name))
                };
                let Some(old) = earlier.find(same) else {
                    new += 1;
                    continue;
                };
                matched += 1;
                let label =
                    keys.iter().map(|key| row.text(key.name)).collect::<Vec<_>>().join(" / ");
                for column in &row.columns {
                    let Some(before) = old.get(column.name).filter(|old| old.is_number()) else {
                        continue;
                    };
                    let change =
                        row.number(column.name) / before.as_f64().unwrap_or(f64::NAN) - 1.0;
                    if change.abs() > if column.role == Role::Measured { NOISE } else { 1e-12 } {
                        let line = Row::default().key("table", &*table.name).key("row", &*label);
                        let line = line.key("figure", column.title).exact(
                            "before",
                            "before",
                            before.clone(),
                        );
                        let line = line.exact("now", "now", row.cells[column.name].clone());
                        changes.push(line.exact("change_percent", "change %", 100.0 * change));
                    }
                }
            }
        }
        let title = format!(
            "Changes in the {matched} rows that the baseline has too ({new} are new): every exact figure \
             that moved, and times and peaks beyond {}%",
            100.0 * NOISE
        );
        Table::new("changes", &title, changes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_changes_show_and_noise_does_not() {
        let old = r#"{"tables": {"t": [{"file": "a", "bits": 100, "speed": 10.0}]}}"#;
        let row = Row::default()
            .key("file", "a")
            .exact("bits", "bits", 99)
            .measured("speed", "speed", 10.5);
        let baseline: Baseline = serde_json::from_str(old).unwrap();
        let changes = baseline.compare(&[Table::new("t", "t", vec![row])]);
        assert_eq!(Vec::from_iter(changes.rows.iter().map(|row| row.text("figure"))), ["bits"]);
    }
}
