//! The alphabet of a section: how its distances, lengths and runs become tokens, and choosing the
//! best.

use std::array::from_fn;
use std::hint::select_unpredictable;

use bolz_codes::ans;
use bolz_codes::price::BIT;
use bolz_sssp::Sequence;
use bolz_sssp::beam::Repeats;

use crate::bolz::section::binning::{Binning, Bins, DISTANCE, FIRST_DELTA, LENGTH, REPEATS, RUN};
use crate::cpu::Cpu;

/// The binnings tried for distances.
const FOR_DISTANCES: [Binning; 7] = [
    Binning::new(1, 0, 0),
    Binning::new(2, 1, 0),
    Binning::new(4, 2, 0),
    Binning::new(4, 3, 0),
    Binning::new(4, 2, 1),
    Binning::new(4, 1, 2),
    Binning::new(4, 0, 3),
];
/// The binnings tried for lengths and runs. Each holds any number that a section allows.
const FOR_COUNTS: [Binning; 5] = [
    Binning::new(2, 0, 0),
    Binning::new(3, 1, 0),
    Binning::new(4, 2, 0),
    Binning::new(5, 3, 0),
    Binning::new(7, 3, 0),
];

/// Lengths below this have a price of their own. Longer ones are rare, and cost much the same.
pub(super) const LENGTHS: usize = 512;

/// A binning whose tokens tell apart all numbers that any candidate binning does.
const FINEST: Binning = Binning::new(7, 3, 3);

/// The values of [`Alphabet::delta_octaves`] that are tried. Large deltas also occur by chance, and
/// then cost more than they save.
const DELTA_OCTAVES: [u32; 4] = [0, 6, 9, ((256 - FIRST_DELTA) / REPEATS) as u32];
/// A delta is used only if it is this many bits shorter than its distance.
const DELTA_SAVING: u32 = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Alphabet {
    pub(super) binnings: [Binning; 3],
    /// Deltas of up to this many bits are used. The decoder need not know it.
    pub(super) delta_octaves: u32,
}

/// The smallest zigzag-coded delta from one of `repeats` to `distance`, above two bits for the
/// index of that repeat. The delta of a repeat offset itself is 0.
#[inline(always)]
pub(super) fn nearest_delta(distance: u32, repeats: &Repeats) -> u32 {
    let delta = |(repeat, rank): (u32, u32)| {
        let delta = distance.wrapping_sub(repeat) as i32;
        ((delta << 1 ^ delta >> 31) as u32).min(u32::MAX >> 2) << 2 | rank
    };
    repeats.get().into_iter().zip(0..).map(delta).fold(u32::MAX, u32::min)
}

/// Whether `delta`, the [`nearest_delta`] to `distance`, is a repeat offset, or has at most
/// `octaves` bits and is worth using.
#[inline(always)]
pub(super) fn is_taken(delta: u32, distance: u32, octaves: u32) -> bool {
    delta >> 2 <= ((1 << octaves) - 1).min(distance >> DELTA_SAVING)
}

/// The distance token for a result of [`nearest_delta`]: that of a repeat offset, or of a delta
/// from one.
#[inline(always)]
fn delta_token(delta: u32) -> usize {
    let token = FIRST_DELTA + REPEATS * (delta >> 2 | 1).ilog2() as usize;
    select_unpredictable(delta < REPEATS as u32, 0, token) + delta as usize % REPEATS
}

/// The [`nearest_delta`] to each distance of a parse.
pub(super) fn deltas(sequences: &[Sequence]) -> Vec<u32> {
    let (mut deltas, mut repeats) = (vec![0; sequences.len()], Repeats::START);
    Cpu::detect().run(
        #[inline(always)]
        || {
            for (delta, &Sequence { distance, .. }) in deltas.iter_mut().zip(sequences) {
                (*delta, repeats) = (nearest_delta(distance, &repeats), repeats.after(distance));
            }
        },
    );
    deltas
}

impl Alphabet {
    /// The alphabet in which `sequences`, with their `deltas`, take the fewest bits. They lie in a
    /// section of `len` bytes, which ends at position `end`.
    pub(super) fn fit(sequences: &[Sequence], deltas: &[u32], len: usize, end: usize) -> Self {
        let zeros = |largest: usize| vec![0; FINEST.token(largest as u32 | 7) + 1];
        // Each distance is counted under the first of `DELTA_OCTAVES` that takes its delta, if any
        // does.
        let mut new: [_; DELTA_OCTAVES.len() + 1] = from_fn(|_| zeros(end));
        let mut taken = [[0; 256]; DELTA_OCTAVES.len() + 1];
        let mut lengths = zeros(len);
        let mut runs = zeros(len);
        Cpu::detect().run(
            #[inline(always)]
            || {
                for (&Sequence { run, length, distance }, &delta) in sequences.iter().zip(deltas) {
                    let refusals = DELTA_OCTAVES
                        .iter()
                        .filter(|&&octaves| !is_taken(delta, distance, octaves))
                        .count();
                    new[refusals][FINEST.token(distance)] += 1;
                    taken[refusals][delta_token(delta) % 256] += 1;
                    lengths[FINEST.token(length - 1)] += 1;
                    runs[FINEST.token(run)] += 1;
                }
            },
        );
        let distances = |(choice, delta_octaves): (usize, u32)| {
            let finest: Vec<u32> = (0..new[0].len())
                .map(|token| new[choice + 1..].iter().map(|counts| counts[token]).sum())
                .collect();
            let taken = from_fn(|token| taken[..=choice].iter().map(|counts| counts[token]).sum());
            (best_binning(DISTANCE, &finest, &taken, end), delta_octaves)
        };
        let choices = DELTA_OCTAVES.into_iter().enumerate().map(distances);
        let ((_, distances), delta_octaves) =
            choices.min_by_key(|((price, _), _)| *price).expect("there are choices");
        let [lengths, runs] = [(LENGTH, lengths), (RUN, runs)]
            .map(|(field, finest)| best_binning(field, &finest, &[0; 256], len).1);
        Self { binnings: [distances, lengths, runs], delta_octaves }
    }

