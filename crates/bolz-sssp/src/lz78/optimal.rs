//! The shortest path for LZ78.
//!
//! This dictionary is not closed under suffixes, so the cost to go can grow along the text and
//! maximal edges do not suffice. But numbers grow along a trie path, so the entries of one cost
//! class are one range of lengths, and the best of them is a range minimum of the costs to go.

use bolz_codes::{CodeLength, CostClass};
use bolz_index::{Buffer, Symbol, prefetch};

use super::costs_to_go::CostsToGo;
use super::dictionary::Dictionary;
use crate::drive::report;
use crate::error::check_edges;
use crate::{ParseError, Parser};

pub(super) struct Best {
    /// For each position, the length of the first phrase of a shortest path from there.
    pub(super) lengths: Buffer<u32>,
    /// The number of ranges that were tried.
    pub(super) edges: u64,
}

/// The range of lengths of an entry and those of its ancestors that cost the same.
#[derive(Clone, Copy, Default)]
struct Range {
    shortest: u16,
    longest: u16,
    bits: u32,
    /// The nearest ancestor that costs less, unless `shortest` is 0.
    cheaper: u32,
}

fn ranges(dictionary: &Dictionary, classes: &[CostClass]) -> Vec<Range> {
    let mut ranges: Vec<Range> = Vec::with_capacity(dictionary.entries.len());
    for class in classes {
        for entry in &dictionary.entries[class.first as usize - 1..class.last as usize] {
            let longest = entry.length as u16;
            let bits = class.bits.min(u32::MAX.into()) as u32;
            ranges.push(match ranges.get(entry.parent as usize) {
                Some(&parent) if parent.bits == bits => Range { longest, ..parent },
                _ => Range { shortest: longest, longest, bits, cheaper: entry.parent },
            });
        }
    }
    ranges
}

pub(super) fn search<S: Symbol>(
    text: &[S],
    dictionary: &Dictionary,
    classes: &[CostClass],
    code: &dyn CodeLength,
    parser: &Parser,
) -> Result<Best, ParseError> {
    const BATCH: usize = 1 << 12;
    let ranges = ranges(dictionary, classes);
    let longest_entry = ranges.iter().map(|range| range.longest).max().unwrap_or(0);
    let mut to_go = CostsToGo::new(usize::from(longest_entry) + 1);
    to_go.record(text.len(), 0);

    // Each cell holds its position's longest entry until it is given the best length.
    let mut lengths = dictionary.longest_everywhere(text)?;
    let mut edges = 0;
    for (batch, cells) in lengths.chunks_mut(BATCH).enumerate().rev() {
        for at in (0..cells.len()).rev() {
            prefetch(&ranges, cells[at.saturating_sub(16)] as usize);
            prefetch(&ranges, ranges[cells[at.saturating_sub(8)] as usize].cheaper as usize);
            let position = batch * BATCH + at;
            let mut range = ranges[cells[at] as usize];
            let mut least = u64::MAX;
            let mut end = 0;
            loop {
                let [first, last] = [range.shortest, range.longest].map(usize::from);
                let rest = to_go.cheapest(position + first + 1, position + last + 1);
                if rest.bits + u64::from(range.bits) < least {
                    (least, end) = (rest.bits + u64::from(range.bits), rest.position);
                }
                edges += 1;
                if range.shortest == 0 {
                    break;
                }
                range = ranges[range.cheaper as usize];
            }
            to_go.record(position, least + u64::from(S::BITS));
            cells[at] = (end - position) as u32;
        }
        check_edges(edges, text.len(), || code.name())?;
        report(parser.observer, cells.len())?;
    }
    Ok(Best { lengths, edges })
}
