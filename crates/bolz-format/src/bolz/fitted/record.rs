//! A second decoder of kind 5, for a *record*: a short block that uses only a dictionary's tables.
//!
//! It reads the same bits as [`unpack`](super::unpack), and buys latency. Two stages and many lanes
//! pay for long sections, but a record has a few dozen tokens, and setting those up would take most
//! of its time. So this decodes with one tANS state, into small arrays, and writes each literal
//! straight to the output. The dictionary's content is read in place, so threads that share it take
//! no lock. On anything unusual or corrupt it gives up, and the general decoder reads the block.
//! Only that one reports errors.

use std::hint::select_unpredictable as select;

use super::context::MOST_LAG;
use super::dictionary_tables::{DictionaryTables, FEWEST_FOR_LANES};
use super::lanes::{SingleLane, SingleLaneTables};
use crate::bolz::section::binning::{
    Bins, DISTANCE, FIRST_DELTA, FIRST_REPEATS, LENGTH, REPEATS, RUN,
};
use crate::bolz::section::count_order;
use crate::copy::copy_after;

/// The longest payload that is read as a record.
const LONGEST: usize = 1 << 11;
const MOST_SEQUENCES: usize = FEWEST_FOR_LANES - 1;

/// A copy of the payload, in a buffer that every 16-bit bit position lies in, so that no read needs
/// a check. Bits past the payload's end are arbitrary.
struct Bits {
    bytes: [u8; (1 << u16::BITS) / 8 + 8],
}

/// The buffers for decoding a record, reused from one to the next.
pub(crate) struct RecordScratch {
    bits: Bits,
    /// Each sequence field's tokens, after `MOST_LAG` zeros.
    tokens: [[u8; MOST_LAG + MOST_SEQUENCES]; 3],
    /// The distances and the lengths.
    numbers: [[u32; MOST_SEQUENCES]; 2],
}

impl Default for RecordScratch {
    fn default() -> Self {
        Self { bits: Bits { bytes: [0; _] }, tokens: [[0; _]; 3], numbers: [[0; _]; 2] }
    }
}

