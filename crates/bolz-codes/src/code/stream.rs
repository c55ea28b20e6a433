//! The named codes on `bitstream-io` streams.

use std::io;

use bitstream_io::{BitRead, BitWrite};

use super::{Code, FIBONACCI, Family, omega_groups, step_of, zeckendorf};
use crate::{CodeLength, IntegerCode};

impl IntegerCode for Code {
    #[inline]
    fn write<W: BitWrite>(&self, writer: &mut W, x: u64) -> io::Result<()> {
        if x == 0 || x > self.largest() {
            let reason = format!("code '{self}' has no codeword for {x}");
            return Err(io::Error::new(io::ErrorKind::InvalidInput, reason));
        }
        let low = |k: u32| (x - 1) & ((1 << k) - 1);
        match &self.0 {
            Family::Gamma => write_marked(writer, x.ilog2().into(), x),
            Family::Delta => {
                Self::GAMMA.write(writer, u64::from(x.ilog2()) + 1)?;
                writer.write_var(x.ilog2(), x ^ (1 << x.ilog2()))
            }
            Family::Omega => {
                let mut groups = [0; 4];
                let count = groups.iter_mut().zip(omega_groups(x)).map(|(to, g)| *to = g).count();
                for &group in groups[..count].iter().rev() {
                    write_marked(writer, 0, group)?;
                }
                writer.write_bit(false)
            }
            Family::Fibonacci => {
                let bits = self.bits(x) as u32;
                let codeword = zeckendorf(x, bits);
                (0..bits).rev().try_for_each(|place| writer.write_bit(codeword >> place & 1 == 1))
            }
            Family::VByte => {
                let mut rest = x - 1;
                while rest >= 0x80 {
                    writer.write::<8, u8>(rest as u8 | 0x80)?;
                    rest >>= 7;
                }
                writer.write::<8, u8>(rest as u8)
            }
            Family::Fixed(width) => writer.write_var(*width, x - 1),
            Family::Rice(k) => write_marked(writer, (x - 1) >> k, 1 << k | low(*k)),
            Family::ExpGolomb(k) => {
                Self::GAMMA.write(writer, ((x - 1) >> k) + 1)?;
                writer.write_var(*k, low(*k))
            }
            Family::Steps(steps) => {
                let class = step_of(steps, x);
                let step = steps[class];
                write_marked(writer, class as u64, 1 << step.width | (x - step.first))
            }
        }
    }

    fn read<R: BitRead>(&self, reader: &mut R) -> io::Result<u64> {
        let x = match &self.0 {
            Family::Gamma => {
                let zeros = read_zeros(reader, 63)?;
                Some(read_after_one(reader, zeros)?)
            }
            Family::Delta => {
                let bits = Self::GAMMA.read(reader)? - 1;
                Some(read_after_one(reader, bits)?)
            }
            Family::Omega => {
                let mut x = 1;
                while reader.read_bit()? {
                    x = read_after_one(reader, x)?;
                }
                Some(x)
            }
            Family::Fibonacci => read_fibonacci(reader)?,
            Family::VByte => read_vbyte(reader)?,
            Family::Fixed(width) => read_low(reader, 0, *width)?,
            Family::Rice(k) => {
                let high = read_zeros(reader, u64::MAX)?;
                read_low(reader, high, *k)?
            }
            Family::ExpGolomb(k) => {
                let high = Self::GAMMA.read(reader)? - 1;
                read_low(reader, high, *k)?
            }
            Family::Steps(steps) => {
                let step = steps[read_zeros(reader, steps.len() as u64 - 1)? as usize];
                Some(step.first + reader.read_var::<u64>(step.width)?)
            }
        };
        x.ok_or_else(no_codeword)
    }
}

fn no_codeword() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "the bits are no codeword")
}

/// Writes `zeros` zeros, a one, and the bits of `marked` below its leading one.
#[inline]
fn write_marked<W: BitWrite>(writer: &mut W, mut zeros: u64, marked: u64) -> io::Result<()> {
    while zeros >= 64 {
        writer.write::<64, u64>(0)?;
        zeros -= 64;
    }
    let bits = marked.ilog2();
    // Three fields, as they are read: one wide field would be reversed on a little-endian stream.
    writer.write_var(zeros as u32, 0_u64)?;
    writer.write_bit(true)?;
    writer.write_var(bits, marked ^ (1 << bits))
}

/// Counts the zeros before the next one, and consumes both.
fn read_zeros<R: BitRead>(reader: &mut R, most: u64) -> io::Result<u64> {
    for zeros in 0..=most {
        if reader.read_bit()? {
            return Ok(zeros);
        }
    }
    Err(no_codeword())
}

/// The number whose leading one is followed by the next `bits` bits.
fn read_after_one<R: BitRead>(reader: &mut R, bits: u64) -> io::Result<u64> {
    if bits > 63 {
        return Err(no_codeword());
    }
    Ok(1 << bits | reader.read_var::<u64>(bits as u32)?)
}

/// The x for which x − 1 is `high` followed by the next `bits` bits.
fn read_low<R: BitRead>(reader: &mut R, high: u64, bits: u32) -> io::Result<Option<u64>> {
    let low: u64 = reader.read_var(bits)?;
    Ok(high.checked_mul(1 << bits).and_then(|high| (high | low).checked_add(1)))
}

fn read_fibonacci<R: BitRead>(reader: &mut R) -> io::Result<Option<u64>> {
    let (mut x, mut before) = (0_u128, false);
    for number in FIBONACCI.into_iter().chain([0]) {
        let digit = reader.read_bit()?;
        if digit && before {
            return Ok(x.try_into().ok());
        }
        x += u128::from(number) * u128::from(digit);
        before = digit;
    }
    Ok(None)
}

fn read_vbyte<R: BitRead>(reader: &mut R) -> io::Result<Option<u64>> {
    let mut value = 0_u128;
    for shift in (0..64).step_by(7) {
        let group = reader.read::<8, u8>()?;
        value |= u128::from(group & 0x7f) << shift;
        if group < 0x80 {
            return Ok((value + 1).try_into().ok());
        }
    }
    Ok(None)
}
