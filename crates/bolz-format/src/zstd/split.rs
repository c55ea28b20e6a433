//! Choosing where sections end: the best of all ways to join some equal parts, by an estimate.

use std::ops::Range;

use bolz_codes::price::BIT;
use bolz_sssp::Sequence;

use super::symbols::{Counts, LONGEST_BLOCK, Offsets, add};
use super::tables::estimate;

/// The approximate bits of a block beside its tables: three headers, the literals' jump table,
/// three FSE states and the padding.
pub(super) const BLOCK_BITS: u64 = 8 * 16;
/// The sixteenths of a table description's price that a section pays, since a neighbour may share
/// the table.
pub(super) const TABLE_SIXTEENTHS: u64 = 14;
/// A sequence weighs as much as this many literals when parts are made equal.
const SEQUENCE_WEIGHT: usize = 3;
/// A short span is cut finer than its level asks for, into `FEWEST_PARTS` parts of at least
/// `FINEST_GRAIN`.
const FEWEST_PARTS: usize = 64;
const FINEST_GRAIN: usize = 96;
/// The most parts in a section. The time grows with this.
const MOST_JOINED: usize = 96;

/// Where to cut this parse of `range`, to within `grain` literals.
pub(super) fn boundaries(
    text: &[u8],
    range: &Range<usize>,
    sequences: &[Sequence],
    grain: usize,
) -> Vec<usize> {
    let copied: usize = sequences.iter().map(|own| own.length as usize).sum();
    let weight = range.len() - copied + SEQUENCE_WEIGHT * sequences.len();
    let parts = parts(text, range, sequences, grain.min(weight / FEWEST_PARTS).max(FINEST_GRAIN));
    let start_of = |part: usize| parts[..part].last().map_or(range.start, |before| before.0);

    // For each prefix of the parts, its least price, and where its last section starts.
    let mut best = vec![(0, 0)];
    for end in 1..=parts.len() {
        let mut pooled = Counts::NONE;
        let section = |start: usize| {
            add(&mut pooled.literals, &parts[start].1.literals);
            add(pooled.codes.as_flattened_mut(), parts[start].1.codes.as_flattened());
            let blocks = (start_of(end) - start_of(start)).div_ceil(LONGEST_BLOCK) as u64;
            let fields: u64 =
                pooled.fields().into_iter().map(|counts| estimate(counts, TABLE_SIXTEENTHS)).sum();
            (best[start].0 + fields + blocks * BLOCK_BITS * u64::from(BIT), start)
        };
        let least = (end.saturating_sub(MOST_JOINED)..end).rev().map(section).min();
        best.extend(least);
    }
    let starts = std::iter::successors(Some(best[parts.len()].1), |&start| Some(best[start].1));
    let mut cuts: Vec<_> = starts.take_while(|&start| start > 0).map(start_of).collect();
    cuts.reverse();
    cuts
}

/// Where each part ends, which is never within a copy, and its counts.
fn parts(
    text: &[u8],
    range: &Range<usize>,
    sequences: &[Sequence],
    grain: usize,
) -> Vec<(usize, Counts)> {
    let mut parts = Vec::new();
    let mut counts = Counts::NONE;
    let mut weight = 0;
    let mut position = range.start;
    let mut offsets = Offsets::default();
    for sequence in sequences.iter().map(Some).chain([None]) {
        let end = sequence.map_or(range.end, |own| position + own.run as usize);
        loop {
            if weight >= grain && position < range.end {
                parts.push((position, std::mem::replace(&mut counts, Counts::NONE)));
                weight = 0;
            }
            let literals = &text[position..end.min(position + grain)];
            counts.add_literals(literals);
            weight += literals.len();
            position += literals.len();
            if position == end {
                break;
            }
        }
        if let Some(sequence) = sequence {
            counts.add_codes(offsets.code(sequence));
            weight += SEQUENCE_WEIGHT;
            position += sequence.length as usize;
        }
    }
    parts.push((range.end, counts));
    parts
}
