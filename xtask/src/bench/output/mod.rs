//! Writing tables to the terminal and to files. Cells are escaped, so they stay plain text in every format.

mod axis;
mod labels;
mod plot;

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use comfy_table::{CellAlignment, presets};
use serde_json::{Map, Value, json};

pub(super) use self::axis::Scale;
pub(super) use self::plot::{Plot, Series};
use super::machine::Machine;
use super::table::{Table, printable};

pub(super) fn print(table: &Table) {
    println!("\n{}", printable(&table.title));
    let mut grid = comfy_table::Table::new();
    grid.load_preset(presets::NOTHING)
        .set_header(table.columns().iter().map(|column| column.title));
    grid.add_rows(
        table.rows.iter().map(|row| row.columns.iter().map(|column| row.text(column.name))),
    );
    for (shown, column) in grid.column_iter_mut().zip(table.columns()) {
        shown.set_padding((0, 2));
        if !table.is_text(column) {
            shown.set_cell_alignment(CellAlignment::Right);
        }
    }
    println!("{}", if table.rows.is_empty() { "none".to_owned() } else { grid.trim_fmt() });
}

/// Creates the output folder, so that a bad path fails before the measuring and not after.
pub(super) fn prepare(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))
}

pub(super) fn write(
    folder: &Path,
    machine: &Machine,
    notes: &[String],
    tables: &[Table],
    plots: &[Plot],
) -> Result<()> {
    let save = |name: &str, bytes: &[u8]| {
        fs::write(folder.join(name), bytes)
            .with_context(|| format!("cannot write {}", folder.join(name).display()))
    };
    let rows =
        |table: &Table| table.rows.iter().map(|row| Value::from(row.cells.clone())).collect();
    let by_name: Map<_, _> = tables.iter().map(|table| (table.name.clone(), rows(table))).collect();
    let all = json!({ "machine": machine, "notes": notes, "tables": by_name });
    save("results.json", &serde_json::to_vec_pretty(&all)?)?;

    let mut page = format!(
        "# bolz bench\n\n{}\n",
        machine.to_string().lines().map(markdown_text).collect::<Vec<_>>().join("\n")
    );
    for note in notes {
        write!(page, "\n- {}\n", markdown_text(&printable(note)))?;
    }
    for table in tables {
        save(&format!("{}.csv", table.name), &csv(table, &all["machine"])?)?;
        write!(page, "\n## {}\n\n{}", markdown_text(&printable(&table.title)), markdown(table))?;
    }
    for plot in plots {
        save(&format!("{}.svg", plot.name), plot.svg()?.as_bytes())?;
        write!(page, "\n![{}]({}.svg)\n", markdown_text(&printable(&plot.title)), plot.name)?;
    }
    save("results.md", page.as_bytes())
}

/// `table` as CSV. Each row ends with the processor and the commit, so that several runs can be joined.
fn csv(table: &Table, machine: &Value) -> Result<Vec<u8>> {
    const ORIGIN: [&str; 2] = ["processor", "commit"];
    let field = |value: &Value| match value {
        // A spreadsheet would run a cell that starts with one of these characters as a formula.
        Value::String(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(table.columns().iter().map(|column| column.name).chain(ORIGIN))?;
    for row in &table.rows {
        writer
            .write_record(row.cells.values().chain(ORIGIN.map(|name| &machine[name])).map(field))?;
    }
    Ok(writer.into_inner()?)
}

fn markdown(table: &Table) -> String {
    if table.rows.is_empty() {
        return "None.\n".to_owned();
    }
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let columns = || table.columns().iter();
    let mut text = line(columns().map(|column| markdown_text(column.title)).collect());
    text += &line(
        columns().map(|column| if table.is_text(column) { "---" } else { "---:" }.into()).collect(),
    );
    for row in &table.rows {
        text += &line(columns().map(|column| markdown_text(&row.text(column.name))).collect());
    }
    text
}

fn markdown_text(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '~' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::table::Row;

    const NAME: &str = "=a,\"b\"|<i>";

    #[test]
    fn a_hostile_name_stays_plain_text() {
        let table = Table::new("t", "t", vec![Row::default().key("file", NAME)]);
        let csv = csv(&table, &json!({})).unwrap();
        let record = csv::Reader::from_reader(&csv[..]).records().next().unwrap().unwrap();
        assert_eq!(record[0], format!("'{NAME}"));
        assert!(markdown(&table).contains("| =a,\"b\"\\|&lt;i&gt; |"));

        let series = vec![Series { label: NAME.to_owned(), points: vec![(1.0, 1.0)] }];
        let name = String::new();
        let title = NAME.to_owned();
        let axis = ("x", Scale::Log);
        let svg = Plot { name, title, x: axis, y: axis, series, is_scatter: true }.svg().unwrap();
        assert!(svg.contains("&lt;i&gt;") && !svg.contains("<i>"));
    }
}
