//! The first stage of one section.

use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::context::MOST_LAG;
use super::dictionary_tables::{DictionaryField, DictionaryTables, FEWEST_TO_STATE_LANES};
use super::field::{Codes, Lanes, length_order};
use super::known::Part;
use super::lanes;
use super::numbers::Spelling;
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
    /// The bit where it ends, unless that is the end of the payload.
    pub(super) end: Option<u64>,
    pub(super) preset: Option<&'a DictionaryTables>,
}

pub(crate) struct Scratch {
    /// Those of the last section's fields, in their order, where it had its own.
    pub(crate) codes: [Codes; 5],
    prepared: Prepared,
    bins: [Bins; 3],
    /// Each sequence field's tokens, after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
}

impl Default for Scratch {
    fn default() -> Self {
        let (codes, prepared, tokens) = Default::default();
        Self { codes, prepared, bins: [[Bin::default(); 256]; 3], tokens }
    }
}

impl Packed for PackedSection<'_> {
    type Scratch = Scratch;

    fn unpack(self, scratch: &mut Scratch, section: &mut Section, cpu: Cpu) -> Result<(), Refusal> {
        let Self { range, source, end, preset } = self;
        let mut reader = Reader { source, cpu };
        let count = reader.source.take_golomb(count_order(range.len())) as usize;
        if count > MOST_SEQUENCES.min(range.len()) {
            return Err(Refusal::Corrupt);
        }
        scratch.tokens.iter_mut().for_each(|tokens| tokens.resize(MOST_LAG + count, 0));
        let numbers = section.sequences.reset(count);
        if count > 0 {
            let preset = preset.filter(|_| reader.source.take(1) == 1);
            reader.sequences(preset, scratch, numbers)?;
        }
        section.sequences.settle(range, &scratch.tokens[DISTANCE][MOST_LAG..], cpu)?;
        let preset = preset.filter(|_| reader.source.take(1) == 1);
        reader.literals(preset, scratch, section)?;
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

struct Reader<'a> {
    source: BitSource<'a>,
    cpu: Cpu,
}

impl Reader<'_> {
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
        prepared.prepare(codes, of_sequences, self.cpu);
        Ok(Field { codes, prepared, lanes: codes.lanes })
    }

    fn preset<'a>(
        &mut self,
        DictionaryField { codes, prepared, .. }: &'a DictionaryField,
        count: usize,
    ) -> Result<Field<'a>, Refusal> {
        let lanes =
            if count < FEWEST_TO_STATE_LANES { Lanes::One } else { Lanes::read(&mut self.source)? };
        Ok(Field { codes, prepared, lanes })
    }

    fn sequences(
        &mut self,
        preset: Option<&DictionaryTables>,
        scratch: &mut Scratch,
        numbers: [&mut [u32]; 3],
    ) -> Result<(), Refusal> {
        let Scratch { codes, prepared, bins, tokens } = scratch;
        for (number, numbers) in numbers.into_iter().enumerate() {
            let (field, binning, bins) = match preset {
                Some(preset) => (
                    self.preset(&preset.sequences[number], numbers.len())?,
                    preset.binnings[number],
                    &preset.bins[number],
                ),
                None => {
                    let binning = Binning::read(&mut self.source)?;
                    bins[number] = binning.bins_with_steps(number);
                    (
                        self.own(
                            &mut codes[number],
                            prepared,
                            numbers.len(),
                            Some((number, bins)),
                        )?,
                        binning,
                        &bins[number],
                    )
                }
            };
            let (earlier, own) = tokens.split_at_mut(number);
            let tokens = &mut own[0][MOST_LAG..];
            self.cpu.run(
                #[inline(always)]
                || field.prepared.known.of_sequences(earlier, tokens),
            );
            self.tokens(field, tokens);
            Spelling { field: number, binning, bins }.read(
                tokens,
                &mut self.source,
                numbers,
                self.cpu,
            );
        }
        Ok(())
    }

    fn literals(
        &mut self,
        preset: Option<&DictionaryTables>,
        scratch: &mut Scratch,
        section: &mut Section,
    ) -> Result<(), Refusal> {
        let Scratch { codes: [.., of_leading, of_literals], prepared, .. } = scratch;
        let Section { sequences, is_parted, leading, literals } = section;
        *is_parted =
            preset.map_or_else(|| self.source.take(1) == 1, |preset| preset.leading.is_some());
        let (runs, rest) = match is_parted {
            true => (sequences.runs_with_literals(self.cpu), Part::Trailing),
            false => (0, Part::All),
        };
        let fields = [
            (
                Part::Leading,
                runs,
                preset.and_then(|preset| preset.leading.as_deref()),
                of_leading,
                leading,
            ),
            (
                rest,
                sequences.literals() - runs,
                preset.map(|preset| &*preset.literals),
                of_literals,
                literals,
            ),
        ];
        for (part, count, preset, codes, literals) in fields {
            // A field of no tokens takes no bits.
            literals.reset(
                count,
                count > 0
                    && preset.map_or_else(|| self.source.take(1) == 1, |preset| preset.is_relative),
            );
            let field = match preset {
                _ if count == 0 => continue,
                Some(preset) => self.preset(preset, count)?,
                None => self.own(codes, prepared, count, None)?,
            };
            self.literal_field(field, part, sequences, literals)?;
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
        if field.codes.selector.is_sorted() {
            self.streams(field.codes.tables.len(), literals)?;
            literals.map.extend(&field.codes.map);
            literals.picker.clone_from(&field.prepared.picker);
        } else {
            let room = literals.tokens_and_spare();
            self.cpu.run(
                #[inline(always)]
                || field.prepared.known.of_literals(part, sequences, room),
            );
        }
        self.tokens(field, literals.tokens_mut());
        Ok(())
    }

    /// Replaces the known part of each context with its token.
    fn tokens(&mut self, field: Field, tokens: &mut [u8]) {
        match field.codes.is_raw() {
            true => self.raw_tokens(tokens),
            false => lanes::decode(
                &field.prepared.tables,
                field.lanes,
                &mut self.source,
                tokens,
                self.cpu,
            ),
        }
    }

    fn raw_tokens(&mut self, tokens: &mut [u8]) {
        const AT_ONCE: usize = 7;
        let mut source = self.source;
        let mut done = 0;
        while let Some(room) = tokens[done..].first_chunk_mut() {
            *room = source.peek().to_le_bytes();
            source.skip(8 * AT_ONCE as u32);
            done += AT_ONCE;
        }
        tokens[done..].fill_with(|| source.take(8) as u8);
        self.source = source;
    }

    /// Reads where a sorted field's streams lie. To the lanes, a token's stream is its context.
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
