//! Splitting text into templates and columns. All that the writer knows of CSV, JSON and logs is in this folder.
//!
//! A splitter only says where the values are and which belong together, so any text comes back exactly, whatever
//! it is taken for.

mod delimited;
mod find;
mod json;
mod log;
mod table;

use std::ops::Range;

pub(crate) use self::find::{Stretch, find};
#[cfg(test)]
pub(super) use self::log::Grain;
pub(super) use self::table::{Column, Table, Values};

/// A way to split text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Fields with this separator between them. A space stands for any run of blanks.
    Delimited(u8),
    Json,
    Log(log::Grain),
}

/// A value in the text. Values with the same `name` make a column.
#[derive(Clone, Copy, Debug)]
struct Cell {
    start: u32,
    end: u32,
    name: u64,
}

/// The values of some ranges of a text, and where their rows end. Both are in order.
#[derive(Default)]
struct Cells {
    cells: Vec<Cell>,
    row_ends: Vec<u32>,
}

impl Cell {
    fn new(range: Range<usize>, name: u64) -> Self {
        Self { start: range.start as u32, end: range.end as u32, name }
    }

    fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The lines in `range`, each with its line feed.
fn lines(text: &[u8], range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut start = range.start;
    std::iter::from_fn(move || {
        let rest = Some(&text[start..range.end]).filter(|rest| !rest.is_empty())?;
        let end = start + memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1);
        Some(std::mem::replace(&mut start, end)..end)
    })
}

/// The item that comes most often, and how often. Of several, it is the greatest.
pub(super) fn mode<T: Ord + Copy>(items: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.chunk_by(T::eq).map(|run| (run[0], run.len())).max_by_key(|&(_, count)| count)
}

impl Dialect {
    pub(super) fn split(self, text: &[u8], ranges: &[Range<usize>]) -> Table {
        let cells = match self {
            Self::Delimited(separator) => delimited::split(text, ranges, separator),
            Self::Json => json::split(text, ranges),
            Self::Log(grain) => log::split(text, ranges, grain),
        };
        Table::new(text, ranges, cells)
    }
}
