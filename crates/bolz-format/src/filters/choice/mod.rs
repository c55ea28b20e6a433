//! Picking filters by the content. No header is looked at, so the members of an archive get theirs too.

mod code;
mod samples;

pub(crate) use self::samples::continues;
use std::ops::Range;

use super::filter::{Filter, Filtered};
use crate::prescan::{LEAST_USEFUL_GAIN, PIECE, Prescan};

/// `(length, n)`: numbers are filtered only where copies of at least `length` bytes cover less than
/// 1/`n` of a piece, since a filter changes a repeat and its source differently.
const MOST_REPEATS_IN_NUMBERS: (u32, usize) = (64, 128);
/// The same limit for BCJ.
const MOST_REPEATS_IN_CODE: (u32, usize) = (512, 3);
/// Byte planes spoil short copies too, so numbers are filtered only where those save fewer thousandths
/// than this.
const NUMBERS_IF_GAIN_BELOW: u32 = 100;
/// Byte planes count as without matches if short copies saved fewer thousandths than this before filtering.
const PLANES_MATCHLESS_BELOW: u64 = 20;

/// The filters for `text`, in order, each for some whole pieces of its `prescan`. A filter must save
/// more bits than `cost` gives for the bytes that it covers.
pub(crate) fn choose(text: &[u8], prescan: &Prescan, cost: impl Fn(usize) -> u64) -> Vec<Filtered> {
    let [may_be_numbers, may_be_code] =
        [MOST_REPEATS_IN_NUMBERS, MOST_REPEATS_IN_CODE].map(|(shortest, share)| {
            Vec::from_iter(
                prescan
                    .repeated_bytes(text, shortest)
                    .into_iter()
                    .map(|bytes| bytes < PIECE / share),
            )
        });
    let mut bcj_scorer = code::BcjScorer::default();
    let mut chosen = Vec::<Filtered>::new();
    for (index, piece) in text.chunks(PIECE).enumerate() {
        let range = index * PIECE..index * PIECE + piece.len();
        let last = chosen.last().filter(|last| last.range.end == range.start);
        let cost = cost(piece.len());
        let for_numbers = || samples::best(text, range.clone(), last, cost);
        let for_numbers = (may_be_numbers[index] && prescan.gains[index] < NUMBERS_IF_GAIN_BELOW)
            .then(for_numbers)
            .flatten();
        // A piece that continues the previous number filter is not tested for BCJ.
        let last_filter = last.as_ref().map(|last| last.filter);
        let goes_on = for_numbers.as_ref().is_some_and(|next| Some(next.filter) == last_filter);
        let for_code = || bcj_scorer.best(piece, range.start, last_filter, cost);
        let for_code = (may_be_code[index] && !goes_on).then(for_code).flatten();
        for_code
            .map(|filter| Filtered { filter, range })
            .or(for_numbers)
            .into_iter()
            .for_each(|next| append(&mut chosen, next));
    }
    chosen
}

/// Adds `next` to `filters`, as part of the last one if it goes on from that. Less than a number may lie between them.
pub(crate) fn append(filters: &mut Vec<Filtered>, next: Filtered) {
    match filters.last_mut().filter(|last| last.range.end == next.range.start / PIECE * PIECE) {
        Some(last) if continues(last, &next) => last.range.end = next.range.end,
        _ => filters.push(next),
    }
}

/// The first of `filters`, which are in order, that touches `range`.
pub(crate) fn filter_of(filters: &[Filtered], range: Range<usize>) -> Option<Filter> {
    let first = filters.get(filters.partition_point(|own| own.range.end <= range.start))?;
    (first.range.start < range.end).then_some(first.filter)
}

/// Updates `prescan` for `filters`: drops the long copies that they touch, and gives each filtered
/// range one gain, since byte planes mix its pieces.
pub(crate) fn forget_filtered(prescan: &mut Prescan, filters: &[Filtered]) {
    let is_filtered = |range| filter_of(filters, range).is_some();
    prescan.copies.retain(|copy| !is_filtered(copy.range()) && !is_filtered(copy.source()));
    for Filtered { filter, range } in filters {
        let gains = &mut prescan.gains[range.start / PIECE..range.end.div_ceil(PIECE)];
        let mean = gains.iter().map(|&gain| u64::from(gain)).sum::<u64>() / gains.len() as u64;
        let is_matchless = matches!(filter, Filter::Numbers(_)) && mean < PLANES_MATCHLESS_BELOW;
        gains.fill(if is_matchless { 0 } else { LEAST_USEFUL_GAIN });
    }
}
