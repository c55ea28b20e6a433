//! Reading and writing named integer codes, a whole codeword at a time.

use std::io::{self, Cursor, SeekFrom};

use bolz_codes::bitstream_io::{BigEndian, BitReader};
use bolz_codes::{Code, IntegerCode};

use crate::error::Corrupt;

type Stream<'a> = BitReader<Cursor<&'a [u8]>, BigEndian>;

/// A big-endian bit stream. It reads zeros past its end, which [`check`](Self::check) then reports.
#[derive(Clone, Copy)]
pub(crate) struct Codewords<'a> {
    payload: &'a [u8],
    bit: u64,
}

impl<'a> Codewords<'a> {
    pub(crate) fn new(payload: &'a [u8]) -> Self {
        Self { payload, bit: 0 }
    }

    /// At least the next 57 bits, starting at the word's highest bit.
    #[inline(always)]
    fn peek(&self) -> u64 {
        let rest = self.payload.get((self.bit / 8) as usize..).unwrap_or_default();
        let bytes = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        u64::from_be_bytes(bytes) << (self.bit % 8)
    }

    #[inline(always)]
    pub(crate) fn bits(&mut self, count: u32) -> u8 {
        let bits = self.peek() >> (64 - count);
        self.bit += u64::from(count);
        bits as u8
    }

    #[inline(always)]
    pub(crate) fn integer(&mut self, code: &Code) -> Result<u64, Corrupt> {
        let value;
        (value, self.bit) = match code.decode_word(self.peek()) {
            Some(decoded) => (decoded.value, self.bit + u64::from(decoded.bits)),
            None => self.slowly(|stream| code.read(stream))?,
        };
        Ok(value)
    }

    pub(crate) fn code(&mut self) -> Result<Code, Corrupt> {
        let code;
        (code, self.bit) = self.slowly(Code::read_descriptor)?;
        Ok(code)
    }

    /// Runs `read` on a bit-by-bit reader, and returns its result and the bit position after it.
    #[cold]
    fn slowly<T>(
        self,
        read: impl FnOnce(&mut Stream<'a>) -> io::Result<T>,
    ) -> io::Result<(T, u64)> {
        let mut stream = BitReader::endian(Cursor::new(self.payload), BigEndian);
        stream.seek_bits(SeekFrom::Start(self.bit))?;
        Ok((read(&mut stream)?, stream.position_in_bits()?))
    }

    /// Fails if anything was read past the end.
    pub(crate) fn check(&self) -> Result<(), Corrupt> {
        if self.bit <= 8 * self.payload.len() as u64 { Ok(()) } else { Err(Corrupt) }
    }

    /// Fails unless only the zero padding of the last byte is left.
    pub(crate) fn finish(self) -> Result<(), Corrupt> {
        let is_whole = self.bit.div_ceil(8) == self.payload.len() as u64 && self.peek() == 0;
        if is_whole { Ok(()) } else { Err(Corrupt) }
    }
}

/// Writes `x` in `code`, after a 1 bit if `lead` is set.
#[cfg(feature = "encoder")]
#[inline(always)]
pub(crate) fn write_integer(
    stream: &mut impl bolz_codes::bitstream_io::BitWrite,
    lead: bool,
    code: &Code,
    x: u64,
) -> io::Result<()> {
    match code.encode_word(x) {
        Some(own) => {
            stream.write_var(own.bits + u32::from(lead), u64::from(lead) << own.bits | own.word)
        }
        None => stream.write_var(lead.into(), u8::from(lead)).and_then(|()| code.write(stream, x)),
    }
}

/// Ends `stream` with a 1 bit and then zeros up to a whole byte, so that its length in bits can be told.
#[cfg(feature = "encoder")]
pub(crate) fn close(stream: &mut impl bolz_codes::bitstream_io::BitWrite) -> io::Result<()> {
    stream.write_bit(true).and_then(|()| stream.byte_align())
}

/// The bits of a [closed](close) stream, padded with zeros alone.
#[cfg(feature = "encoder")]
pub(crate) fn open(mut stream: Vec<u8>) -> Vec<u8> {
    let last = stream.pop().filter(|&last| last != 0x80);
    stream.extend(last.map(|last| last & (last - 1)));
    stream
}

/// The bits of two [closed](close) streams, as one.
#[cfg(feature = "encoder")]
pub(crate) fn append_closed(mut first: Vec<u8>, second: Vec<u8>) -> Vec<u8> {
    let last = first.pop().unwrap_or(0x80);
    let free = last.trailing_zeros() + 1;
    let shifted = |high, low| (u16::from_be_bytes([high, low]) << free >> 8) as u8;
    first.push(last & (last - 1) | shifted(0, second[0]));
    first.extend(second.array_windows().map(|&[high, low]| shifted(high, low)));
    first.extend(second.last().map(|&last| shifted(last, 0)).filter(|&last| last != 0));
    first
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 8] {
    std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
}

#[cfg(all(test, feature = "encoder"))]
mod tests {
    use bolz_codes::bitstream_io::{BigEndian, BitWrite, BitWriter};

    use super::*;

    #[test]
    fn a_stream_may_be_written_in_two_parts() {
        let written = |bits: &[bool], is_closed: bool| {
            let mut stream = BitWriter::endian(Vec::new(), BigEndian);
            bits.iter().for_each(|&bit| stream.write_bit(bit).unwrap());
            if is_closed { close(&mut stream) } else { stream.byte_align() }.unwrap();
            stream.into_writer()
        };
        let mut rng = fastrand::Rng::with_seed(1);
        for (len, cut) in (0..40).flat_map(|len| (0..=len).map(move |cut| (len, cut))) {
            let bits = Vec::from_iter((0..len).map(|_| rng.bool()));
            let joined = append_closed(written(&bits[..cut], true), written(&bits[cut..], true));
            assert_eq!(open(joined), written(&bits, false), "{len} bits, cut at {cut}");
        }
    }
}
