//! Logs. A line has a header, whose words are in columns by their place, and a message. A message's words with digits
//! are values, in columns by what stands before them. The rest of the line is its template.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::{Cell, Cells, lines, mode};
use crate::columns::lists::{extend_key, fingerprint};

const LONGEST_HEADER: usize = 12;
/// The header is judged by about this many lines.
const SAMPLED_LINES: usize = 500;
/// A column of a message with fewer values joins those that look like it.
const FEWEST_VALUES: usize = 24;
/// Shorter values are equal by chance, and do not show that two columns hold the same things.
const SHORTEST_NAME: usize = 5;

/// How finely a message is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grain {
    /// Whether the parts of a path, or of a name with underscores, are words of their own.
    pub(crate) cuts_paths: bool,
    /// Whether columns that have many values in common become one.
    pub(crate) merges: bool,
}

#[derive(Clone)]
struct Word {
    range: Range<usize>,
    has_digit: bool,
}

fn words(text: &[u8], line: Range<usize>, cuts_paths: bool) -> impl Iterator<Item = Word> {
    let (text, mut at) = (&text[..line.end], line.start);
    let is_digit = |at: usize| text.get(at).is_some_and(u8::is_ascii_digit);
    let is_letter = |byte: u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
    std::iter::from_fn(move || {
        at += text[at..].iter().position(|&byte| is_letter(byte) || byte == b'-')?;
        let (start, mut has_digit, mut digits, mut dots) = (at, false, 0, 0);
        while let Some(&byte) = text.get(at) {
            let is_in_number = digits > 0 && is_digit(at + 1);
            let goes_on = match byte {
                b'-' => true,
                b'.' => text.get(at + 1).is_some_and(|&next| is_letter(next)),
                b'/' | b'_' | b'~' => is_in_number || !cuts_paths,
                // A time of day is one word, and an address and its port are two.
                b':' => is_in_number && digits <= 2 && dots < 3,
                b',' => {
                    is_in_number
                        && digits == 2
                        && text[start..at].last_chunk::<3>().is_some_and(|last| last[0] == b':')
                }
                _ => is_letter(byte),
            };
            if !goes_on {
                break;
            }
            digits = if byte.is_ascii_digit() { digits + 1 } else { 0 };
            (has_digit, dots, at) =
                (has_digit || digits > 0, dots + usize::from(byte == b'.'), at + 1);
        }
        Some(Word { range: start..at, has_digit })
    })
}

/// Whether many lines of `sample` have a time, or a long number, at the same place near their start.
pub(super) fn probe(sample: &[u8]) -> bool {
    let is_time = |word: &Word| {
        let bytes = &sample[word.range.clone()];
        let has_clock = |own: &[u8]| {
            own[0] == b':' && own[3] == b':' && own[1..3].iter().all(u8::is_ascii_digit)
        };
        let digits = bytes.iter().filter(|byte| byte.is_ascii_digit()).count();
        digits >= 5
            && (bytes.windows(4).any(has_clock) || (digits >= 6 && digits + 1 >= bytes.len()))
    };
    let starts =
        lines(sample, 0..sample.len()).map(|line| line.start..line.end.min(line.start + 96));
    // The lines of a stack trace are indented.
    let starts = Vec::from_iter(starts.filter(|line| !sample[line.start].is_ascii_whitespace()));
    let places = starts.iter().filter_map(|line| {
        words(sample, line.clone(), false).take(8).position(|word| word.has_digit && is_time(&word))
    });
    mode(places).is_some_and(|(_, count)| count >= 6 && 2 * count >= starts.len())
}

/// The words of a header, and as bits those that nearly always have a digit.
#[derive(Clone, Copy)]
struct Header {
    len: usize,
    digits: u32,
}

/// The first of these `words` that have a digit, as bits.
fn digit_bits(words: impl Iterator<Item = Word>) -> u32 {
    (0..LONGEST_HEADER).zip(words).map(|(place, word)| u32::from(word.has_digit) << place).sum()
}

impl Header {
    fn new(text: &[u8], lines: &[Range<usize>]) -> Self {
        let sample = lines.iter().step_by(lines.len() / SAMPLED_LINES + 1);
        let mut patterns =
            Vec::from_iter(sample.map(|line| digit_bits(words(text, line.clone(), false))));
        let usual = mode(patterns.iter().map(|bits| bits & 7).filter(|&bits| bits > 0));
        patterns.retain(|bits| usual.is_some_and(|(usual, _)| bits & 7 == usual));
        let mut header = Self { len: 0, digits: 0 };
        for place in 0..LONGEST_HEADER {
            let share = 100 * patterns.iter().filter(|&bits| bits >> place & 1 == 1).count()
                / patterns.len().max(1);
            if share >= 85 && place <= header.len + 2 {
                header.len = place + 1;
                header.digits |= u32::from(share >= 99) << place;
            }
        }
        header
    }
}

/// A value of a message.
struct Variable {
    cell: usize,
    /// Its line's template, and its place in that.
    slot: u64,
    print: u64,
}

