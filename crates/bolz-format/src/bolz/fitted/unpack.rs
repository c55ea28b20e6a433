//! The first stage of decoding a section of kind 5: from its bits to its sequences and literals.
//!
//! This is the general decoder. [`record`](super::record) is a shortcut for short blocks under a
//! dictionary, and must agree with it.

use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::context::MOST_LAG;
use super::dictionary_tables::{DictionaryField, DictionaryTables, FEWEST_FOR_LANES};
use super::field::{Codes, Lanes, length_order};
use super::known::Part;
use super::lanes;
use super::numbers::NumberReader;
use super::prepared::Prepared;
use crate::bolz::section::binning::{Bin, Binning, Bins, DISTANCE};
use crate::bolz::section::literals::Literals;
use crate::bolz::section::pipeline::Packed;
use crate::bolz::section::sequences::Sequences;
use crate::bolz::section::{MOST_SEQUENCES, Section, count_order};
use crate::cpu::Cpu;
use crate::error::{Corrupt, Refusal};

pub(crate) struct PackedSection<'a> {
    pub(super) range: Range<usize>,
    pub(super) source: BitSource<'a>,
    /// The bit position where the section ends. `None` for the last, which ends with the payload.
    pub(super) end: Option<u64>,
    pub(super) dictionary: Option<&'a DictionaryTables>,
}

pub(crate) struct Scratch {
    /// The codes of each field of the section last unpacked, where it had its own.
    pub(crate) codes: [Codes; 5],
    /// The bits of that section's distances, lengths, runs and literals, and then of all their codes.
    pub(crate) bits: [u64; 5],
    prepared: Prepared,
    bins: [Bins; 3],
    /// Each sequence field's tokens, after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
}

impl Default for Scratch {
    fn default() -> Self {
        let (codes, prepared, tokens) = Default::default();
        Self { codes, bits: [0; 5], prepared, bins: [[Bin::default(); 256]; 3], tokens }
    }
}

impl Packed for PackedSection<'_> {
    type Scratch = Scratch;

    fn unpack(self, scratch: &mut Scratch, section: &mut Section, cpu: Cpu) -> Result<(), Refusal> {
        let Self { range, source, end, dictionary } = self;
        let mut reader = Reader { source, cpu, counted: 0, bits: [0; 5] };
        let count = reader.source.take_golomb(count_order(range.len())) as usize;
        if count > MOST_SEQUENCES.min(range.len()) {
            return Err(Refusal::Corrupt);
        }
        reader.counted = reader.source.position();
        scratch.tokens.iter_mut().for_each(|tokens| tokens.resize(MOST_LAG + count, 0));
        let numbers = section.sequences.reset(count);
        if count > 0 {
            let dictionary = dictionary.filter(|_| reader.source.take(1) == 1);
            reader.sequences(dictionary, scratch, numbers)?;
        }
        section.sequences.finish(range, &scratch.tokens[DISTANCE][MOST_LAG..], cpu)?;
        let dictionary = dictionary.filter(|_| reader.source.take(1) == 1);
        reader.literals(dictionary, scratch, section)?;
        scratch.bits = reader.bits;
        let is_whole =
            end.map_or_else(|| reader.source.is_at_end(), |end| reader.source.position() == end);
        if is_whole { Ok(()) } else { Err(Refusal::Corrupt) }
    }
}

/// What one field's tokens are read with.
#[derive(Clone, Copy)]
struct Field<'a> {
    codes: &'a Codes,
    prepared: &'a Prepared,
    lanes: Lanes,
}

/// The places in [`Scratch::bits`] after those of the sequence fields.
const LITERALS: usize = 3;
const CODES: usize = 4;

struct Reader<'a> {
    source: BitSource<'a>,
    cpu: Cpu,
    /// The position up to which the stream has been counted in `bits`.
    counted: u64,
    bits: [u64; 5],
}

