//! `-l`: what `.bolz` files hold.

use anyhow::{Context, Result};
use bolz_format::{BlockKind, HistoryId};
use serde::Serialize;

use super::printer::{Printer, grouped, json_name, quotient};
use crate::advice::advise;
use crate::console::Console;
use crate::files::{Wanted, find_inputs};
use crate::plan::Plan;
use crate::suffix::Suffix;
use crate::system::Blocking;
use crate::values::size_argument;

#[derive(Serialize)]
struct Line {
    file: String,
    bytes: u64,
    compressed_bytes: u64,
    frames: u64,
    blocks: u64,
    kinds: Vec<String>,
    /// The content of the blocks that are coded by column.
    column_bytes: u64,
    /// What inflated frames decode to, before their archives are rebuilt.
    expanded_bytes: u64,
    memory: u64,
    /// How far back a block of a linked frame may copy from, and how far one does.
    reach: u64,
    reach_used: u64,
    /// Whether every frame of the file has a seek index.
    seekable: bool,
    needs: Vec<Needed>,
}

#[derive(Serialize)]
struct Needed {
    kind: &'static str,
    hash: String,
    bytes: Option<u64>,
}

impl Needed {
    fn new(need: &HistoryId) -> Self {
        match *need {
            HistoryId::Dictionary { id, .. } => {
                Self { kind: "dictionary", hash: format!("{id:08x}"), bytes: None }
            }
            HistoryId::OldFile { id, len, .. } => {
                Self { kind: "old-file", hash: format!("{id:016x}"), bytes: Some(len) }
            }
            _ => Self { kind: "other", hash: need.to_string(), bytes: None },
        }
    }
}

pub(crate) fn list(plan: &Plan, json: bool, suffix: &Suffix, console: &Console) -> Result<()> {
    let inputs = find_inputs(&plan.operands, Wanted::With(suffix), console);
    let mut printer = Printer::new(plan, &inputs)?;
    let mut rows = Vec::new();
    for input in inputs {
        let listing = input.open().map(Blocking).map_err(Into::into).and_then(bolz_format::list);
        let listing = listing
            .map_err(|error| advise(error, plan.resources.memory))
            .with_context(|| input.name());
        let Ok(listing) = listing.map_err(|error| console.fail(&error)) else { continue };
        let line = Line {
            file: json_name(&input),
            bytes: listing.content_bytes,
            compressed_bytes: listing.compressed_bytes,
            frames: listing.frames,
            blocks: listing.blocks,
            kinds: listing.kinds.iter().map(ToString::to_string).collect(),
            column_bytes: listing.column_bytes,
            expanded_bytes: listing.expanded_bytes,
            memory: listing.memory_needed,
            reach: listing.reach,
            reach_used: listing.reach_used,
            seekable: listing.indexed_frames == listing.frames,
            needs: listing.needs.iter().map(Needed::new).collect(),
        };
        if json {
            printer.json(&line)?;
            continue;
        }
        let counts = [line.frames, line.blocks, line.compressed_bytes, line.bytes].map(grouped);
        let ratio = quotient(line.bytes as f64, line.compressed_bytes, |r| format!("{r:.3}"));
        let index = if line.seekable { "yes" } else { "no" }.to_owned();
        let needs: Vec<_> =
            line.needs.iter().map(|need| format!("{}:{}", need.kind, need.hash)).collect();
        let needs = if needs.is_empty() { "-".to_owned() } else { needs.join("+") };
        let reach = if line.reach > 0 { size_argument(line.reach) } else { "-".to_owned() };
        let kind = |kind: &BlockKind| match kind {
            BlockKind::Columns if line.column_bytes < line.bytes && line.expanded_bytes == 0 => {
                format!("{kind}:{}%", (100 * line.column_bytes / line.bytes).max(1))
            }
            _ => kind.to_string(),
        };
        let inflated = (line.expanded_bytes > 0).then(|| "inflated".to_owned());
        let kinds = Vec::from_iter(listing.kinds.iter().map(kind).chain(inflated)).join("+");
        let memory = size_argument(line.memory);
        let rest = [ratio, memory, kinds, index, needs, reach, input.name()];
        rows.push([&counts[..], &rest].concat());
    }
    if !rows.is_empty() {
        let header = [
            "frames",
            "blocks",
            "compressed",
            "content",
            "ratio",
            "memory",
            "kinds",
            "index",
            "needs",
            "reach",
            "file",
        ];
        printer.table(&header, &header[6..], rows)?;
    }
    printer.flush()
}
