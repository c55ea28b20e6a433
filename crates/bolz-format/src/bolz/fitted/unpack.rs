//! The first stage of one section.

use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::field::{Codes, length_order};
use super::known::{self, Part};
use super::lanes::{self, Tables};
use super::numbers::Spelling;
use super::selector::MOST_LAG;
use crate::bolz::section::binning::{Bin, Binning, Bins, DISTANCE};
use crate::bolz::section::literals::{Literals, Picker};
use crate::bolz::section::relay::Packed;
use crate::bolz::section::sequences::Sequences;
use crate::bolz::section::{MOST_SEQUENCES, Section, count_order};
use crate::cpu::Cpu;
use crate::error::{Corrupt, Refusal};

pub(crate) struct PackedSection<'a> {
    pub(super) range: Range<usize>,
    pub(super) source: BitSource<'a>,
    /// The bit where it ends, unless that is the end of the payload.
    pub(super) end: Option<u64>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    /// Those of the last section's fields, in their order.
    pub(crate) codes: [Codes; 5],
    tables: Tables,
    /// Each sequence field's tokens, after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
}

impl Packed for PackedSection<'_> {
    type Scratch = Scratch;

    fn unpack(self, scratch: &mut Scratch, section: &mut Section, cpu: Cpu) -> Result<(), Refusal> {
        let Self { range, source, end } = self;
        let Scratch { codes: [of_sequences @ .., of_leading, of_literals], tables, tokens } =
            scratch;
        let mut reader = Reader { source, tables, cpu };
        let count = reader.source.take_golomb(count_order(range.len())) as usize;
        if count > MOST_SEQUENCES.min(range.len()) {
            return Err(Refusal::Corrupt);
        }
        let mut bins = [[Bin::default(); 256]; 3];
        tokens.iter_mut().for_each(|tokens| tokens.resize(MOST_LAG + count, 0));
        let Section { sequences, is_parted, leading, literals } = section;
        let fields = of_sequences.iter_mut().zip(sequences.reset(count));
        for (field, (codes, numbers)) in fields.enumerate().filter(|_| count > 0) {
            let binning = Binning::read(&mut reader.source)?;
            bins[field] = binning.bins_with_steps(field);
            reader.sequence_field(codes, &mut tokens[..=field], &bins)?;
            let spelling = Spelling { field, binning, bins: &bins[field] };
            spelling.read(&tokens[field][MOST_LAG..], &mut reader.source, numbers, cpu);
        }
        sequences.settle(range, &tokens[DISTANCE][MOST_LAG..], cpu)?;

        *is_parted = reader.source.take(1) == 1;
        let (runs, rest) = if *is_parted {
            (sequences.runs_with_literals(cpu), Part::Trailing)
        } else {
            (0, Part::All)
        };
        reader.literal_field(of_leading, Part::Leading, runs, sequences, leading)?;
        reader.literal_field(
            of_literals,
            rest,
            sequences.literals() - runs,
            sequences,
            literals,
        )?;
        let is_whole =
            end.map_or_else(|| reader.source.is_at_end(), |end| reader.source.position() == end);
        if is_whole { Ok(()) } else { Err(Refusal::Corrupt) }
    }
}

struct Reader<'a, 'b> {
    source: BitSource<'a>,
    tables: &'b mut Tables,
    cpu: Cpu,
}

impl Reader<'_, '_> {
    /// Reads a field's codes, and builds their tables.
    fn prepare(
        &mut self,
        codes: &mut Codes,
        count: usize,
        of_sequences: Option<(usize, &[Bins; 3])>,
    ) -> Result<(), Refusal> {
        let mut source = self.source;
        self.cpu.run(
            #[inline(always)]
            || codes.read(&mut source, count, of_sequences.map(|(field, _)| field)),
        )?;
        self.source = source;
        if !codes.is_raw() {
            let mut own = [0; 256];
            for (_, values) in
                codes.terms(of_sequences).filter(|(term, _)| term.own_lag().is_some())
            {
                own.iter_mut().zip(values).for_each(|(own, value)| *own |= value);
            }
            self.cpu.run(
                #[inline(always)]
                || self.tables.build(codes, &own),
            );
        }
        Ok(())
    }