    /// As [`fit`](Self::fit), judged by a few strips of `sequences`.
    pub(super) fn of_sample(sequences: &[Sequence], len: usize, end: usize) -> Self {
        const STRIP: usize = 1 << 10;
        let step = sequences.len() / (4 * STRIP) + 1;
        let sample = Vec::from_iter(sequences.chunks(STRIP).step_by(step).flatten().copied());
        Self::fit(&sample, &deltas(&sample), len, end)
    }

    /// Whether this alphabet has a token for every number of a section of `len` bytes that ends at
    /// `end`.
    pub(super) fn holds(&self, len: usize, end: usize) -> bool {
        let token = |field: usize, largest: usize| self.binnings[field].token(largest as u32 | 7);
        REPEATS + token(DISTANCE, end) < FIRST_DELTA
            && token(LENGTH, len.max(LENGTHS)).max(token(RUN, len.max(LENGTHS))) < 256
    }

    pub(super) fn bins(&self) -> [Bins; 3] {
        from_fn(|field| self.binnings[field].bins_with_deltas(field))
    }

    /// The token of `distance`, whose [`nearest_delta`] is `delta`.
    #[inline(always)]
    pub(super) fn distance_token(&self, distance: u32, delta: u32) -> u8 {
        self.delta_or((REPEATS + self.binnings[DISTANCE].token(distance)) as u8, distance, delta)
    }

    /// The token of `delta` if that is worth using, and otherwise `new`, the token of `distance` as
    /// a new distance.
    #[inline(always)]
    pub(super) fn delta_or(&self, new: u8, distance: u32, delta: u32) -> u8 {
        let is_delta = is_taken(delta, distance, self.delta_octaves);
        select_unpredictable(is_delta, delta_token(delta) as u8, new)
    }
}

/// The tokens of new distances, by octave and by the three highest and lowest bits, which is all
/// that a binning looks at. The parser asks for several at each position, and a look-up is quicker
/// than [`Binning::token`].
pub(super) struct NewDistances([[[u8; 8]; 8]; 32]);

impl NewDistances {
    pub(super) fn new(binning: Binning) -> Self {
        let token = |octave: usize, high: usize, low: usize| {
            let distance = (8 + high as u64) << octave >> 3 & !7 | low as u64;
            (REPEATS + binning.token(distance as u32)) as u8
        };
        Self(from_fn(|octave| from_fn(|high| from_fn(|low| token(octave, high, low)))))
    }

    #[inline(always)]
    pub(super) fn token(&self, distance: u32) -> u8 {
        let octave = (distance | 1).ilog2();
        let high = u64::from(distance) << 3 >> octave;
        self.0[octave as usize][high as usize % 8][distance as usize % 8]
    }
}

/// The cheapest binning for the numbers of `field`, which are at most `largest`, with its price.
/// `finest` counts the numbers by their [`FINEST`] tokens, and `others` counts the tokens of
/// repeats and deltas.
fn best_binning(
    field: usize,
    finest: &[u32],
    others: &[u32; 256],
    largest: usize,
) -> (u64, Binning) {
    let (candidates, tokens) = if field == DISTANCE {
        (&FOR_DISTANCES[..], REPEATS..FIRST_DELTA)
    } else {
        (&FOR_COUNTS[..], 0..256)
    };
    let occurring = (0..).zip(finest).filter(|(_, count)| **count > 0);
    let numbers: Vec<_> =
        occurring.map(|(token, &count)| (FINEST.bin(token).least, count)).collect();
    let in_deltas = (0..)
        .zip(&others[FIRST_DELTA..])
        .map(|(delta, &count)| delta / REPEATS as u64 * u64::from(count));
    let in_deltas: u64 = in_deltas.sum();
    let price = |&binning: &Binning| {
        let mut counts = *others;
        let mut raw = in_deltas;
        for &(number, count) in &numbers {
            let token = binning.token(number);
            counts[tokens.start + token] += count;
            raw += u64::from(count) * u64::from(binning.bin(token as u32).raw_bits);
        }
        (ans::estimate(&counts) + raw * u64::from(BIT), binning)
    };
    let holds_all =
        |binning: &&Binning| tokens.start + binning.token(largest as u32 | 7) < tokens.end;
    candidates
        .iter()
        .filter(holds_all)
        .map(price)
        .min_by_key(|(price, _)| *price)
        .expect("the first holds any number")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_distance_is_looked_up_as_its_binning_has_it() {
        let mut rng = fastrand::Rng::with_seed(1);
        let far = (0..20_000).map(|_| (rng.u32(..1 << 31) >> rng.u32(..31)).max(1));
        let distances: Vec<_> = (1..5000).chain(far).collect();
        for binning in FOR_DISTANCES {
            let table = NewDistances::new(binning);
            for &distance in &distances {
                let token = REPEATS + binning.token(distance);
                assert_eq!(table.token(distance), token as u8, "{distance} in {binning:?}");
            }
        }
    }
}
