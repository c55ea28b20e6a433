//! Decoding a block, section by section.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use bolz_codes::ans;
use bolz_codes::bits::BitSource;

use super::binning::{Binning, Bins};
use super::context::{MOST_LAG, Selector};
use super::field::Field;
use super::literals::Literals;
use super::{
    DISTANCE, FIRST_REPEATS, LENGTH, LONGEST_SECTION, MOST_SEQUENCES, REPEATS, RUN,
    SHORTEST_SECTION, count_order,
};
use crate::bolz::copy::{SLACK, copy};
use crate::error::{Corrupt, Refusal};
use crate::filters::x86;
use crate::memory::prefetch;
use crate::varint::take_varint;

/// Sequences that are read, and their sources prefetched, before any of them is carried out.
const BATCH: usize = 64;

pub(in crate::bolz) fn decode(
    mut payload: &[u8],
    out: &mut [u8],
    section: &mut Section,
) -> Result<(), Refusal> {
    let len = out.len() - SLACK;
    let (filtered_ranges, filters) = (take_varint(&mut payload, len)?, payload);
    for _ in 0..2 * filtered_ranges {
        take_varint(&mut payload, len)?;
    }

    let mut start = 0;
    while start < len {
        let (end, size) = match take_varint(&mut payload, len - start)? {
            0 => (len, payload.len()),
            own => (start + own, take_varint(&mut payload, len)?),
        };
        if end < len && end - start < SHORTEST_SECTION {
            return Err(Refusal::CostlyTables);
        }
        let bytes = payload.split_off(..size).filter(|_| end - start <= LONGEST_SECTION);
        section.decode(BitSource::new(bytes.ok_or(Corrupt)?), out, start..end)?;
        start = end;
    }

    let (mut filters, mut end) = (filters, 0);
    for _ in 0..filtered_ranges {
        let start = end + take_varint(&mut filters, len - end)?;
        end = start + take_varint(&mut filters, len - start)?;
        x86::undo(out, start..end);
    }
    if payload.is_empty() { Ok(()) } else { Err(Refusal::Corrupt) }
}

#[derive(Clone, Copy, Default)]
struct Sequence {
    run: u32,
    length: u32,
    distance: u32,
}

/// The memory for one section, reused by the next.
pub(in crate::bolz) struct Section {
    decoder: ans::Decoder,
    field: Field,
    /// Each sequence field's tokens in order, after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
    bins: [Bins; 3],
    low_bits: [u32; 3],
    /// The first literal of each run, if those have a field of their own, and all others.
    leading: Literals,
    has_leading: bool,
    literals: Literals,
}

impl Default for Section {
    fn default() -> Self {
        Self {
            decoder: ans::Decoder::new(),
            field: Field::new(),
            tokens: Default::default(),
            bins: [[Default::default(); 256]; 3],
            low_bits: [0; 3],
            leading: Literals::new(),
            has_leading: false,
            literals: Literals::new(),
        }
    }
}

impl Section {
    fn decode(
        &mut self,
        mut source: BitSource,
        out: &mut [u8],
        range: Range<usize>,
    ) -> Result<(), Refusal> {
        let order = count_order(range.len());
        let sequences = source.take_golomb(order) as usize;
        let literals = source.take_golomb(order) as usize;
        self.has_leading = source.take(1) == 1;
        let leading = if self.has_leading { source.take_golomb(order) as usize } else { 0 };
        if sequences > MOST_SEQUENCES
            || sequences as u64 + literals as u64 + leading as u64 > range.len() as u64
        {
            return Err(Refusal::Corrupt);
        }
        if sequences > 0 {
            [DISTANCE, LENGTH, RUN]
                .into_iter()
                .try_for_each(|field| self.read_tokens(&mut source, field, sequences))?;
        }
        self.leading.read(&mut source, leading, &mut self.decoder)?;
        self.literals.read(&mut source, literals, &mut self.decoder)?;

        match (self.has_leading, self.literals.is_plain) {
            (false, true) => self.carry_out::<false, true>(source, sequences, out, range)?,
            (true, true) => self.carry_out::<true, true>(source, sequences, out, range)?,
            (false, false) => self.carry_out::<false, false>(source, sequences, out, range)?,
            (true, false) => self.carry_out::<true, false>(source, sequences, out, range)?,
        }
        Ok(self.leading.finish().and(self.literals.finish())?)
    }

