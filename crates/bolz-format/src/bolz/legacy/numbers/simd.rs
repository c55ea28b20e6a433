//! The numbers of eight sequences at a time. A sequence's raw bits are read as one word, and then
//! split among its three fields.

use bolz_codes::bits::BitSource;

use super::GROUP;
use crate::bolz::section::binning::simd::EightBins;
use crate::bolz::section::binning::{Binning, DISTANCE, LENGTH, REPEATS, RUN};
use crate::cpu::{Simd, U32x8};

/// Reads the sequences from `done` on, and returns where it stopped: near the end, or at a group in
/// which a sequence has too many raw bits.
#[inline(always)]
pub(super) fn resume(
    binnings: [Binning; 3],
    mut done: usize,
    tokens: [&[u8]; 3],
    source: &mut BitSource,
    numbers: &mut [&mut [u32]; 3],
    simd: Simd,
) -> usize {
    // With so few raw bits, no token lies beyond the last octave either.
    let most = U32x8::MOST_BITS - binnings.iter().fold(0, |most, own| most.max(own.high + own.low));
    let tokens = tokens.map(|tokens| tokens[done..].as_chunks::<GROUP>().0);
    let [distances, lengths, runs] =
        numbers.each_mut().map(|numbers| numbers[done..].as_chunks_mut::<GROUP>().0);
    let bytes = source.bytes();
    let mut bit = source.position() as usize;
    for (at, ((distances, lengths), runs)) in
        distances.iter_mut().zip(lengths).zip(runs).enumerate()
    {
        let Some(window) = bytes.get(bit / 8..).and_then(<[u8]>::first_chunk) else { break };
        let distance =
            EightBins::new(binnings[DISTANCE], REPEATS as u32, tokens[DISTANCE][at], simd);
        let length = EightBins::new(binnings[LENGTH], 0, tokens[LENGTH][at], simd);
        let run = EightBins::new(binnings[RUN], 0, tokens[RUN][at], simd);
        let counts = distance.counts() + length.counts() + run.counts();
        if !(counts - (most + 1)).are_negative() {
            break;
        }
        let raw = counts.read_long(window, &mut bit);
        *distances = distance.numbers(raw.low_bits(distance.counts())).to_array();
        let raw = raw >> distance.counts();
        *lengths = (length.numbers(raw.low_bits(length.counts())) + 1).to_array();
        *runs = run.numbers(raw >> length.counts()).to_array();
        done += GROUP;
    }
    *source = source.at(bit as u64);
    done
}
