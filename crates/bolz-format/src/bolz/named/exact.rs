//! Blocks of LZ77 phrases in two named codes, bit for bit as the cost model counts them.

use std::ops::Range;

use bolz_codes::Code;

use super::codewords::Codewords;
use crate::copy::{SLACK, copy};
use crate::error::Corrupt;
use crate::memory::prefetch;

/// How many phrases are read, and their sources prefetched, before any of them is copied.
const BATCH: usize = 128;

#[derive(Clone, Copy, Default)]
struct Move {
    from: u32,
    length: u32,
}

/// The codes that a block's phrases are written in.
pub(crate) struct PhraseCodes {
    /// Whether a literal is written as in the paper, as a copy of distance 0, and not after a flag
    /// bit.
    is_paper: bool,
    distances: Code,
    lengths: Code,
}

pub(crate) enum Phrase {
    Literal(u8),
    Copy { distance: u64, length: u64 },
}

impl PhraseCodes {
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

/// Decodes `payload` into `out[content]`. Up to [`SLACK`] bytes after that may be overwritten.
pub(crate) fn decode(payload: &[u8], out: &mut [u8], content: Range<usize>) -> Result<(), Corrupt> {
    let mut stream = Codewords::new(payload);
    let codes = PhraseCodes::read(&mut stream)?;
    let Range { start: mut written, end } = content;
    // Copies that end by this position have slack after them, and may write too much.
    let fast_end = out.len().saturating_sub(SLACK).min(end);
    // With all 256 byte values laid out in the slack, a literal is one more copy, and costs no
    // branch.
    let alphabet = fast_end + SLACK / 4;
    if written < fast_end {
        out[alphabet..].iter_mut().zip(0..=u8::MAX).for_each(|(byte, value)| *byte = value);
    }
    let literal = |byte: u8| Move { from: (alphabet + usize::from(byte)) as u32, length: 1 };
    let checked = |position: usize, distance: u64, length: u64| {
        let fits = distance <= position as u64 && length <= (end - position) as u64;
        fits.then(|| Move { from: position as u32 - distance as u32, length: length as u32 })
            .ok_or(Corrupt)
    };

    let mut batch = [Move::default(); BATCH];
    // What is left of the copy that crosses `fast_end`.
    let mut rest = Move::default();
    while written < fast_end {
        let mut count = 0;
        let mut position = written;
        while count < BATCH && position < fast_end {
            batch[count] = match codes.phrase(&mut stream)? {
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
        let (last, over) = (&mut batch[count - 1], position.saturating_sub(fast_end) as u32);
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
            match codes.phrase(&mut stream)? {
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

/// The payload of `parse`. With two threads, each writes half of the phrases.
#[cfg(feature = "encoder")]
pub(crate) fn encode(
    text: &[u8],
    parse: &bolz_sssp::Parse,
    [distances, lengths]: &[Code; 2],
    literals: bolz_sssp::Literals,
    work: &crate::settings::Work,
) -> Result<Vec<u8>, crate::Error> {
    use bolz_codes::bitstream_io::{BigEndian, BitWrite, BitWriter};

    use crate::bolz::named::codewords::{append_closed, close, open, write_integer};

    /// The fewest phrases that two threads write sooner than one.
    const WORTH_A_THREAD: usize = 1 << 14;

    let is_paper = literals == bolz_sssp::Literals::Paper;
    let count = parse.phrases().len();
    let is_shared = work.threads.count() > 1 && count >= WORTH_A_THREAD;
    let parts = [0..if is_shared { count / 2 } else { count }, count / 2..count];
    let parts = work.map(&parts[..=is_shared.into()], |part, _| {
        let payload = Vec::with_capacity((parse.summary().bits / 8) as usize + 40);
        let mut stream = BitWriter::endian(payload, BigEndian);
        if part.start == 0 {
            stream.write_bit(is_paper)?;
            distances.write_descriptor(&mut stream)?;
            lengths.write_descriptor(&mut stream)?;
        }
        for phrase in parse.phrases().take(part.end).skip(part.start) {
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
        close(&mut stream)?;
        Ok(stream.into_writer())
    })?;
    Ok(open(parts.into_iter().reduce(append_closed).unwrap_or_default()))
}

/// The payload of `len` times `byte`, which is two bytes or more: a literal and a copy, in Elias gamma.
#[cfg(feature = "encoder")]
pub(crate) fn encode_run(byte: u8, len: usize) -> std::io::Result<Vec<u8>> {
    use bolz_codes::bitstream_io::{BigEndian, BitWrite, BitWriter};

    let (code, mut stream) = (&Code::GAMMA, BitWriter::endian(Vec::new(), BigEndian));
    stream.write_bit(false)?;
    (0..2).try_for_each(|_| code.write_descriptor(&mut stream))?;
    stream.write::<9, u16>(byte.into())?;
    super::codewords::write_integer(&mut stream, true, code, 1)?;
    super::codewords::write_integer(&mut stream, false, code, len as u64 - 1)?;
    stream.byte_align()?;
    Ok(stream.into_writer())
}
