//! JSON, as lines, as one array, or indented. A value's column is its key, together with the key of its parent.
//!
//! The text may start anywhere in a document, and need not be valid.

use std::ops::Range;

use foldhash::HashMap;

use super::{Cell, Cells};
use crate::columns::lists::{extend_key, fingerprint};

/// A key that comes less often is data, as in an object that maps names to records.
const FEWEST_USES: u32 = 6;
/// The first items of an array have a column each, unless they are strings. That suits pairs and rows.
const PLACES_WITH_A_COLUMN: u64 = 32;
/// A template goes on only where one value follows another in all but one of this many cases.
const STEADY: u32 = 200;
const LONGEST_TEMPLATE: usize = 512;
/// At this depth, the outer half of the nests is forgotten.
const DEEPEST: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Key,
    /// A string, a number, `true`, `false` or `null`.
    Value,
    Open,
    Close,
    /// Something that JSON does not allow.
    Stray,
}

/// The length of the string at the start of `rest`, and whether it is a key. `None` if no string can start there.
fn string(rest: &[u8]) -> Option<(usize, Kind)> {
    let mut at = 1;
    loop {
        at += memchr::memchr3(b'"', b'\\', b'\n', rest.get(at..)?)? + 1;
        match rest[at - 1] {
            b'\\' => at += 1,
            b'\n' => return None,
            _ => break,
        }
    }
    match rest[at..].trim_ascii_start().first() {
        Some(b':') => Some((at, Kind::Key)),
        None | Some(b',' | b']' | b'}') => Some((at, Kind::Value)),
        _ => None,
    }
}

fn tokens(text: &[u8], range: Range<usize>) -> impl Iterator<Item = (Range<usize>, Kind)> {
    let (text, mut at) = (&text[..range.end], range.start);
    let is_glue = |byte: &u8| matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | b',' | b':');
    std::iter::from_fn(move || {
        at += text[at..].iter().position(|byte| !is_glue(byte))?;
        let rest = &text[at..];
        let (len, kind) = match rest[0] {
            b'{' | b'[' => (1, Kind::Open),
            b'}' | b']' => (1, Kind::Close),
            b'"' if at > 0 && text[at - 1] == b'\\' => (1, Kind::Stray),
            b'"' => string(rest).unwrap_or((1, Kind::Stray)),
            first => {
                let len = rest
                    .iter()
                    .take_while(|&byte| !is_glue(byte) && !b"{}[]\"".contains(byte))
                    .count();
                let is_word = [&b"true"[..], b"false", b"null", b"NaN"].contains(&&rest[..len]);
                (
                    len,
                    if is_word || first == b'-' || first.is_ascii_digit() {
                        Kind::Value
                    } else {
                        Kind::Stray
                    },
                )
            }
        };
        at += len;
        Some((at - len..at, kind))
    })
}

/// Whether `sample` looks like JSON whose keys or arrays repeat.
pub(super) fn probe(sample: &[u8]) -> bool {
    if memchr::memchr2_iter(b'"', b']', sample).count() < 24 {
        return false;
    }
    let (mut stray, mut keys, mut arrays) = (0, Vec::new(), 0);
    for (range, kind) in tokens(sample, 0..sample.len()) {
        match kind {
            Kind::Key => keys.push(&sample[range]),
            Kind::Open => arrays += usize::from(sample[range.start] == b'['),
            // The sample may start and end inside a string.
            Kind::Stray if keys.len() + arrays > 0 && range.end < sample.len() / 2 => stray += 1,
            _ => {}
        }
    }
    let all = keys.len();
    keys.sort_unstable();
    keys.dedup();
    let repeats = all - keys.len() + arrays;
    repeats >= 6 && 4 * stray < repeats
}

/// An object or an array that is open.
#[derive(Clone, Copy, Default)]
struct Nest {
    /// The nearest key above it that is not data.
    parent: u64,
    /// The last such key in it, or else `parent`, and the name of the values under that.
    key: u64,
    name: u64,
    /// The count of items so far, in an array.
    items: Option<u64>,
}

pub(super) fn split(text: &[u8], ranges: &[Range<usize>]) -> Cells {
    let print = |range: &Range<usize>| fingerprint(text, range.start, range.len());
    let mut uses = HashMap::<u64, u32>::default();
    for (key, _) in ranges
        .iter()
        .flat_map(|range| tokens(text, range.clone()))
        .filter(|(_, kind)| *kind == Kind::Key)
    {
        *uses.entry(print(&key)).or_default() += 1;
    }
    let mut cells = Vec::new();
    for range in ranges {
        let (mut nest, mut outer) = (Nest::default(), Vec::new());
        for (token, kind) in tokens(text, range.clone()) {
            let first = text[token.start];
            match kind {
                Kind::Key if uses[&print(&token)] >= FEWEST_USES => {
                    nest.key = print(&token);
                    nest.name = extend_key(nest.parent, nest.key);
                }
                Kind::Key => {
                    cells.push(Cell::new(token, !nest.parent));
                    (nest.key, nest.name) = (nest.parent, extend_key(nest.parent, 1));
                }
                Kind::Value => {
                    let place = nest.items.filter(|_| {
                        first != b'"' || outer.last().is_some_and(|own: &Nest| own.items.is_some())
                    });
                    cells.push(Cell::new(
                        token,
                        place.map_or(nest.name, |place| {
                            extend_key(nest.name, place.min(PLACES_WITH_A_COLUMN))
                        }),
                    ));
                    nest.items = nest.items.map(|items| items + 1);
                }
                Kind::Open => {
                    outer.drain(..if outer.len() == DEEPEST { DEEPEST / 2 } else { 0 });
                    outer.push(nest);
                    nest = Nest { parent: nest.key, items: (first == b'[').then_some(0), ..nest };
                }
                Kind::Close => nest = outer.pop().unwrap_or_default(),
                Kind::Stray => {}
            }
        }
    }
    Cells { row_ends: row_ends(text, ranges, &cells), cells }
}

/// Cuts the text into rows that come again and again: before each object, and wherever it is unsure what comes next.
/// Missing keys and arrays of any length then take few templates.
fn row_ends(text: &[u8], ranges: &[Range<usize>], cells: &[Cell]) -> Vec<u32> {
    let glue = |pair: &[Cell]| pair[0].end as usize..pair[1].start as usize;
    let next = |pair: &[Cell]| {
        extend_key(pair[1].name, fingerprint(text, glue(pair).start, glue(pair).len()))
    };
    let (mut uses, mut pairs) =
        (HashMap::<u64, u32>::default(), HashMap::<(u64, u64), u32>::default());
    for pair in cells.windows(2) {
        *uses.entry(pair[0].name).or_default() += 1;
        *pairs.entry((pair[0].name, next(pair))).or_default() += 1;
    }
    let (mut ends, mut len) = (Vec::from_iter(ranges.iter().map(|range| range.end as u32)), 0);
    for pair in cells.windows(2) {
        let (all, same) = (uses[&pair[0].name], pairs[&(pair[0].name, next(pair))]);
        let is_steady = (all - same) * STEADY <= all && pair[0].name != pair[1].name;
        len += 1;
        if !is_steady
            || len == LONGEST_TEMPLATE
            || text[glue(pair)].iter().any(|byte| matches!(byte, b'{' | b'['))
        {
            ends.push(pair[0].end);
            len = 0;
        }
    }
    ends.sort_unstable();
    ends.dedup();
    ends
}