impl Bits {
    #[inline(always)]
    fn at(&self, bit: usize) -> u64 {
        let word = self.bytes[usize::from(bit as u16) / 8..]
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

    /// The number that a `token` of `field` stands for, with its raw bits.
    #[inline(always)]
    fn number(&self, bit: &mut usize, bins: &[Bins; 3], field: usize, token: u8) -> u32 {
        let bin = &bins[field][usize::from(token)];
        let number = bin.number(field, self.at(*bit));
        *bit += usize::from(bin.raw_bits);
        number
    }
}

/// Decodes `payload` to the first `len` bytes of `out`, and may overwrite the rest. `None` if the
/// block needs the general decoder.
#[inline(always)]
pub(crate) fn decode(
    payload: &[u8],
    dictionary: &DictionaryTables,
    history: &[u8],
    out: &mut [u8],
    len: usize,
    scratch: &mut RecordScratch,
) -> Option<()> {
    // No filter, and one section.
    const OPENING: u32 = 0b10;
    let RecordScratch { bits, tokens, numbers } = scratch;
    let single = dictionary.single.as_deref()?;
    bits.bytes[..LONGEST].get_mut(..payload.len())?.copy_from_slice(payload);
    let (bits, bins) = (&*bits, &*dictionary.bins);
    let mut bit = 0;
    let order = count_order(len);
    (bits.take(&mut bit, 2) == OPENING).then_some(())?;
    let zeros = Some(bits.at(bit).trailing_zeros()).filter(|&zeros| zeros < 8 && order < 16)?;
    bit += zeros as usize + 1;
    let count =
        ((1 << (zeros + order) | bits.take(&mut bit, zeros + order)) - (1 << order)) as usize;
    ((1..=MOST_SEQUENCES).contains(&count) && bits.take(&mut bit, 1) == 1).then_some(())?;

    // A field's raw bits follow its tokens. They are read in the next field's loop, where they
    // overlap with its chain of states.
    let [distances, lengths] = numbers.each_mut().map(|numbers| &mut numbers[..count]);
    let mut fields = Fields { dictionary, bins, single, bits, tokens, count, bit, raw: 0 };
    fields.read::<DISTANCE>(|_, _| {});
    fields.read::<LENGTH>(|at, distance| distances[at] = distance);
    let mut copied = 0;
    fields.read::<RUN>(|at, length| {
        lengths[at] = length;
        copied += u64::from(length);
    });
    let Fields { mut bit, mut raw, .. } = fields;
    let mut literals = (len as u64).checked_sub(copied)? as usize;
    (bits.take(&mut bit, 1) == 1 && (literals < FEWEST_FOR_LANES || bits.take(&mut bit, 1) == 1))
        .then_some(())?;

    let mut lane = SingleLane::new(&single[3], |bit| bits.at(bit), bit);
    let mut position = 0;
    let mut repeats = FIRST_REPEATS;
    let [of_distances, _, of_runs] = tokens.each_ref().map(|tokens| &tokens[MOST_LAG..][..count]);
    for at in 0..count {
        let run = bits.number(&mut raw, bins, RUN, of_runs[at]) as usize;
        literals = literals.checked_sub(run)?;
        lane.fill(&mut out[position..position + run]);
        position += run;
        repeats = after_copy(repeats, of_distances[at], distances[at]);
        copy_after(history, out, position, repeats[0] as usize, lengths[at] as usize)?;
        position += lengths[at] as usize;
    }
    lane.fill(&mut out[position..][..literals]);
    let end = lane.end();
    (end.div_ceil(8) == payload.len()
        && bits.at(end) as u8 & !(u8::MAX << (end.wrapping_neg() % 8)) == 0)
        .then_some(())
}

/// Reads the fields of the sequences, one after another.
struct Fields<'a> {
    dictionary: &'a DictionaryTables,
    bins: &'a [Bins; 3],
    single: &'a [SingleLaneTables; 4],
    bits: &'a Bits,
    tokens: &'a mut [[u8; MOST_LAG + MOST_SEQUENCES]; 3],
    count: usize,
    /// Where the raw bits of the field last read start. They end at `bit`.
    raw: usize,
    bit: usize,
}

impl Fields<'_> {
    /// Decodes the tokens of `FIELD`, and calls `take` with each index and number of the field
    /// before it.
    #[inline(always)]
    fn read<const FIELD: usize>(&mut self, mut take: impl FnMut(usize, u32)) {
        let Self { dictionary, bins, bits, count, .. } = *self;
        let (earlier, own) = self.tokens.split_at_mut(FIELD);
        let (source, values) = dictionary.sequences[FIELD].prepared.known.first_term(earlier);
        let mut lane = SingleLane::new(&self.single[FIELD], |bit| bits.at(bit), self.bit);
        let (own, source) = (&mut own[0][MOST_LAG..][..count], &source[..count]);
        let before = earlier.last().map(|tokens| &tokens[MOST_LAG..][..count]);
        let mut raw_bits = 0;
        for at in 0..count {
            own[at] = lane.next(values[usize::from(source[at])]);
            raw_bits += usize::from(bins[FIELD][usize::from(own[at])].raw_bits);
            if let Some(before) = before {
                take(at, bits.number(&mut self.raw, bins, earlier.len() - 1, before[at]));
            }
        }
        self.raw = lane.end();
        self.bit = self.raw + raw_bits;
    }
}

/// The repeat offsets after a copy whose distance has this `token` and `number`.
#[inline(always)]
fn after_copy([a, b, c, d]: [u32; REPEATS], token: u8, number: u32) -> [u32; REPEATS] {
    let repeat = select(token % 4 < 2, select(token & 1 == 0, a, b), select(token & 1 == 0, c, d));
    let with_delta = repeat.wrapping_add(number >> 1 ^ (number & 1).wrapping_neg());
    let distance = select((REPEATS..FIRST_DELTA).contains(&token.into()), number, with_delta);
    [distance, select(token >= 1, a, b), select(token >= 2, b, c), select(token >= 3, c, d)]
}
