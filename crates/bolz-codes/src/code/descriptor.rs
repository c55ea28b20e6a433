//! A code's identity in a few bits, for the header of whatever it encodes.

use std::io;

use bitstream_io::{BitRead, BitWrite};

use super::{Code, Family, WIDEST};
use crate::IntegerCode;

impl Code {
    /// Writes which code this is, in at most 16 bytes. The layout never changes.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_descriptor<W: BitWrite>(&self, writer: &mut W) -> io::Result<()> {
        let (number, parameter) = match &self.0 {
            Family::Gamma => (0, None),
            Family::Delta => (1, None),
            Family::Omega => (2, None),
            Family::Fibonacci => (3, None),
            Family::VByte => (4, None),
            Family::Fixed(width) => (5, Some(*width)),
            Family::Rice(k) => (6, Some(*k)),
            Family::ExpGolomb(k) => (7, Some(*k)),
            Family::Steps(steps) => (8, Some(steps[0].width)),
        };
        writer.write::<4, u8>(number)?;
        parameter.map_or(Ok(()), |parameter| writer.write::<6, u32>(parameter))?;
        if let Family::Steps(steps) = &self.0 {
            writer.write::<5, u8>(steps.len() as u8 - 1)?;
            for pair in steps.windows(2) {
                // Costs never fall, so a width is at most 1 below the one before.
                Self::GAMMA.write(writer, u64::from(pair[1].width + 2 - pair[0].width))?;
            }
        }
        Ok(())
    }

    /// Reads what [`write_descriptor`](Self::write_descriptor) wrote.
    ///
    /// # Errors
    /// If the reader fails, or [`io::ErrorKind::InvalidData`] if the bits describe no code.
    pub fn read_descriptor<R: BitRead>(reader: &mut R) -> io::Result<Self> {
        let invalid = || io::Error::new(io::ErrorKind::InvalidData, "no code has this descriptor");
        let width = |width: u64| match width {
            width if width <= WIDEST.into() => Ok(width as u32),
            _ => Err(invalid()),
        };
        Ok(match reader.read::<4, u8>()? {
            0 => Self::GAMMA,
            1 => Self::DELTA,
            2 => Self::OMEGA,
            3 => Self::FIBONACCI,
            4 => Self::VBYTE,
            5 => Self(Family::Fixed(width(reader.read::<6, u64>()?)?)),
            6 => Self(Family::Rice(width(reader.read::<6, u64>()?)?)),
            7 => Self(Family::ExpGolomb(width(reader.read::<6, u64>()?)?)),
            8 => {
                let mut widths = vec![width(reader.read::<6, u64>()?)?];
                for before in 0..usize::from(reader.read::<5, u8>()?) {
                    let sum = Self::GAMMA.read(reader)?.saturating_add(widths[before].into());
                    widths.push(width(sum.wrapping_sub(2))?);
                }
                Self::steps("steps", &widths).map_err(|_| invalid())?
            }
            _ => return Err(invalid()),
        })
    }
}