    /// Reads a sequence field, and puts its tokens in order.
    fn read_tokens(
        &mut self,
        source: &mut BitSource,
        field: usize,
        count: usize,
    ) -> Result<(), Refusal> {
        let binning = Binning::read(source)?;
        (self.bins[field], self.low_bits[field]) = (binning.bins(field), binning.low);
        self.field.read(source, count, &mut self.decoder)?;
        let selector = self.field.selector;
        self.tokens[field].resize(MOST_LAG + count, 0);
        if selector == Selector::None {
            self.tokens[field][MOST_LAG..].copy_from_slice(&self.field.tokens[..count]);
            return Ok(());
        } else if !selector.suits_sequences(field) {
            return Err(Refusal::Corrupt);
        }
        // A field may be its own context, so it is read and written at once.
        let tokens = self
            .tokens
            .each_mut()
            .map(|tokens| std::cell::Cell::from_mut(&mut tokens[..]).as_slice_of_cells());
        let [first, second] = selector.terms(&self.bins);
        let known = tokens[first.field][MOST_LAG - first.lag..]
            .iter()
            .zip(&tokens[second.field][MOST_LAG - second.lag..]);
        for (token, (a, b)) in tokens[field][MOST_LAG..].iter().zip(known) {
            token.set(
                self.field
                    .next(first.table[usize::from(a.get())] | second.table[usize::from(b.get())]),
            );
        }
        Ok(self.field.finish()?)
    }

    /// Turns tokens and raw bits into a batch of sequences that stay within the section, and moves
    /// `reader` past them.
    #[inline(never)]
    fn resolve(
        &self,
        first: usize,
        reader: &mut Reader,
        batch: &mut [Sequence],
        out: &[u8],
    ) -> Result<(), Corrupt> {
        let Reader { mut source, mut repeats, mut position, end } = *reader;
        let [distances, lengths, runs] =
            self.tokens.each_ref().map(|tokens| &tokens[MOST_LAG + first..][..batch.len()]);
        let mut is_sound = true;
        for (at, sequence) in batch.iter_mut().enumerate() {
            let mut number = |field: usize, token: u8| {
                let bin = self.bins[field][usize::from(token)];
                bin.least + (source.take(bin.raw_bits.into()) << self.low_bits[field])
            };
            let (rank, new) = (usize::from(distances[at]), number(DISTANCE, distances[at]));
            // Most lengths and runs have no raw bits.
            let (length, run) = (
                &self.bins[LENGTH][usize::from(lengths[at])],
                &self.bins[RUN][usize::from(runs[at])],
            );
            let (length, run) = match length.raw_bits | run.raw_bits {
                0 => (length.least + 1, run.least),
                _ => (number(LENGTH, lengths[at]) + 1, number(RUN, runs[at])),
            };
            let [a, b, c, d] = repeats;
            let distance = select(rank < REPEATS, repeats[rank % REPEATS], new);
            repeats = [
                distance,
                select(rank >= 1, a, b),
                select(rank >= 2, b, c),
                select(rank >= 3, c, d),
            ];
            position += u64::from(run);
            is_sound &= u64::from(distance).wrapping_sub(1) < position;
            prefetch(out, position.wrapping_sub(distance.into()) as usize);
            position += u64::from(length);
            *sequence = Sequence { run, length, distance };
        }
        *reader = Reader { source, repeats, position, end };
        if is_sound && position <= end { Ok(()) } else { Err(Corrupt) }
    }

    fn carry_out<const LEADING: bool, const PLAIN: bool>(
        &mut self,
        source: BitSource,
        sequences: usize,
        out: &mut [u8],
        range: Range<usize>,
    ) -> Result<(), Corrupt> {
        let (mut position, mut last_distance) = (range.start, FIRST_REPEATS[0]);
        let mut reader = Reader {
            source,
            repeats: FIRST_REPEATS,
            position: position as u64,
            end: range.end as u64,
        };
        let mut batch = [Sequence::default(); BATCH];
        for first in (0..sequences).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(sequences - first)];
            self.resolve(first, &mut reader, batch, out)?;
            for &Sequence { run, length, distance } in &*batch {
                self.write_run::<LEADING, PLAIN>(out, position, run as usize, last_distance)?;
                position += run as usize;
                copy(out, position - distance as usize, position, length as usize);
                (position, last_distance) = (position + length as usize, distance);
            }
        }
        self.write_run::<LEADING, PLAIN>(out, position, range.end - position, last_distance)?;
        if reader.source.is_at_end() { Ok(()) } else { Err(Corrupt) }
    }

    #[inline(always)]
    fn write_run<const LEADING: bool, const PLAIN: bool>(
        &mut self,
        out: &mut [u8],
        mut position: usize,
        mut count: usize,
        distance: u32,
    ) -> Result<(), Corrupt> {
        if (LEADING || !PLAIN) && count == 0 {
            return Ok(());
        } else if LEADING {
            self.leading.write_one(out, position, distance);
            (position, count) = (position + 1, count - 1);
        }
        if PLAIN {
            return self.literals.copy_plain(out, position, count);
        }
        self.literals.write(out, position, count, distance);
        Ok(())
    }
}

/// Where the reading of sequences stands, ahead of the output.
#[derive(Clone, Copy)]
struct Reader<'a> {
    source: BitSource<'a>,
    repeats: [u32; REPEATS],
    position: u64,
    end: u64,
}
