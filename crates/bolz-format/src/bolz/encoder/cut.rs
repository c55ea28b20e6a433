//! Finding where to cut a section in two, by the order-0 entropy of its tokens on each side.

use std::ops::Range;

use bolz_codes::price::{self, BIT};
use bolz_sssp::Sequence;
use bolz_sssp::beam::Repeats;

use super::literals::byte_before;
use crate::bolz::section::SHORTEST_SECTION;
use crate::bolz::section::binning::{Binning, REPEATS};

/// How many evenly spaced places are tried. Cutting a part again tries closer ones.
const PLACES: usize = 48;
const NUMBERS: Binning = Binning::new(3, 1, 0);
/// In a long run, one literal in this many is counted. It is odd, so that every byte of a
/// multi-byte number gets sampled.
const SPARSELY: usize = 7;
const LONG_RUN: usize = 1 << 10;

/// Token counts for the distances, the lengths, the runs and the literals.
type Counts = [[u32; 256]; 4];

/// The best position to cut the parse `sequences` of `range`, if cutting there saves `least` bits.
pub(super) fn best(
    text: &[u8],
    range: &Range<usize>,
    sequences: &[Sequence],
    is_relative: bool,
    least: u64,
) -> Option<usize> {
    let width = range.len().div_ceil(PLACES).max(SHORTEST_SECTION / 4);
    let mut slices: Vec<Counts> = vec![[[0; 256]; 4]; range.len().div_ceil(width)];
    let mut position = range.start;
    let mut repeats = Repeats::START;
    let count_run = |slices: &mut [Counts], run: Range<usize>, repeats: &Repeats| {
        let weight = if run.len() < LONG_RUN { 1 } else { SPARSELY };
        for at in run.step_by(weight) {
            let match_byte =
                if is_relative { byte_before(text, at, repeats.newest() as usize) } else { 0 };
            slices[(at - range.start) as u32 as usize / width][3]
                [usize::from(text[at].wrapping_sub(match_byte))] += weight as u32;
        }
    };
    for &Sequence { run, length, distance } in sequences {
        count_run(&mut slices, position..position + run as usize, &repeats);
        position += run as usize;
        let rank = repeats.rank(distance);
        let tokens = [
            if rank < REPEATS { rank } else { REPEATS + NUMBERS.token(distance) },
            NUMBERS.token(length),
            NUMBERS.token(run),
        ];
        slices[(position - range.start) / width]
            .iter_mut()
            .zip(tokens)
            .for_each(|(counts, token)| counts[token] += 1);
        repeats = repeats.after(distance);
        position += length as usize;
    }
    count_run(&mut slices, position..range.end, &repeats);

    let entropy = |counts: &Counts| counts.iter().map(|field| price::entropy(field)).sum::<u64>();
    let sums = |sum: &mut Counts, counts: &Counts| {
        sum.as_flattened_mut()
            .iter_mut()
            .zip(counts.as_flattened())
            .for_each(|(sum, count)| *sum += count);
        Some(entropy(sum))
    };
    let before: Vec<_> = slices.iter().scan([[0; 256]; 4], sums).collect();
    let after: Vec<_> = slices.iter().rev().scan([[0; 256]; 4], sums).collect();
    let cuts =
        (range.start + width..).step_by(width).zip(before.iter().zip(after.iter().rev().skip(1)));
    let allowed = cuts.filter(|(cut, _)| {
        cut - range.start >= SHORTEST_SECTION && range.end - cut >= SHORTEST_SECTION
    });
    let (cut, price) = allowed
        .map(|(cut, (before, after))| (cut, before + after))
        .min_by_key(|(_, price)| *price)?;
    (price + least * u64::from(BIT) < *before.last()?).then_some(cut)
}
