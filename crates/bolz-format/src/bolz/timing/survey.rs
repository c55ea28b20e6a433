//! Counting the operations of a finished block.

use super::operations::Operation;
use super::tally::{EXACT_MOVE, FAR, Role, Tally};
use crate::bolz::block::kind::Layout;
use crate::bolz::block::{Block, Reference};
use crate::bolz::fitted::known::Part;
use crate::bolz::fitted::{self, Opened, Scratch};
use crate::bolz::named::codewords::Codewords;
use crate::bolz::named::exact::{Phrase, PhraseCodes};
use crate::bolz::section::Section;
use crate::bolz::section::binning::{DISTANCE, LENGTH, RUN};
use crate::bolz::section::pipeline::Packed;
use crate::bolz::tables::{self, Table};
use crate::cpu::Cpu;
use crate::error::{Error, Refusal};

/// Adds the operations of `block` to `tally`, and tells whether the model covers its kind.
pub(crate) fn survey(block: &Block, payload: &[u8], tally: &mut Tally) -> Result<bool, Error> {
    tally.add_content(block.content_len);
    let surveyed = match block.layout {
        _ if block.reference != Reference::Nothing || block.inflated.is_some() => return Ok(false),
        Layout::Stored => Ok(()),
        Layout::Exact => survey_exact(payload, block.content_len as u64, tally),
        Layout::Fitted => survey_fitted(payload, block.content_len, tally),
        Layout::Columns => survey_tables(payload, block.content_len, tally),
        Layout::Lz78 | Layout::Legacy | Layout::Windowed | Layout::Edits => return Ok(false),
    };
    surveyed.map(|()| true).map_err(|why| block.refused(why))
}

fn survey_tables(payload: &[u8], len: usize, tally: &mut Tally) -> Result<(), Refusal> {
    let tables::Opened { tables, rest, mut bytes } = tables::open(payload, len)?;
    let mut parts = vec![rest];
    for ranges in &tables {
        let table = Table::take(&mut bytes, ranges)?;
        tally.add(Operation::Value, table.description.values);
        parts.extend(table.streams);
    }
    parts.retain(|part| part.payload.len() < part.len);
    parts.iter().try_for_each(|part| survey_fitted(part.payload, part.len, tally))
}

fn survey_exact(payload: &[u8], mut left: u64, tally: &mut Tally) -> Result<(), Refusal> {
    let mut stream = Codewords::new(payload);
    let codes = PhraseCodes::read(&mut stream)?;
    while left > 0 {
        let (operation, length) = match codes.phrase(&mut stream)? {
            Phrase::Literal(_) => (Operation::ExactLiteral, 1),
            Phrase::Copy { distance, length } => {
                tally.add(Operation::ExactFarCopy, (distance >= FAR.into()).into());
                tally.add(Operation::ExactLongCopy, (length > EXACT_MOVE.into()).into());
                (Operation::ExactCopy, length)
            }
        };
        tally.add(operation, 1);
        left = left.checked_sub(length).ok_or(Refusal::Corrupt)?;
        stream.check()?;
    }
    Ok(())
}

fn survey_fitted(payload: &[u8], len: usize, tally: &mut Tally) -> Result<(), Refusal> {
    let Opened { filters: filtered, sections, .. } = fitted::open(payload, 0..len, None)?;
    tally.add(Operation::FilteredByte, filtered.iter().map(|own| own.range.len()).sum());
    let (mut scratch, mut section) = (Scratch::default(), Section::default());
    for packed in sections {
        packed?.unpack(&mut scratch, &mut section, Cpu::detect())?;
        tally.add(Operation::Section, 1);
        let [sequences, lengths, runs] =
            [DISTANCE, LENGTH, RUN].map(|field| section.sequences.field(field));
        for ((&distance, &length), &run) in sequences.iter().zip(lengths).zip(runs) {
            tally.add_sequence(run, length, distance);
        }
        let [of_sequences @ .., of_leading, of_literals] = &scratch.codes;
        for codes in of_sequences.iter().filter(|_| !sequences.is_empty()) {
            tally.add_field(codes, sequences.len(), Role::Sequences);
        }
        let rest = if section.is_parted { Part::Trailing } else { Part::All };
        for (codes, field, part) in
            [(of_leading, &section.leading, Part::Leading), (of_literals, &section.literals, rest)]
        {
            let runs = section.sequences.runs_and_last().iter();
            let runs = runs.filter(|&&run| !part.of(0..run as usize).is_empty()).count();
            let role = Role::Literals {
                part,
                is_relative: field.is_relative,
                sequences: sequences.len(),
                runs,
            };
            if field.count > 0 {
                tally.add_field(codes, field.count, role);
            }
        }
    }
    Ok(())
}
