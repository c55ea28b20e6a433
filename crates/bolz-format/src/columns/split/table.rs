//! A table: the columns of some text, of which the first holds each row's template.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;

use super::{Cell, Cells};
use crate::columns::description::{MARK, MOST_COLUMNS};
use crate::columns::lists::fingerprint;
use crate::varint::push_varint;

/// A table has at most one column for this many bytes. The rarest are pooled.
const BYTES_A_COLUMN: usize = 1 << 9;
/// Columns with fewer values cannot pay for their descriptions, and are pooled.
const FEWEST_VALUES: usize = 8;

/// The values of a column, in order.
#[derive(Clone, Default)]
pub(in crate::columns) struct Values {
    /// Each as a number among the column's distinct values.
    pub(in crate::columns) ids: Vec<u32>,
    /// Each one's place among all the values of its table.
    pub(in crate::columns) times: Vec<u32>,
}

#[derive(Default)]
pub(in crate::columns) struct Column {
    pub(in crate::columns) values: Values,
    /// The distinct values: their bytes one after another, where each ends, and their fingerprints.
    bytes: Vec<u8>,
    ends: Vec<u32>,
    pub(in crate::columns) prints: Vec<u64>,
}

pub(in crate::columns) struct Table {
    pub(in crate::columns) columns: Vec<Column>,
    /// The column of each value, by time.
    pub(in crate::columns) order: Vec<u16>,
    /// The bytes of content.
    pub(in crate::columns) len: usize,
    /// At least the number of steps in all templates.
    pub(in crate::columns) steps: usize,
}

impl Column {
    pub(in crate::columns) fn text(&self, id: u32) -> &[u8] {
        let start = id.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start as usize..self.ends[id as usize] as usize]
    }

    /// Adds the value at `range` of `text`, and tells whether it is new.
    fn push(
        &mut self,
        text: &[u8],
        range: Range<usize>,
        time: usize,
        ids: &mut HashMap<u64, u32>,
    ) -> bool {
        let (print, next) = (fingerprint(text, range.start, range.len()), self.prints.len() as u32);
        let id = *ids.entry(print).or_insert(next);
        if id == next {
            self.bytes.extend_from_slice(&text[range]);
            self.ends.push(self.bytes.len() as u32);
            self.prints.push(print);
        }
        self.values.ids.push(id);
        self.values.times.push(time as u32);
        id == next
    }
}

/// What the cells of one name are like.
struct Census {
    first: Range<usize>,
    count: usize,
    is_constant: bool,
    /// How many start with a blank, and how many are in quotes after that.
    padded: usize,
    quoted: usize,
    /// The column that they go to. With 0, they stay in the templates.
    column: usize,
}

fn is_quoted(value: &[u8]) -> bool {
    matches!(value, [b'"', .., b'"'])
}

impl Census {
    /// The part of a cell that is its value: what nearly all have around them is left to the template.
    fn trim(&self, text: &[u8], mut range: Range<usize>) -> Range<usize> {
        let is_usual = |count: usize| count >= self.count - self.count / 500;
        range.start += usize::from(self.padded == self.count);
        if is_usual(self.quoted) && is_quoted(&text[range.clone()]) {
            range.start + 1..range.end - 1
        } else {
            range
        }
    }
}

/// Takes the census of each name, and replaces the names of `cells` by their places in it.
fn take_census(text: &[u8], cells: &mut [Cell], len: usize) -> Vec<Census> {
    let (mut places, mut all) = (HashMap::default(), Vec::new());
    for cell in cells {
        let place = *places.entry(cell.name).or_insert(all.len());
        if place == all.len() {
            all.push(Census {
                first: cell.range(),
                count: 0,
                is_constant: true,
                padded: 0,
                quoted: 0,
                column: 0,
            });
        }
        let (own, value) = (&mut all[place], &text[cell.range()]);
        own.count += 1;
        own.is_constant = own.is_constant && text[own.first.clone()] == *value;
        own.padded += usize::from(value.starts_with(b" "));
        own.quoted += usize::from(is_quoted(value.strip_prefix(b" ").unwrap_or(value)));
        cell.name = place as u64;
    }
    let mut varying = Vec::from_iter(all.iter_mut().filter(|own| !own.is_constant));
    varying.sort_by_key(|own| Reverse(own.count));
    let most = (len / BYTES_A_COLUMN).clamp(2, MOST_COLUMNS) - 2;
    let frequent = varying.partition_point(|own| own.count >= FEWEST_VALUES).min(most);
    (0..).zip(varying).for_each(|(rank, own)| own.column = 1 + frequent.min(rank));
    all
}

impl Table {
    pub(super) fn new(
        text: &[u8],
        ranges: &[Range<usize>],
        Cells { mut cells, row_ends }: Cells,
    ) -> Self {
        let len = ranges.iter().map(Range::len).sum();
        let census = take_census(text, &mut cells, len);
        let count = 1 + census.iter().map(|own| own.column).max().unwrap_or(0);
        let mut ids = vec![HashMap::default(); count];
        let columns = (0..count).map(|_| Column::default()).collect();
        let mut table = Self { columns, order: Vec::new(), len, steps: 0 };
        let (mut cells, mut row_ends, mut template) =
            (cells.iter().peekable(), row_ends.iter(), Vec::new());
        for range in ranges {
            let mut at = range.start;
            while at < range.end {
                let (end, time) =
                    (row_ends.next().map_or(range.end, |&end| end as usize), table.order.len());
                table.order.push(0);
                template.clear();
                let is_in_row = |cell: &&Cell| {
                    cell.range().start < end || (cell.end as usize == end && end == range.end)
                };
                while let Some(cell) = cells.next_if(is_in_row) {
                    let own = &census[cell.name as usize];
                    if own.column > 0 {
                        let value = own.trim(text, cell.range());
                        template.extend_from_slice(&text[at..value.start]);
                        template.push(MARK);
                        push_varint(&mut template, own.column as u64);
                        at = value.end;
                        table.columns[own.column].push(
                            text,
                            value,
                            table.order.len(),
                            &mut ids[own.column],
                        );
                        table.order.push(own.column as u16);
                    }
                }
                template.extend_from_slice(&text[at..end]);
                if table.columns[0].push(&template, 0..template.len(), time, &mut ids[0]) {
                    table.steps += table.order.len() - time;
                }
                at = end;
            }
        }
        table
    }
}
