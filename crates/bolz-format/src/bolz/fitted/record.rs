//! A quicker way through a short block that is all in a dictionary's codes.
//!
//! The two stages and their lanes pay for long sections. A record has a few dozen tokens, and setting
//! them up would take most of its time. So this reads the same bits with one state, into small
//! arrays, and writes each literal straight to its place. It gives up on whatever is unusual or wrong,
//! and the block then goes the usual way.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::lanes::{Lone, Tables};
use super::preset::{FEWEST_TO_STATE_LANES, Preset, PresetField};
use super::selector::{LAST_PLACE, MOST_LAG};
use crate::bolz::copy::copy;
use crate::bolz::section::binning::{DISTANCE, FIRST_REPEATS, FIRST_STEP, LENGTH, REPEATS, RUN};
use crate::bolz::section::count_order;

/// The longest payload.
const LONGEST: usize = 1 << 9;
const MOST_SEQUENCES: usize = FEWEST_TO_STATE_LANES - 1;

/// A copy of the payload, so that no read needs a check. One past its end gives rubbish.
struct Bits {
    bytes: [u8; LONGEST + 8],
}

/// The memory for reading a record, which one leaves to the next.
pub(crate) struct Pad {
    bits: Bits,
    /// By field, after `MOST_LAG` zeros.
    tokens: [[u8; MOST_LAG + MOST_SEQUENCES]; 3],
    numbers: [[u32; MOST_SEQUENCES + 1]; 3],
}

impl Default for Pad {
    fn default() -> Self {
        Self { bits: Bits { bytes: [0; LONGEST + 8] }, tokens: [[0; _]; 3], numbers: [[0; _]; 3] }
    }
}

impl Bits {
    #[inline(always)]
    fn at(&self, bit: usize) -> u64 {
        let word = self.bytes[bit / 8 % LONGEST..]
            .first_chunk()
            .map_or(0, |&word| u64::from_le_bytes(word));
        word >> (bit % 8)
    }

    #[inline(always)]
    fn take(&self, bit: &mut usize, count: u32) -> u32 {
        let value = self.at(*bit) as u32 & !(u32::MAX << count);
        *bit += count as usize;
        value
    }
}

/// Writes the content of `payload` to the `positions` of `room`, which has slack after them.
#[inline(always)]
pub(crate) fn decode(
    payload: &[u8],
    preset: &Preset,
    room: &mut [u8],
    positions: Range<usize>,
    pad: &mut Pad,
) -> Option<()> {
    // No filter, and one section.
    const OPENING: u32 = 0b10;
    let Pad { bits, tokens, numbers } = pad;
    bits.bytes[..LONGEST]
        .get_mut(..payload.len())
        .filter(|_| preset.suits_records)?
        .copy_from_slice(payload);
    let mut bit = 0;
    let order = count_order(positions.len());
    (bits.take(&mut bit, 2) == OPENING).then_some(())?;
    let zeros = Some(bits.at(bit).trailing_zeros()).filter(|&zeros| zeros < 8 && order < 16)?;
    bit += zeros as usize + 1;
    let count =
        ((1 << (zeros + order) | bits.take(&mut bit, zeros + order)) - (1 << order)) as usize;
    ((1..=MOST_SEQUENCES).contains(&count) && bits.take(&mut bit, 1) == 1).then_some(())?;

    let mut copied = 0;
    for field in [DISTANCE, LENGTH, RUN] {
        let (earlier, own) = tokens.split_at_mut(field);
        let (own, PresetField { prepared, .. }) =
            (&mut own[0][MOST_LAG..][..count], &preset.sequences[field]);
        let (source, values) = prepared.known.lone_term(earlier);
        let mut lone = start(&prepared.tables, bits, &mut bit);
        for (token, &source) in own.iter_mut().zip(source) {
            *token = lone.next(values[usize::from(source)], bits.at(bit), &mut bit);
        }
        lone.finish(&mut bit);
        for (&token, number) in own.iter().zip(&mut numbers[field]) {
            let bin = &preset.bins[field][usize::from(token)];
            *number = bin.number(field, bits.at(bit));
            bit += usize::from(bin.raw_bits);
            copied += if field == LENGTH { u64::from(*number) } else { 0 };
        }
    }
    let literals = (positions.len() as u64).checked_sub(copied)?;
    numbers[RUN][count] =
        literals.checked_sub(numbers[RUN][..count].iter().map(|&run| u64::from(run)).sum())? as u32;
    (bits.take(&mut bit, 1) == 1
        && (literals < FEWEST_TO_STATE_LANES as u64 || bits.take(&mut bit, 1) == 1))
        .then_some(())?;

    let PresetField { prepared, .. } = &*preset.literals;
    let by_place = prepared.known.by_place();
    let mut after = bit;
    let mut lone = start(&prepared.tables, bits, &mut after);
    let mut position = positions.start;
    let mut repeats = FIRST_REPEATS;
    for at in 0..=count {
        for (place, literal) in room[position..][..numbers[RUN][at] as usize].iter_mut().enumerate()
        {
            *literal = lone.next(by_place[place.min(LAST_PLACE)], bits.at(after), &mut after);
        }
        position += numbers[RUN][at] as usize;
        if at < count {
            repeats = after_copy(repeats, tokens[DISTANCE][MOST_LAG + at], numbers[DISTANCE][at]);
            let from = position.checked_sub(repeats[0] as usize).filter(|&from| from < position)?;
            let length = numbers[LENGTH][at] as usize;
            copy(room, from, position, length);
            position += length;
        }
    }
    lone.finish(&mut after);
    let end = if literals > 0 { after } else { bit };
    (end.div_ceil(8) == payload.len()
        && bits.at(end) as u8 & !(u8::MAX << (end.wrapping_neg() % 8)) == 0)
        .then_some(())
}

#[inline(always)]
fn start<'a>(tables: &'a Tables, bits: &Bits, bit: &mut usize) -> Lone<'a> {
    Lone::new(tables, |count| bits.take(bit, count))
}

/// The repeats after a copy whose distance has this `token` and `number`.
#[inline(always)]
fn after_copy([a, b, c, d]: [u32; REPEATS], token: u8, number: u32) -> [u32; REPEATS] {
    let repeat = select(token % 4 < 2, select(token & 1 == 0, a, b), select(token & 1 == 0, c, d));
    let stepped = repeat.wrapping_add(number >> 1 ^ (number & 1).wrapping_neg());
    let distance = select((REPEATS..FIRST_STEP).contains(&token.into()), number, stepped);
    [distance, select(token >= 1, a, b), select(token >= 2, b, c), select(token >= 3, c, d)]
}
