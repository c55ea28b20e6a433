//! How a section's sequences become tokens, and choosing that.

use std::array::from_fn;
use std::hint::select_unpredictable;

use bolz_codes::ans;
use bolz_codes::price::BIT;
use bolz_sssp::Sequence;
use bolz_sssp::beam::Repeats;

use crate::bolz::section::binning::{Binning, Bins, DISTANCE, FIRST_STEP, LENGTH, REPEATS, RUN};

/// The binnings tried for distances, and for lengths and runs. Each of the latter holds any number
/// that a section allows.
const FOR_DISTANCES: [Binning; 7] = [
    Binning::new(1, 0, 0),
    Binning::new(2, 1, 0),
    Binning::new(4, 2, 0),
    Binning::new(4, 3, 0),
    Binning::new(4, 2, 1),
    Binning::new(4, 1, 2),
    Binning::new(4, 0, 3),
];
const FOR_COUNTS: [Binning; 5] = [
    Binning::new(2, 0, 0),
    Binning::new(3, 1, 0),
    Binning::new(4, 2, 0),
    Binning::new(5, 3, 0),
    Binning::new(7, 3, 0),
];

/// Lengths with a price of their own. Longer ones are rare, and cost much the same.
pub(super) const LENGTHS: usize = 512;

/// Its tokens tell apart all numbers that any of those binnings does.
const FINEST: Binning = Binning::new(7, 3, 3);

/// The octaves of steps that are tried. Long steps are found by chance too, and then cost more.
const STEP_OCTAVES: [u32; 4] = [0, 6, 9, ((256 - FIRST_STEP) / REPEATS) as u32];
/// A step is taken only if it is this many bits shorter than its distance.
const STEP_SAVING: u32 = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Alphabet {
    pub(super) binnings: [Binning; 3],
    /// Steps of fewer octaves than this are used. The reader need not know it.
    pub(super) step_octaves: u32,
}

/// The shortest step from one of `repeats` to `distance` with its sign as its lowest bit, and below
/// that the rank of the repeat. The step to a repeat itself is 0.
#[inline(always)]
pub(super) fn nearest_step(distance: u32, repeats: &Repeats) -> u32 {
    let step = |(repeat, rank): (u32, u32)| {
        let step = distance.wrapping_sub(repeat) as i32;
        ((step << 1 ^ step >> 31) as u32).min(u32::MAX >> 2) << 2 | rank
    };
    repeats.get().into_iter().zip(0..).map(step).fold(u32::MAX, u32::min)
}

/// Whether the [`nearest_step`] to `distance` is a repeat, or worth taking within `octaves`.
#[inline(always)]
pub(super) fn is_taken(step: u32, distance: u32, octaves: u32) -> bool {
    step >> 2 <= ((1 << octaves) - 1).min(distance >> STEP_SAVING)
}

/// The token of a repeat or a step.
#[inline(always)]
fn step_token(step: u32) -> usize {
    let token = FIRST_STEP + REPEATS * (step >> 2 | 1).ilog2() as usize;
    select_unpredictable(step < REPEATS as u32, 0, token) + step as usize % REPEATS
}

/// The [`nearest_step`] to each distance of a parse.
pub(super) fn steps(sequences: &[Sequence]) -> Vec<u32> {
    let step = |repeats: &mut Repeats, &Sequence { distance, .. }| {
        Some(nearest_step(distance, &std::mem::replace(repeats, repeats.after(distance))))
    };
    sequences.iter().scan(Repeats::START, step).collect()
}

