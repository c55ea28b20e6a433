//! A delta and byte-shuffle filter for arrays of integers or floats, each near the ones before.
//!
//! Each number is replaced with its zigzag-coded difference from a prediction. The bytes are then
//! transposed into *planes*: every number's highest byte, then every second one, and so on. High
//! planes are nearly constant and low ones are noise, so each gets codes that suit it, and none
//! needs to know its position.
//!
//! Floats that are near each other are near as integers too. Those that are not, such as a model's
//! weights, get no prediction. Moving their sign down leaves the exponent a plane to itself.

use bolz_codes::bits::BitSource;

use crate::cpu::Cpu;
use crate::error::Corrupt;
use crate::prefix_sums::{Word, add_up};

const WIDTHS: [usize; 4] = [2, 3, 4, 8];
const MOST_ORDER: u32 = 3;
const CHANNEL_BITS: u32 = 3;
/// How many numbers are restored at once. Every channel count divides it.
const BATCH: usize = 840;
/// The longest filtered range. Undoing the filter copies the range, and the copy should stay in cache.
pub(super) const LONGEST_RANGE: usize = 1 << 21;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Numbers {
    /// The width of a number, in bytes.
    pub(super) width: usize,
    pub(super) is_big_endian: bool,
    /// The number of interleaved series.
    pub(super) channels: usize,
    /// The order of the delta: how many times differences are taken.
    pub(super) order: u32,
}

impl Numbers {
    pub(super) fn read(source: &mut BitSource, len: usize) -> Result<Self, Corrupt> {
        let numbers = Self {
            width: WIDTHS[source.take(2) as usize],
            is_big_endian: source.take(1) == 1,
            channels: source.take(CHANNEL_BITS) as usize + 1,
            order: source.take(2),
        };
        if len <= LONGEST_RANGE { Ok(numbers) } else { Err(Corrupt) }
    }

    #[inline(always)]
    pub(super) fn undo(self, bytes: &mut [u8], cpu: Cpu) {
        match self.width {
            2 => self.join::<2, u16>(bytes, cpu),
            3 => self.join::<3, u32>(bytes, cpu),
            4 => self.join::<4, u32>(bytes, cpu),
            _ => self.join::<8, u64>(bytes, cpu),
        }
    }

    /// Undoes the filter: joins the planes, undoes the zigzag and takes prefix sums. Each step is a
    /// loop of its own over a batch of words, so that it vectorises.
    #[inline(always)]
    fn join<const WIDTH: usize, W: Word>(self, bytes: &mut [u8], cpu: Cpu) {
        let (numbers, _) = bytes.as_chunks_mut::<WIDTH>();
        let count = numbers.len();
        let copy = numbers.as_flattened().to_vec();
        // Without prediction, the sign bit was only rotated. A difference was zigzag-coded.
        let flips = if self.order == 0 { 1 << (8 * WIDTH - 1) } else { u64::MAX };
        let mut batch = [W::cut(0); BATCH];
        let mut sums = [[W::cut(0); 1 << CHANNEL_BITS]; MOST_ORDER as usize];
        for (start, numbers) in (0..).step_by(BATCH).zip(numbers.chunks_mut(BATCH)) {
            let words = &mut batch[..numbers.len()];
            let planes: [&[u8]; WIDTH] =
                std::array::from_fn(|plane| &copy[plane * count + start..][..words.len()]);
            for (at, word) in words.iter_mut().enumerate() {
                let zigzag = planes.iter().fold(0, |word, plane| word << 8 | u64::from(plane[at]));
                *word = W::cut(zigzag >> 1 ^ (zigzag & 1).wrapping_neg() & flips);
            }
            for sums in &mut sums[..self.order as usize] {
                add_up(&mut batch, &mut sums[..self.channels], cpu);
            }
            for (number, word) in numbers.iter_mut().zip(&batch) {
                let bytes = (*word).into().to_le_bytes();
                *number = std::array::from_fn(|at| {
                    bytes[if self.is_big_endian { WIDTH - 1 - at } else { at }]
                });
            }
        }
    }
}

#[cfg(feature = "encoder")]
impl Numbers {
    /// The layouts that the encoder tries: every width, byte order and delta order, with up to two
    /// channels.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let shapes = [(0, 1), (1, 1), (2, 1), (3, 1), (1, 2), (2, 2), (3, 2)];
        let orders = WIDTHS.into_iter().flat_map(|width| [(width, false), (width, true)]);
        orders.flat_map(move |(width, is_big_endian)| {
            shapes.map(|(order, channels)| Self { width, is_big_endian, channels, order })
        })
    }

    pub(super) fn write(self, sink: &mut bolz_codes::bits::BitSink) {
        sink.put(WIDTHS.partition_point(|&width| width < self.width) as u64, 2);
        sink.put(self.is_big_endian.into(), 1);
        sink.put(self.channels as u64 - 1, CHANNEL_BITS);
        sink.put(self.order.into(), 2);
    }

    pub(super) fn apply(self, bytes: &mut [u8]) {
        let count = bytes.len() / self.width;
        let copy = bytes.to_vec();
        self.for_each_difference(&copy, |at, zigzag| {
            let planes = (0..self.width).rev().zip(zigzag.to_le_bytes());
            planes.for_each(|(plane, byte)| bytes[plane * count + at] = byte);
        });
    }

    /// Calls `visit` with the index of each number and its zigzag-coded difference.
    pub(super) fn for_each_difference(self, bytes: &[u8], visit: impl FnMut(usize, u64)) {
        match self.width {
            2 => self.differences::<2>(bytes, visit),
            3 => self.differences::<3>(bytes, visit),
            4 => self.differences::<4>(bytes, visit),
            _ => self.differences::<8>(bytes, visit),
        }
    }

    /// [`Self::for_each_difference`] for one width. A number is held in the high bytes of a word,
    /// so that differences wrap and the sign is the top bit.
    fn differences<const WIDTH: usize>(self, bytes: &[u8], mut visit: impl FnMut(usize, u64)) {
        let numbers = bytes.as_chunks::<WIDTH>().0;
        let spare = 64 - 8 * WIDTH;
        // For each order of difference, all ones if it is taken.
        let masks: [u64; MOST_ORDER as usize] =
            std::array::from_fn(|order| if (order as u32) < self.order { u64::MAX } else { 0 });
        for channel in 0..self.channels {
            let mut before = [0; MOST_ORDER as usize];
            let mut at = channel;
            while let Some(number) = numbers.get(at) {
                let padded = std::array::from_fn(|at| number.get(at).copied().unwrap_or(0));
                let mut word = if self.is_big_endian {
                    u64::from_be_bytes(padded)
                } else {
                    u64::from_le_bytes(padded) << spare
                };
                for (before, mask) in before.iter_mut().zip(masks) {
                    word = word.wrapping_sub(std::mem::replace(before, word & mask));
                }
                let size = if self.order == 0 { word } else { word ^ (word as i64 >> 63) as u64 };
                visit(at, size << 1 >> spare & !1 | word >> 63);
                at += self.channels;
            }
        }
    }
}
