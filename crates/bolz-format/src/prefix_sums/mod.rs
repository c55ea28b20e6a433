//! Prefix sums of interleaved series, which undo the delta coding of numbers and of literals.

pub(crate) mod simd;

use bytemuck::Pod;

use crate::cpu::Cpu;

/// An unsigned integer. The narrower it is, the more of them a vector holds.
pub(crate) trait Word: Pod + Into<u64> {
    /// The low bits of `wide`.
    fn cut(wide: u64) -> Self;
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            #[inline(always)]
            fn cut(wide: u64) -> Self {
                wide as Self
            }
        }
    )*};
}
words!(u16, u32, u64);

/// Replaces each word with the prefix sum of its series. `sums` carries one total per series from
/// call to call. Every series has the same number of words.
#[inline(never)]
pub(crate) fn add_up<W: Word>(words: &mut [W], sums: &mut [W], cpu: Cpu) {
    if cpu.simd().is_some_and(|simd| simd::add_up(words, sums, simd)) {
        return;
    }
    let count = sums.len();
    for (series, sum) in sums.iter_mut().enumerate() {
        let add = |word: &mut W| {
            *sum = W::cut((*sum).into().wrapping_add((*word).into()));
            *word = *sum;
        };
        match count {
            1 => words.iter_mut().for_each(add),
            _ => words.iter_mut().skip(series).step_by(count).for_each(add),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<W: Word>(rng: &mut fastrand::Rng) {
        for count in 1..=8 {
            let terms: Vec<u64> = (0..48 * count).map(|_| rng.u64(..)).collect();
            let mut expected = terms.clone();
            for at in count..expected.len() {
                expected[at] = expected[at].wrapping_add(expected[at - count]);
            }
            for cpu in [Cpu::PORTABLE, Cpu::detect()] {
                let mut words: Vec<_> = terms.iter().map(|&term| W::cut(term)).collect();
                let mut sums = vec![W::cut(0); count];
                for batch in words.chunks_mut(8 * count) {
                    add_up(batch, &mut sums, cpu);
                }
                let expected = expected.iter().map(|&sum| W::cut(sum).into());
                assert!(words.into_iter().map(W::into).eq(expected), "{count} series");
            }
        }
    }

    #[test]
    fn sums_go_on_from_one_batch_to_the_next() {
        let mut rng = fastrand::Rng::with_seed(1);
        check::<u16>(&mut rng);
        check::<u32>(&mut rng);
        check::<u64>(&mut rng);
    }
}
