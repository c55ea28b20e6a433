//! An adaptive binary range coder, in which a run of zero bits takes no bytes at the end.
//!
//! A zero takes the low part of the range, and missing bytes read as zeros. So a stream that its model predicts in
//! full has no corrections at all.

/// The bits of a probability.
const PRECISION: u32 = 24;
/// A probability moves by at least one part in 2^this of the way to each bit.
const SLOWEST: u32 = 9;
/// The most bits of a number after its leading one.
const LONGEST_NUMBER: usize = 24;

/// The probability of a zero, which follows the bits that it has coded.
#[derive(Clone, Copy)]
pub(super) struct Probability {
    zero: u32,
    /// The count of those bits, plus 2, up to 2^[`SLOWEST`].
    seen: u32,
}

impl Default for Probability {
    fn default() -> Self {
        Self { zero: 1 << (PRECISION - 1), seen: 2 }
    }
}

/// The probabilities of a number in Elias gamma: of each unary bit, and of the first binary bit for each count of those.
#[derive(Clone, Copy, Default)]
pub(super) struct NumberModel([[Probability; 2]; LONGEST_NUMBER + 1]);

/// The range, with both ends in it.
#[derive(Clone, Copy)]
struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, high: u32::MAX };

    /// Narrows the range to the bit that `pick` chooses, given the highest value that means zero. Each byte that is then
    /// settled goes to `shift`.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn narrow(
        &mut self,
        probability: &mut Probability,
        pick: impl FnOnce(u32) -> bool,
        mut shift: impl FnMut(u8),
    ) -> bool {
        let Probability { zero, seen } = probability;
        let middle =
            self.low + ((u64::from(self.high - self.low) * u64::from(*zero)) >> PRECISION) as u32;
        let bit = pick(middle);
        match bit {
            false => {
                (self.high, *zero) = (middle, *zero + (((1 << PRECISION) - *zero) >> seen.ilog2()))
            }
            true => (self.low, *zero) = (middle + 1, *zero - (*zero >> seen.ilog2())),
        }
        *seen = (*seen + 1).min(1 << SLOWEST);
        while (self.low ^ self.high) >> 24 == 0 {
            shift((self.low >> 24) as u8);
            *self = Self { low: self.low << 8, high: self.high << 8 | 0xff };
        }
        bit
    }
}

/// Either direction of the coder. Each method takes a value and returns one: an encoder returns what it was given, and
/// a decoder ignores that. So one piece of code states a syntax for both.
pub(super) trait RangeCoder {
    fn bit(&mut self, probability: &mut Probability, bit: bool) -> bool;

    /// Codes a number below 2^25 − 1.
    fn number(&mut self, NumberModel(model): &mut NumberModel, number: usize) -> usize {
        let (given, mut bits) = (number.saturating_add(1), 0);
        while bits < LONGEST_NUMBER && self.bit(&mut model[bits][0], given >> bits > 1) {
            bits += 1;
        }
        let take = |number: usize, place: usize| {
            let even = &mut Probability::default();
            let probability = if place + 1 == bits { &mut model[bits][1] } else { even };
            2 * number + usize::from(self.bit(probability, (given >> place) & 1 == 1))
        };
        (0..bits).rev().fold(1, take) - 1
    }
}

pub(super) struct Decoder<'a> {
    interval: Interval,
    value: u32,
    bytes: std::slice::Iter<'a, u8>,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut bytes = bytes.iter();
        let value = u32::from_be_bytes([(); 4].map(|()| bytes.next().copied().unwrap_or(0)));
        Self { interval: Interval::WHOLE, value, bytes }
    }
}

impl RangeCoder for Decoder<'_> {
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn bit(&mut self, probability: &mut Probability, _: bool) -> bool {
        let value = self.value;
        let shift =
            |_| self.value = self.value << 8 | u32::from(self.bytes.next().copied().unwrap_or(0));
        self.interval.narrow(probability, |middle| value > middle, shift)
    }
}

#[cfg(feature = "encoder")]
pub(super) struct Encoder {
    interval: Interval,
    pub(super) bytes: Vec<u8>,
}

#[cfg(feature = "encoder")]
impl Encoder {
    pub(super) fn new() -> Self {
        Self { interval: Interval::WHOLE, bytes: Vec::new() }
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        // The ends differ in their first byte, so one byte more names a value between them.
        self.bytes.push(self.interval.low.div_ceil(1 << 24) as u8);
        while self.bytes.pop_if(|byte| *byte == 0).is_some() {}
        self.bytes
    }
}

#[cfg(feature = "encoder")]
impl RangeCoder for Encoder {
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    fn bit(&mut self, probability: &mut Probability, bit: bool) -> bool {
        self.interval.narrow(probability, |_| bit, |byte| self.bytes.push(byte))
    }
}

#[cfg(all(test, feature = "encoder"))]
mod tests {
    use super::*;

    fn code(coder: &mut impl RangeCoder, numbers: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut model = NumberModel::default();
        numbers.map(|number| coder.number(&mut model, number)).collect()
    }

    #[test]
    fn numbers_come_back_and_zeros_at_the_end_are_free() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in 0..300 {
            let mut numbers =
                Vec::from_iter((0..count).map(|_| rng.usize(..(1 << 25) - 1) >> rng.u8(..30)));
            numbers.resize(count + 1000, 0);
            let mut encoder = Encoder::new();
            assert_eq!(code(&mut encoder, numbers.iter().copied()), numbers);
            let bytes = encoder.finish();
            assert!(bytes.len() <= 8 * count);
            assert_eq!(code(&mut Decoder::new(&bytes), numbers.iter().map(|_| 7)), numbers);
        }
    }
}
