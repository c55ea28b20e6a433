//! Blocks of LZ77 phrases in two named codes, bit for bit as the cost model counts them.

use bolz_codes::Code;

use super::codewords::Codewords;
use super::copy::{SLACK, copy};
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
pub(super) struct Spelling {
    is_paper: bool,
    distances: Code,
    lengths: Code,
}

pub(super) enum Phrase {
    Literal(u8),
    Copy { distance: u64, length: u64 },
}

impl Spelling {
    pub(super) fn read(stream: &mut Codewords) -> Result<Self, Corrupt> {
        Ok(Self {
            is_paper: stream.bits(1) == 1,
            distances: stream.code()?,
            lengths: stream.code()?,
        })
    }

    #[inline(always)]
    pub(super) fn phrase(&self, stream: &mut Codewords) -> Result<Phrase, Corrupt> {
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

/// Fills `out` from `start` on, but for its [`SLACK`].
pub(super) fn decode(payload: &[u8], out: &mut [u8], start: usize) -> Result<(), Corrupt> {
    let mut stream = Codewords::new(payload);
    let spelling = Spelling::read(&mut stream)?;
    // With every byte value laid out in the slack, a literal is one more copy, and costs no branch.
    let len = out.len() - SLACK;
    let alphabet = len + SLACK / 4;
    out[alphabet..].iter_mut().zip(0..=u8::MAX).for_each(|(byte, value)| *byte = value);
    let literal = |byte: u8| Move { from: (alphabet + usize::from(byte)) as u32, length: 1 };

    let mut batch = [Move::default(); BATCH];
    let mut written = start;
    while written < len {
        let (mut count, mut position) = (0, written);
        while count < BATCH && position < len {
            batch[count] = match spelling.phrase(&mut stream)? {
                Phrase::Literal(byte) => literal(byte),
                Phrase::Copy { distance, length } => {
                    if distance > position as u64 || length > (len - position) as u64 {
                        return Err(Corrupt);
                    }
                    prefetch(&out[position - distance as usize]);
                    Move { from: position as u32 - distance as u32, length: length as u32 }
                }
            };
            position += batch[count].length as usize;
            count += 1;
        }
        stream.check()?;
        for &Move { from, length } in &batch[..count] {
            copy(out, from as usize, written, length as usize);
            written += length as usize;
        }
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

    use super::codewords::write_integer;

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
