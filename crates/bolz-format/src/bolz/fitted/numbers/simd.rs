//! From tokens and raw bits to numbers, eight at a time.

use bolz_codes::bits::BitSource;

use crate::bolz::section::binning::simd::EightBins;
use crate::bolz::section::binning::{Binning, DISTANCE, FIRST_DELTA, LENGTH, OCTAVES, REPEATS};
use crate::cpu::Simd;

/// If no more than one token in this many has raw bits, a branch around that work is well
/// predicted.
const RARELY: usize = 48;

/// The plain loop of [`read`]. Each of these three kinds of field has a loop of its own.
const BINNED: u8 = 0;
const MOSTLY_DIRECT: u8 = 1;
const WITH_DELTAS: u8 = 2;

/// Reads the first numbers, and returns how many.
pub(super) fn start(
    field: usize,
    binning: Binning,
    tokens: &[u8],
    source: &mut BitSource,
    numbers: &mut [u32],
    simd: Simd,
) -> usize {
    let (first, last) =
        if field == DISTANCE { (REPEATS as u32, FIRST_DELTA as u8 - 1) } else { (0, u8::MAX) };
    let (largest, binned) = simd.run(
        #[inline(always)]
        || survey(tokens, (first + (1 << binning.direct) - 1) as u8, last),
    );
    let read = match field {
        DISTANCE => read::<WITH_DELTAS>,
        _ if binned < tokens.len() / RARELY => read::<MOSTLY_DIRECT>,
        _ => read::<BINNED>,
    };
    // A token beyond the last octave is left to the portable loop, where it fails the section.
    match binning.bin(u32::from(largest).saturating_sub(first)).least >> OCTAVES {
        0 => read(binning, first, (field == LENGTH).into(), tokens, source, numbers, simd),
        _ => 0,
    }
}

/// The largest of `tokens` that is at most `last`, and about how many are above `last_direct`.
#[inline(always)]
fn survey(tokens: &[u8], last_direct: u8, last: u8) -> (u8, usize) {
    let count = |some: &[u8]| {
        some.iter().fold(0, |count: u8, &token| count + u8::from(token > last_direct))
    };
    let (chunks, _) = tokens.as_chunks::<128>();
    // Adding `lift` wraps the tokens above `last` round to the smallest values. A comparison would
    // not be vectorised.
    let lift = u8::MAX - last;
    let lifted = tokens.iter().fold(lift, |most, &token| most.max(token.wrapping_add(lift)));
    (lifted - lift, chunks.iter().map(|some| usize::from(count(some))).sum())
}

/// Reads numbers eight at a time, and returns how many. `first` is the field's first binned token,
/// and `least` is added to each number.
fn read<const KIND: u8>(
    binning: Binning,
    first: u32,
    least: u32,
    tokens: &[u8],
    source: &mut BitSource,
    numbers: &mut [u32],
    simd: Simd,
) -> usize {
    simd.run(
        #[inline(always)]
        move || {
            let bytes = source.bytes();
            let mut bit = source.position() as usize;
            let mut done = 0;
            for (&tokens, numbers) in tokens.as_chunks().0.iter().zip(numbers.as_chunks_mut().0) {
                let Some(window) = bytes.get(bit / 8..).and_then(<[u8]>::first_chunk) else {
                    break;
                };
                let bins = EightBins::new(binning, first, tokens, simd);
                let read = if KIND == MOSTLY_DIRECT && bins.are_direct() {
                    bins.tokens + least
                } else if KIND == WITH_DELTAS {
                    // This is negative for the tokens that are no deltas.
                    let delta = bins.tokens - (FIRST_DELTA - REPEATS) as u32;
                    let counts = delta.select(bins.counts(), delta >> 2);
                    let raw = counts.read_long(window, &mut bit);
                    let zigzag = simd.splat(1) << counts | raw;
                    delta.select(bins.numbers(raw), zigzag >> 1 ^ (zigzag << 31).signs())
                } else {
                    bins.numbers(bins.counts().read_long(window, &mut bit)) + least
                };
                *numbers = read.to_array();
                done += 8;
            }
            *source = source.at(bit as u64);
            done
        },
    )
}