impl Alphabet {
    /// The one in which `sequences` with their `steps` take the fewest bits. They lie in a section of
    /// `len` bytes, which ends at `end`.
    pub(super) fn fit(sequences: &[Sequence], steps: &[u32], len: usize, end: usize) -> Self {
        let room = |largest: usize| vec![0; FINEST.token(largest as u32 | 7) + 1];
        // Each distance is counted under the first of `STEP_OCTAVES` that takes its step, if any does.
        let mut new: [_; STEP_OCTAVES.len() + 1] = from_fn(|_| room(end));
        let mut taken = [[0; 256]; STEP_OCTAVES.len() + 1];
        let mut lengths = room(len);
        let mut runs = room(len);
        for (&Sequence { run, length, distance }, &step) in sequences.iter().zip(steps) {
            let refusals =
                STEP_OCTAVES.iter().filter(|&&octaves| !is_taken(step, distance, octaves)).count();
            new[refusals][FINEST.token(distance)] += 1;
            taken[refusals][step_token(step) % 256] += 1;
            lengths[FINEST.token(length - 1)] += 1;
            runs[FINEST.token(run)] += 1;
        }
        let distances = |(choice, step_octaves): (usize, u32)| {
            let finest: Vec<u32> = (0..new[0].len())
                .map(|token| new[choice + 1..].iter().map(|counts| counts[token]).sum())
                .collect();
            let taken = from_fn(|token| taken[..=choice].iter().map(|counts| counts[token]).sum());
            (best_binning(DISTANCE, &finest, &taken, end), step_octaves)
        };
        let choices = STEP_OCTAVES.into_iter().enumerate().map(distances);
        let ((_, distances), step_octaves) =
            choices.min_by_key(|((price, _), _)| *price).expect("there are choices");
        let [lengths, runs] = [(LENGTH, lengths), (RUN, runs)]
            .map(|(field, finest)| best_binning(field, &finest, &[0; 256], len).1);
        Self { binnings: [distances, lengths, runs], step_octaves }
    }

    /// Whether it has a token for every number of a section of `len` bytes that ends at `end`.
    pub(super) fn holds(&self, len: usize, end: usize) -> bool {
        let token = |field: usize, largest: usize| self.binnings[field].token(largest as u32 | 7);
        REPEATS + token(DISTANCE, end) < FIRST_STEP
            && token(LENGTH, len.max(LENGTHS)).max(token(RUN, len.max(LENGTHS))) < 256
    }

    pub(super) fn bins(&self) -> [Bins; 3] {
        from_fn(|field| self.binnings[field].bins_with_steps(field))
    }

    /// The token of `distance`, whose [`nearest_step`] is `step`.
    #[inline(always)]
    pub(super) fn distance_token(&self, distance: u32, step: u32) -> u8 {
        self.step_or((REPEATS + self.binnings[DISTANCE].token(distance)) as u8, distance, step)
    }

    /// The same, if `new` is its token as a new distance.
    #[inline(always)]
    pub(super) fn step_or(&self, new: u8, distance: u32, step: u32) -> u8 {
        select_unpredictable(
            is_taken(step, distance, self.step_octaves),
            step_token(step) as u8,
            new,
        )
    }
}

/// The tokens of new distances, by octave and by the three highest and lowest bits, which is all that
/// a binning looks at. The parser asks for several at each position, and a look-up is quicker than a sum.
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

/// The least price and its binning for the numbers of `field`, which are at most `largest`. Some are
/// counted in the `finest` binning, and the `others` by their tokens.
fn best_binning(
    field: usize,
    finest: &[u32],
    others: &[u32; 256],
    largest: usize,
) -> (u64, Binning) {
    let (candidates, tokens) = if field == DISTANCE {
        (&FOR_DISTANCES[..], REPEATS..FIRST_STEP)
    } else {
        (&FOR_COUNTS[..], 0..256)
    };
    let occurring = (0..).zip(finest).filter(|(_, count)| **count > 0);
    let numbers: Vec<_> =
        occurring.map(|(token, &count)| (FINEST.bin(token).least, count)).collect();
    let in_steps = (0..)
        .zip(&others[FIRST_STEP..])
        .map(|(step, &count)| step / REPEATS as u64 * u64::from(count));
    let in_steps: u64 = in_steps.sum();
    let price = |&binning: &Binning| {
        let mut counts = *others;
        let mut raw = in_steps;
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
