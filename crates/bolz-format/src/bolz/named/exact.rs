//! Blocks of LZ77 phrases in two named codes, bit for bit as the cost model counts them.

use std::ops::Range;

use bolz_codes::Code;

use super::codewords::Codewords;
use crate::copy::{SLACK, copy};
use crate::error::Corrupt;
use crate::memory::prefetch;

/// Phrases that are read, and their sources prefetched, before any of them is carried out.
const BATCH: usize = 128;

#[derive(Clone, Copy, Default)]
struct Move {
    from: u32,
    length: u32,
}

/// How a block's phrases are spelled.
pub(crate) struct Spelling {
    is_paper: bool,
    distances: Code,
    lengths: Code,
}

pub(crate) enum Phrase {
    Literal(u8),
    Copy { distance: u64, length: u64 },
}

impl Spelling {
    pub(crate) fn read(stream: &mut Codewords) -> Result<Self, Corrupt> {
        Ok(Self {
            is_paper: stream.bits(1) == 1,
            distances: stream.code()?,
            lengths: stream.code()?,
        })
    }

    #[inline(always)]
    pub(crate) fn phrase(&self, stream: &mut Codewords) -> Result<Phrase, Corrupt> {
        let distance = match self.is_paper {
            true => stream.integer(&self.distances)? - 1,
            false if stream.bits(1) == 0 => return Ok(Phrase::Literal(stream.bits(8))),
            false => stream.integer(&self.distances)?,
        };
        match (distance, stream.integer(&self.lengths)?) {
            (0, byte) => (byte - 1).try_into().map(Phrase::Literal).map_err(|_| Corrupt),
            (distance, length) => Ok(Phrase::Copy { distance, length }),
        }
    }
}

/// Fills the `content` of `out`. Up to [`SLACK`] bytes after that may be spoiled.
pub(crate) fn decode(payload: &[u8], out: &mut [u8], content: Range<usize>) -> Result<(), Corrupt> {
    let mut stream = Codewords::new(payload);
    let spelling = Spelling::read(&mut stream)?;
    let Range { start: mut written, end } = content;
    // Up to here a copy may write too much.
    let roomy = out.len().saturating_sub(SLACK).min(end);
    // With every byte value laid out after that, a literal is one more copy, and costs no branch.
    let alphabet = roomy + SLACK / 4;
    if written < roomy {
        out[alphabet..].iter_mut().zip(0..=u8::MAX).for_each(|(byte, value)| *byte = value);
    }
    let literal = |byte: u8| Move { from: (alphabet + usize::from(byte)) as u32, length: 1 };
    let checked = |position: usize, distance: u64, length: u64| {
        let fits = distance <= position as u64 && length <= (end - position) as u64;
        fits.then(|| Move { from: position as u32 - distance as u32, length: length as u32 })
            .ok_or(Corrupt)
    };

    let mut batch = [Move::default(); BATCH];
    // What is left of the copy that crosses `roomy`.
    let mut rest = Move::default();
    while written < roomy {
        let mut count = 0;
        let mut position = written;
        while count < BATCH && position < roomy {
            batch[count] = match spelling.phrase(&mut stream)? {
                Phrase::Literal(byte) => literal(byte),
                Phrase::Copy { distance, length } => {
                    let own = checked(position, distance, length)?;
                    prefetch(&out[own.from as usize]);
                    own
                }
            };
            position += batch[count].length as usize;
            count += 1;
        }
        stream.check()?;
        let (last, over) = (&mut batch[count - 1], position.saturating_sub(roomy) as u32);
        last.length -= over;
        rest = Move { from: last.from + last.length, length: over };
        for &Move { from, length } in &batch[..count] {
            copy(out, from as usize, written, length as usize);
            written += length as usize;
        }
    }

    // The last bytes, one by one.
    for position in written..end {
        if rest.length == 0 {
            match spelling.phrase(&mut stream)? {
                Phrase::Literal(byte) => {
                    out[position] = byte;
                    continue;
                }
                Phrase::Copy { distance, length } => rest = checked(position, distance, length)?,
            }
        }
        out[position] = out[rest.from as usize];
        rest = Move { from: rest.from + 1, length: rest.length - 1 };
    }
    stream.finish()
}

#[cfg(feature = "encoder")]
pub(crate) fn encode(
    text: &[u8],
    parse: &bolz_sssp::Parse,
    [distances, lengths]: &[Code; 2],
    literals: bolz_sssp::Literals,
) -> std::io::Result<Vec<u8>> {
    use bolz_codes::bitstream_io::{BigEndian, BitWrite, BitWriter};

    use crate::bolz::named::codewords::write_integer;

    let is_paper = literals == bolz_sssp::Literals::Paper;
    let payload = Vec::with_capacity((parse.summary().bits / 8) as usize + 40);
    let mut stream = BitWriter::endian(payload, BigEndian);
    stream.write_bit(is_paper)?;
    distances.write_descriptor(&mut stream)?;
    lengths.write_descriptor(&mut stream)?;
    for phrase in parse.phrases() {
        let (distance, length) = (phrase.distance as u64, phrase.length as u64);
        if is_paper {
            let second =
                if phrase.is_literal() { u64::from(text[phrase.position]) + 1 } else { length };
            write_integer(&mut stream, false, distances, distance + 1)?;
            write_integer(&mut stream, false, lengths, second)?;
        } else if phrase.is_literal() {
            stream.write::<9, u16>(text[phrase.position].into())?;
        } else {
            write_integer(&mut stream, true, distances, distance)?;
            write_integer(&mut stream, false, lengths, length)?;
        }
    }
    stream.byte_align()?;
    Ok(stream.into_writer())
}
