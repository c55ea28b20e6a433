//! `-l`: what `.bolz` files hold.

use anyhow::{Context, Result};
use serde::Serialize;

use super::printer::{Printer, grouped, json_name, quotient};
use crate::advice::advise;
use crate::console::Console;
use crate::files::{Wanted, find_inputs};
use crate::plan::Plan;
use crate::suffix::Suffix;
use crate::system::Patient;
use crate::values::size_argument;

#[derive(Serialize)]
struct Line {
    file: String,
    bytes: u64,
    compressed_bytes: u64,
    frames: u64,
    blocks: u64,
    kinds: Vec<String>,
    memory: u64,
}

pub(crate) fn list(plan: &Plan, json: bool, suffix: &Suffix, console: &Console) -> Result<()> {
    let inputs = find_inputs(plan, Wanted::With(suffix), console);
    let (mut printer, mut rows) = (Printer::new(&inputs)?, Vec::new());
    for input in inputs {
        let listing = input.open().map(Patient).map_err(Into::into).and_then(bolz_format::list);
        let listing = listing.map_err(advise).with_context(|| input.name());
        let Ok(listing) = listing.map_err(|error| console.fail(&error)) else { continue };
        let line = Line {
            file: json_name(&input),
            bytes: listing.content_bytes,
            compressed_bytes: listing.compressed_bytes,
            frames: listing.frames,
            blocks: listing.blocks,
            kinds: listing.kinds.iter().map(ToString::to_string).collect(),
            memory: listing.memory_needed,
        };
        if json {
            printer.json(&line)?;
            continue;
        }
        let counts = [line.frames, line.blocks, line.compressed_bytes, line.bytes].map(grouped);
        let ratio = quotient(line.bytes as f64, line.compressed_bytes, |r| format!("{r:.3}"));
        let rest = [ratio, size_argument(line.memory), line.kinds.join("+"), input.name()];
        rows.push([counts, rest].concat());
    }
    if !rows.is_empty() {
        let header =
            ["frames", "blocks", "compressed", "content", "ratio", "memory", "kinds", "file"];
        printer.table(&header, &["kinds", "file"], rows)?;
    }
    printer.flush()
}
