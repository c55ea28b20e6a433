//! The named codes and their lengths.

mod descriptor;
mod name;
mod stream;
mod word;

use std::sync::Arc;

pub use word::{Codeword, Decoded};

use crate::CodeLength;

/// One of the named codes, made by [`str::parse`] and printed by the same name.
///
/// | name | codeword for x ≥ 1 |
/// | --- | --- |
/// | `gamma`, `delta`, `omega` | Elias's three codes |
/// | `fibonacci` | Zeckendorf digits, lowest first, and a closing 1 |
/// | `vbyte` | x − 1 in groups of 7 bits, lowest first, each after a bit that says "more" |
/// | `fixed:W` | x − 1 in W bits; holds x ≤ 2^W |
/// | `rice:K` | (x − 1) >> K zeros, a one, then the K low bits of x − 1 |
/// | `expgolomb:K` | gamma of ((x − 1) >> K) + 1, then the K low bits of x − 1 |
/// | `steps:W1/W2/…` | class i holds the next 2^Wi integers: i − 1 zeros, a one, then Wi bits |
///
/// W and K are at most 32, and `steps` has at most 32 classes. These are the codewords on a
/// big-endian bit stream.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Code(Family);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Family {
    Gamma,
    Delta,
    Omega,
    Fibonacci,
    VByte,
    Fixed(u32),
    Rice(u32),
    ExpGolomb(u32),
    Steps(Arc<[StepClass]>),
}

/// One class of a `steps` code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StepClass {
    first: u64,
    width: u32,
}

const WIDEST: u32 = 32;
const MOST_STEPS: usize = 32;

/// 1, 2, 3, 5, 8, …: every Fibonacci number that fits in 64 bits.
const FIBONACCI: [u64; 92] = {
    let mut numbers = [1; 92];
    numbers[1] = 2;
    let mut i = 2;
    while i < numbers.len() {
        numbers[i] = numbers[i - 1] + numbers[i - 2];
        i += 1;
    }
    numbers
};

impl Code {
    /// Elias's gamma code.
    pub const GAMMA: Self = Self(Family::Gamma);
    /// Elias's delta code.
    pub const DELTA: Self = Self(Family::Delta);
    /// Elias's omega code.
    pub const OMEGA: Self = Self(Family::Omega);
    /// The Fibonacci code.
    pub const FIBONACCI: Self = Self(Family::Fibonacci);
    /// The variable-byte code.
    pub const VBYTE: Self = Self(Family::VByte);
}

impl CodeLength for Code {
    /// The length of the codeword for `x`. An `x` of 0 is priced as 1.
    #[inline]
    fn bits(&self, x: u64) -> u64 {
        let x = x.max(1);
        let gamma = |x: u64| 2 * x.ilog2() + 1;
        u64::from(match &self.0 {
            Family::Gamma => gamma(x),
            Family::Delta => gamma(u64::from(x.ilog2()) + 1) + x.ilog2(),
            Family::Omega => 1 + omega_groups(x).map(|group| group.ilog2() + 1).sum::<u32>(),
            Family::Fibonacci => FIBONACCI.partition_point(|&number| number <= x) as u32 + 1,
            Family::VByte => 8 * (((x - 1) | 1).ilog2() / 7 + 1),
            Family::Fixed(width) => *width,
            Family::Rice(k) => return ((x - 1) >> k) + 1 + u64::from(*k),
            Family::ExpGolomb(k) => gamma(((x - 1) >> k) + 1) + k,
            Family::Steps(steps) => {
                let class = step_of(steps, x);
                class as u32 + 1 + steps[class].width
            }
        })
    }

    fn largest(&self) -> u64 {
        match &self.0 {
            Family::Fixed(width) => 1 << width,
            Family::Steps(steps) => steps.iter().map(|step| 1 << step.width).sum(),
            _ => u64::MAX,
        }
    }

    fn name(&self) -> String {
        self.to_string()
    }

    /// The last integer of `x`'s cost class, by binary search: a `Code` never falls in cost.
    fn class_end(&self, x: u64, limit: u64) -> u64 {
        let bits = self.bits(x);
        let (mut same, mut last) = (x, limit);
        while same < last {
            let middle = same + (last - same).div_ceil(2);
            if self.bits(middle) == bits {
                same = middle;
            } else {
                last = middle - 1;
            }
        }
        same
    }
}

/// The groups of an omega codeword, last first: x, then each one's length less 1, down to 2 or 3.
fn omega_groups(x: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(x), |group| Some(group.checked_ilog2()?.into()))
        .take_while(|&group| group > 1)
}

/// The Fibonacci codeword for `x`, which has `bits` bits.
fn zeckendorf(mut x: u64, bits: u32) -> u128 {
    let mut codeword = 1;
    for (place, &number) in (1..).zip(FIBONACCI[..bits as usize - 1].iter().rev()) {
        let digit = number <= x;
        x -= number * u64::from(digit);
        codeword |= u128::from(digit) << place;
    }
    codeword
}

fn step_of(steps: &[StepClass], x: u64) -> usize {
    steps.partition_point(|step| step.first <= x) - 1
}