pub(super) fn split(text: &[u8], ranges: &[Range<usize>], grain: Grain) -> Cells {
    let print = |range: Range<usize>| fingerprint(text, range.start, range.len());
    let lines = Vec::from_iter(ranges.iter().flat_map(|range| lines(text, range.clone())));
    let header = Header::new(text, &lines);
    let (mut cells, mut variables, mut first_words) =
        (Vec::new(), Vec::<Variable>::new(), Vec::new());
    for line in &lines {
        let mut end = line.start;
        first_words.splice(.., words(text, line.clone(), false).take(header.len));
        if digit_bits(first_words.iter().cloned()) & header.digits == header.digits {
            for (place, word) in (0..).zip(&first_words) {
                // Blanks that align a word belong to it, so that its width makes no new template.
                let blanks = text[end..word.range.start]
                    .iter()
                    .rev()
                    .take_while(|&&byte| byte == b' ')
                    .count();
                let padding = blanks
                    - usize::from(blanks > 0 && blanks == word.range.start - end && place > 0);
                cells.push(Cell::new(word.range.start - padding..word.range.end, place));
                end = word.range.end;
            }
        }
        let (first, mut template, mut glue) = (variables.len(), 0, end);
        let (mut before, mut depth) = (0, 0);
        for Word { range, has_digit } in words(text, end..line.end, grain.cuts_paths) {
            if has_digit {
                let name = extend_key(
                    extend_key(before, print(end..range.start)),
                    kind(&text[range.clone()]),
                );
                template = extend_key(template, print(glue..range.start));
                variables.push(Variable {
                    cell: cells.len(),
                    slot: 0,
                    print: print(range.clone()),
                });
                cells.push(Cell::new(range.clone(), name));
                (before, depth, glue) =
                    (if depth < 6 { name } else { before }, depth + 1, range.end);
            } else {
                (before, depth) = (print(range.clone()), 0);
            }
            end = range.end;
        }
        let template = extend_key(template, print(glue..line.end));
        (0..)
            .zip(&mut variables[first..])
            .for_each(|(place, own)| own.slot = extend_key(template, place));
    }
    let is_fixed = drop_constants(text, &cells, &mut variables);
    if grain.merges {
        merge_columns(&mut cells, &variables);
    }
    pool_rare_columns(text, &mut cells, &variables);
    let cells = cells
        .into_iter()
        .zip(is_fixed)
        .filter(|(_, is_fixed)| !is_fixed)
        .map(|(cell, _)| cell)
        .collect();
    Cells { cells, row_ends: lines.iter().map(|line| line.end as u32).collect() }
}

/// What a word looks like: a number, or which punctuation it has.
fn kind(word: &[u8]) -> u64 {
    let bit = |byte: &u8| match byte {
        b'0'..=b'9' => 0,
        b'.' => 1,
        b':' => 2,
        b'-' => 4,
        b'/' | b'_' => 8,
        _ => 16,
    };
    let dots = word.iter().filter(|&&byte| byte == b'.').count().min(3) as u64;
    word.strip_prefix(b"-").unwrap_or(word).iter().fold(dots << 5, |kind, byte| kind | bit(byte))
}

/// Drops the variables that are the same in all lines of their template, and tells for each cell whether it was one.
fn drop_constants(text: &[u8], cells: &[Cell], variables: &mut Vec<Variable>) -> Vec<bool> {
    let mut slots = HashMap::<u64, (Option<u64>, usize)>::default();
    for own in variables.iter() {
        let (print, count) = slots.entry(own.slot).or_insert((Some(own.print), 0));
        (*print, *count) = (print.filter(|&print| print == own.print), *count + 1);
    }
    let mut is_fixed = vec![false; cells.len()];
    variables.retain(|own| {
        let ((print, count), word) = (slots[&own.slot], &text[cells[own.cell].range()]);
        let is_name = word.len() < SHORTEST_NAME
            || 3 * word.iter().filter(|byte| byte.is_ascii_digit()).count() < word.len();
        is_fixed[own.cell] = print.is_some() && (count > 2 || is_name);
        !is_fixed[own.cell]
    });
    is_fixed
}

/// Merges each column into the one in which many of its values came first.
fn merge_columns(cells: &mut [Cell], variables: &[Variable]) {
    let (mut origins, mut seen) = (HashMap::default(), HashSet::default());
    let mut pairs = Vec::new();
    for own in variables {
        let cell = cells[own.cell];
        if seen.insert((cell.name, own.print)) {
            let origin = *origins.entry(own.print).or_insert(cell.name);
            pairs.push((
                cell.name,
                if cell.range().len() < SHORTEST_NAME { cell.name } else { origin },
            ));
        }
    }
    pairs.sort_unstable();
    let mut parents = HashMap::default();
    let root = |parents: &HashMap<u64, u64>, name| {
        std::iter::successors(Some(name), |name| parents.get(name).copied()).take(16).last()
    };
    for pairs in pairs.chunk_by(|a, b| a.0 == b.0) {
        let name = pairs[0].0;
        let origins = pairs.iter().map(|&(_, origin)| origin).filter(|&origin| origin != name);
        if let Some((origin, _)) =
            mode(origins.clone()).filter(|_| 3 * origins.count() >= pairs.len())
        {
            parents.extend(
                root(&parents, origin).filter(|&root| root != name).map(|root| (name, root)),
            );
        }
    }
    for own in variables {
        cells[own.cell].name = root(&parents, cells[own.cell].name).unwrap_or_default();
    }
}

fn pool_rare_columns(text: &[u8], cells: &mut [Cell], variables: &[Variable]) {
    let mut counts = HashMap::<u64, usize>::default();
    variables.iter().for_each(|own| *counts.entry(cells[own.cell].name).or_default() += 1);
    for own in variables {
        let cell = &mut cells[own.cell];
        if counts[&cell.name] < FEWEST_VALUES {
            cell.name = !kind(&text[cell.range()]);
        }
    }
}