impl Reader<'_> {
    /// Counts what has been read since the last call for one `place` of `bits`.
    fn count_for(&mut self, place: usize) {
        self.bits[place] +=
            self.source.position() - std::mem::replace(&mut self.counted, self.source.position());
    }

    /// Reads the codes of a field of `count` tokens, and builds their tables.
    fn own<'a>(
        &mut self,
        codes: &'a mut Codes,
        prepared: &'a mut Prepared,
        count: usize,
        of_sequences: Option<(usize, &[Bins; 3])>,
    ) -> Result<Field<'a>, Refusal> {
        let mut source = self.source;
        self.cpu.run(
            #[inline(always)]
            || codes.read(&mut source, count, of_sequences.map(|(field, _)| field)),
        )?;
        self.source = source;
        self.count_for(CODES);
        prepared.prepare(codes, of_sequences, self.cpu);
        Ok(Field { codes, prepared, lanes: codes.lanes })
    }

    /// Reads the number of lanes of a field of `count` tokens that uses a dictionary's tables.
    fn prebuilt<'a>(
        &mut self,
        DictionaryField { codes, prepared, .. }: &'a DictionaryField,
        count: usize,
    ) -> Result<Field<'a>, Refusal> {
        let lanes =
            if count < FEWEST_FOR_LANES { Lanes::One } else { Lanes::read(&mut self.source)? };
        Ok(Field { codes, prepared, lanes })
    }

    fn sequences(
        &mut self,
        dictionary: Option<&DictionaryTables>,
        scratch: &mut Scratch,
        numbers: [&mut [u32]; 3],
    ) -> Result<(), Refusal> {
        let Scratch { codes, prepared, bins, tokens, .. } = scratch;
        for (number, numbers) in numbers.into_iter().enumerate() {
            let (field, binning, bins) = match dictionary {
                Some(dictionary) => (
                    self.prebuilt(&dictionary.sequences[number], numbers.len())?,
                    dictionary.binnings[number],
                    &dictionary.bins[number],
                ),
                None => {
                    let binning = Binning::read(&mut self.source)?;
                    bins[number] = binning.bins_with_deltas(number);
                    let of_sequences = Some((number, &*bins));
                    let field =
                        self.own(&mut codes[number], prepared, numbers.len(), of_sequences)?;
                    (field, binning, &bins[number])
                }
            };
            let (earlier, own) = tokens.split_at_mut(number);
            let tokens = &mut own[0][MOST_LAG..];
            self.cpu.run(
                #[inline(always)]
                || field.prepared.known.of_sequences(earlier, tokens),
            );
            self.tokens(field, tokens);
            let reader = NumberReader { field: number, binning, bins };
            reader.read(tokens, &mut self.source, numbers, self.cpu);
            self.count_for(number);
        }
        Ok(())
    }

    fn literals(
        &mut self,
        dictionary: Option<&DictionaryTables>,
        scratch: &mut Scratch,
        section: &mut Section,
    ) -> Result<(), Refusal> {
        let Scratch { codes: [.., of_leading, of_literals], prepared, .. } = scratch;
        let Section { sequences, is_parted, leading, literals } = section;
        *is_parted = dictionary
            .map_or_else(|| self.source.take(1) == 1, |dictionary| dictionary.leading.is_some());
        let (runs, rest) = match is_parted {
            true => (sequences.runs_with_literals(self.cpu), Part::Trailing),
            false => (0, Part::All),
        };
        let prebuilt_leading = dictionary.and_then(|tables| tables.leading.as_deref());
        let prebuilt_rest = dictionary.map(|tables| &*tables.literals);
        let fields = [
            (Part::Leading, runs, prebuilt_leading, of_leading, leading),
            (rest, sequences.literals() - runs, prebuilt_rest, of_literals, literals),
        ];
        for (part, count, prebuilt, codes, literals) in fields {
            // A field of no tokens takes no bits.
            let is_relative = count > 0
                && prebuilt.map_or_else(|| self.source.take(1) == 1, |field| field.is_relative);
            literals.reset(count, is_relative);
            let field = match prebuilt {
                _ if count == 0 => continue,
                Some(prebuilt) => self.prebuilt(prebuilt, count)?,
                None => self.own(codes, prepared, count, None)?,
            };
            self.literal_field(field, part, sequences, literals)?;
            self.count_for(LITERALS);
        }
        Ok(())
    }

    fn literal_field(
        &mut self,
        field: Field,
        part: Part,
        sequences: &Sequences,
        literals: &mut Literals,
    ) -> Result<(), Corrupt> {
        if field.codes.context_fn.is_sorted() {
            self.streams(field.codes.tables.len(), literals)?;
            literals.map.extend(&field.codes.map);
            literals.lookup.clone_from(&field.prepared.lookup);
        } else {
            let buffer = literals.tokens_and_spare();
            self.cpu.run(
                #[inline(always)]
                || field.prepared.known.of_literals(part, sequences, buffer),
            );
        }
        self.tokens(field, literals.tokens_mut());
        Ok(())
    }

    /// Decodes a field's tokens. On entry `tokens` holds the known part of each one's context.
    fn tokens(&mut self, Field { codes, prepared, lanes }: Field, tokens: &mut [u8]) {
        match codes.is_raw() {
            true => self.raw_tokens(tokens),
            false => lanes::decode(&prepared.tables, lanes, &mut self.source, tokens, self.cpu),
        }
    }

    fn raw_tokens(&mut self, tokens: &mut [u8]) {
        const AT_ONCE: usize = 7;
        let mut source = self.source;
        let mut done = 0;
        while let Some(buffer) = tokens[done..].first_chunk_mut() {
            *buffer = source.peek().to_le_bytes();
            source.skip(8 * AT_ONCE as u32);
            done += AT_ONCE;
        }
        tokens[done..].fill_with(|| source.take(8) as u8);
        self.source = source;
    }

    /// Reads the lengths of a sorted field's streams, and stores each token's stream in its place,
    /// where the tANS decoder takes it as the context.
    fn streams(&mut self, streams: usize, literals: &mut Literals) -> Result<(), Corrupt> {
        let count = literals.tokens_mut().len();
        let mut start = 0;
        literals.streams.clear();
        for stream in 0..streams {
            let len = match stream + 1 == streams {
                true => count - start,
                false => self.source.take_golomb(length_order(count, streams)) as usize,
            };
            literals.tokens_mut()[start..].get_mut(..len).ok_or(Corrupt)?.fill(stream as u8);
            literals.streams.push(start as u32..(start + len) as u32);
            start += len;
        }
        Ok(())
    }
}