    /// Reads the last of the fields `tokens`.
    fn sequence_field(
        &mut self,
        codes: &mut Codes,
        tokens: &mut [Vec<u8>],
        bins: &[Bins; 3],
    ) -> Result<(), Refusal> {
        let (tokens, earlier) = tokens.split_last_mut().expect("there is a field to read");
        let (tokens, field) = (&mut tokens[MOST_LAG..], earlier.len());
        self.prepare(codes, tokens.len(), Some((field, bins)))?;
        if codes.selector.width() > codes.selector.own_width() {
            self.cpu.run(
                #[inline(always)]
                || known::of_sequences(codes, earlier, bins, tokens),
            );
        }
        self.tokens(codes, tokens);
        Ok(())
    }

    /// Reads this part of the literals, of which there are `count`. A field of none takes no bits.
    fn literal_field(
        &mut self,
        codes: &mut Codes,
        part: Part,
        count: usize,
        sequences: &Sequences,
        literals: &mut Literals,
    ) -> Result<(), Refusal> {
        literals.reset(count, count > 0 && self.source.take(1) == 1);
        if count == 0 {
            return Ok(());
        }
        self.prepare(codes, count, None)?;
        if codes.selector.is_sorted() {
            return Ok(self.sorted_tokens(codes, literals)?);
        } else if codes.selector.width() > codes.selector.own_width() {
            let room = literals.tokens_and_spare();
            self.cpu.run(
                #[inline(always)]
                || known::of_literals(codes, part, sequences, room),
            );
        }
        self.tokens(codes, literals.tokens_mut());
        Ok(())
    }

    /// Replaces the known part of each context with its token.
    fn tokens(&mut self, codes: &Codes, tokens: &mut [u8]) {
        match codes.is_raw() {
            true => self.raw_tokens(tokens),
            false => lanes::decode(codes, self.tables, &mut self.source, tokens, self.cpu),
        }
    }

    fn raw_tokens(&mut self, tokens: &mut [u8]) {
        const AT_ONCE: usize = 7;
        let (mut source, mut done) = (self.source, 0);
        while let Some(room) = tokens[done..].first_chunk_mut() {
            *room = source.peek().to_le_bytes();
            source.skip(8 * AT_ONCE as u32);
            done += AT_ONCE;
        }
        tokens[done..].fill_with(|| source.take(8) as u8);
        self.source = source;
    }

    /// Reads a field whose streams lie one after another. To the lanes, a token's stream is its context.
    fn sorted_tokens(&mut self, codes: &Codes, literals: &mut Literals) -> Result<(), Corrupt> {
        let (count, streams) = (literals.tokens_mut().len(), codes.tables.len());
        literals.streams.clear();
        let mut start = 0;
        for stream in 0..streams {
            let is_last = stream + 1 == streams;
            let len = if is_last {
                count - start
            } else {
                self.source.take_golomb(length_order(count, streams)) as usize
            };
            literals.tokens_mut()[start..].get_mut(..len).ok_or(Corrupt)?.fill(stream as u8);
            literals.streams.push(start as u32..(start + len) as u32);
            start += len;
        }
        self.tokens(codes, literals.tokens_mut());

        literals.map.extend(&codes.map);
        literals.picker = Picker::default();
        for (term, shift, values) in codes.selector.values(&codes.groupings, None) {
            let parts = literals.picker.0[usize::from(term.in_output().ok_or(Corrupt)?)].iter_mut();
            parts.zip(values).for_each(|(part, value)| *part |= u16::from(value) << shift);
        }
        Ok(())
    }
}
