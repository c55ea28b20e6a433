//! Delimited text, such as CSV. A value's column is its place in the row.

use std::ops::Range;

use super::{Cell, Cells, mode};

/// A quote that is not closed within this many bytes is an ordinary byte.
const LONGEST_QUOTED: usize = 1 << 14;
/// Fewer rows do not show whether text is delimited.
pub(super) const FEWEST_ROWS: usize = 8;

/// Where the quoted field at the start of `rest` ends, if it is one.
fn quoted_len(rest: &[u8], separator: u8) -> Option<usize> {
    let close = match rest.first()? {
        b'"' => b'"',
        b'[' if separator == b' ' => b']',
        _ => return None,
    };
    let (rest, mut at) = (&rest[..rest.len().min(LONGEST_QUOTED)], 1);
    loop {
        // A bracket is looked for only up to the next one, so that a line of them takes linear time.
        at += memchr::memchr2(close, rest[0], &rest[at..])? + 1;
        match rest.get(at) {
            _ if rest[at - 1] != close => return None,
            None | Some(b'\r' | b'\n') => return Some(at),
            Some(&next) if next == separator => return Some(at),
            Some(b'"') => at += 1,
            _ if rest[at - 2] == b'\\' => {}
            _ => return None,
        }
    }
}

/// Calls `field` for each field of the row that starts at `at`, and returns where the row ends.
fn row(text: &[u8], mut at: usize, separator: u8, mut field: impl FnMut(Range<usize>)) -> usize {
    loop {
        let start = at;
        while separator == b' ' && text.get(at) == Some(&b' ') {
            at += 1;
        }
        at += quoted_len(&text[at..], separator).unwrap_or(0);
        at += text[at..].iter().take_while(|&&byte| byte != separator && byte != b'\n').count();
        if text.get(at) != Some(&separator) {
            field(start..at - usize::from(at > start && text[at - 1] == b'\r'));
            return text.len().min(at + 1);
        }
        field(start..at);
        at += 1;
    }
}

/// The rows of `text`, each as its range and its number of fields.
pub(super) fn rows(text: &[u8], separator: u8) -> impl Iterator<Item = (Range<usize>, usize)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, mut fields) = (at, 0);
        (start < text.len()).then(|| {
            at = row(text, start, separator, |_| fields += 1);
            (start..at, fields)
        })
    })
}

/// The usual number of fields, if `sample` looks like a table with this `separator`.
pub(super) fn probe(sample: &[u8], separator: u8) -> Option<usize> {
    if separator != b' ' && memchr::memchr_iter(separator, sample).count() < FEWEST_ROWS {
        return None;
    }
    let rows = Vec::from_iter(rows(sample, separator).filter(|(row, _)| row.len() > 2));
    let (fields, count) = mode(rows.iter().map(|&(_, fields)| fields))?;
    let share = |test: &dyn Fn(&[u8]) -> bool| {
        100 * rows.iter().filter(|(row, _)| test(&sample[row.clone()])).count() / rows.len()
    };
    let is_table = match separator {
        // Words in lines are a table only if many are numbers.
        b' ' => {
            let digits = sample.iter().filter(|byte| byte.is_ascii_digit()).count();
            let others = sample.iter().filter(|byte| byte.is_ascii_graphic()).count() - digits;
            100 * count >= 85 * rows.len()
                && 3 * digits >= others
                && share(&|row| row.starts_with(b"#")) < 50
        }
        // Source code has its tabs at the start of a line, and its commas and semicolons at the end.
        _ => {
            let is_code = |row: &[u8]| {
                row[0] == b'\t' || (fields <= 3 && row.trim_ascii_end().ends_with(&[separator]))
            };
            // Rows of any length are a table too, unless the separators are those of prose.
            let is_ragged = || {
                share(&|row| {
                    row.contains(&separator) && !row.windows(2).any(|own| own == [separator, b' '])
                }) >= 90
            };
            if rows.len() >= 4 * FEWEST_ROWS
                && rows.iter().map(|&(_, own)| own).sum::<usize>() > 4 * rows.len()
                && is_ragged()
            {
                return Some(fields);
            }
            fields > 1
                && 100 * count >= rows.len() * if fields > 3 { 45 } else { 80 }
                && share(&is_code) < 50
        }
    };
    (is_table && count >= FEWEST_ROWS).then_some(fields)
}

pub(super) fn split(text: &[u8], ranges: &[Range<usize>], separator: u8) -> Cells {
    let mut split = Cells::default();
    for range in ranges {
        let mut at = range.start;
        while at < range.end {
            let first = split.cells.len();
            at = row(&text[..range.end], at, separator, |field| {
                split.cells.push(Cell::new(field, (split.cells.len() - first) as u64));
            });
            split.cells.pop_if(|last| last.name == 0 && last.start == last.end);
            split.row_ends.push(at as u32);
        }
    }
    split
}
